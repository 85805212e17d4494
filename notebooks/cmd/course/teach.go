package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"time"

	"github.com/subgradient/subgradient/notebooks/internal/coursework"
	"github.com/subgradient/subgradient/notebooks/internal/generated"
	"github.com/subgradient/subgradient/notebooks/internal/ipynb"
	"github.com/subgradient/subgradient/notebooks/internal/parallel"
	"github.com/subgradient/subgradient/notebooks/internal/runner"
)

func assignCommand(flags *flag.FlagSet) action {
	dir := flags.String("o", "release", "write the copies into `DIR`")
	return func(ctx context.Context, operands []string, out io.Writer) error {
		paths, err := notebookPaths(ctx, operands)
		if err != nil {
			return err
		}
		r, err := newRunner(ctx, paths[0])
		if err != nil {
			return err
		}
		defer r.Close()
		var faults []error
		for _, path := range paths {
			target := filepath.Join(*dir, filepath.Base(path))
			if err := assign(ctx, r, path, target); err != nil {
				faults = append(faults, fmt.Errorf("%s: %w", path, err))
			} else {
				fmt.Fprintln(out, "Wrote", target)
			}
		}
		return errors.Join(faults...)
	}
}

func assign(ctx context.Context, r *runner.Runner, path, target string) error {
	teacher, err := ipynb.Read(path)
	if err != nil {
		return err
	}
	student, err := coursework.Assign(ctx, r, teacher)
	if err != nil {
		return err
	}
	content, err := student.Bytes()
	if err := errors.Join(err, os.MkdirAll(filepath.Dir(target), 0o755)); err != nil {
		return err
	}
	return generated.Create(target, content)
}

// gradeOutputLimit is far more than any check prints.
const gradeOutputLimit = 4 << 20

func gradeCommand(flags *flag.FlagSet) action {
	dir := flags.String("o", "grades", "write the gradebook and the feedback into `DIR`")
	timeout := flags.Duration("timeout", 30*time.Second, "stop a check after this `TIME`")
	memory := flags.Int64("memory", 1024, "stop a check that uses more than this many `MB`")
	return func(ctx context.Context, operands []string, out io.Writer) error {
		teacher, folder, gradebook := operands[0], operands[1], filepath.Join(*dir, coursework.Gradebook)
		if *timeout <= 0 || *memory <= 0 || *memory > 1<<30 {
			return errors.New("-timeout and -memory must be positive, and -memory is in MB")
		}
		if contains(folder, *dir) {
			return fmt.Errorf("%s is inside the submissions, which are never changed: choose another folder with -o", *dir)
		}
		if _, err := os.Lstat(gradebook); err == nil {
			return fmt.Errorf("%s exists, and may hold marks of your own: remove it, or choose another folder with -o", gradebook)
		}
		assignment, err := coursework.Load(teacher)
		if err != nil {
			return fmt.Errorf("%s: %w", teacher, err)
		}
		submissions, err := assignment.Submissions(folder)
		if err != nil {
			return err
		}
		r, err := newRunner(ctx, teacher)
		if err != nil {
			return err
		}
		defer r.Close()
		limits := runner.Limits{Time: *timeout, Memory: *memory << 20, Output: gradeOutputLimit}
		if err := assignment.Verify(ctx, r, limits); err != nil {
			return fmt.Errorf("%s: %w", teacher, err)
		}
		if err := os.MkdirAll(*dir, 0o755); err != nil { // now, not after an hour's grading
			return err
		}

		fmt.Fprintf(out, "Grading %s. Their code runs with your permissions: this is no sandbox.\n", count(len(submissions), "submission"))
		var reports []coursework.Report
		grade := func(s coursework.Submission) coursework.Report { return assignment.Grade(ctx, r, s, limits) }
		for _, report := range parallel.Map(submissions, grade) {
			if ctx.Err() != nil {
				return ctx.Err()
			}
			earned, possible := report.Total()
			fmt.Fprintf(out, "%6s / %s  %q %s\n", coursework.Points(earned), coursework.Points(possible), report.Student, report.Problem)
			reports = append(reports, report)
		}
		if err := assignment.Write(*dir, reports); err != nil {
			return err
		}
		fmt.Fprintf(out, "Wrote %s, and a page for each student in %s\n", gradebook, filepath.Join(*dir, "feedback"))
		return nil
	}
}
