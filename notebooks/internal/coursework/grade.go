package coursework

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/subgradient/subgradient/notebooks/internal/ipynb"
	"github.com/subgradient/subgradient/notebooks/internal/runner"
)

// An Assignment is a teacher's notebook, ready to grade against.
type Assignment struct {
	Name   string
	Checks []ipynb.Grading // graded by running them
	Manual []ipynb.Grading // left to the teacher

	notebook  *ipynb.Notebook
	dir       string
	handedOut []string // each cell's source in the students' copy
	byGradeID map[string]int
	answers   []string // the names that the solutions declare
}

// Load reads the teacher's notebook at path.
func Load(path string) (*Assignment, error) {
	nb, err := ipynb.Read(path)
	if err != nil {
		return nil, err
	}
	a := &Assignment{Name: filepath.Base(path), notebook: nb, dir: filepath.Dir(path), byGradeID: map[string]int{}}
	for i, cell := range nb.Cells {
		source, err := StudentSource(cell)
		if err != nil {
			return nil, fmt.Errorf("cell %d, %w", i+1, err)
		}
		a.handedOut = append(a.handedOut, source)
		grading := cell.Grading()
		if _, repeated := a.byGradeID[grading.ID]; repeated || grading.Grade && grading.ID == "" {
			return nil, fmt.Errorf("cell %d: the grade_id %q is empty or repeated", i+1, grading.ID)
		} else if grading.ID != "" {
			a.byGradeID[grading.ID] = i
		}
		if isCheck(cell) {
			a.Checks = append(a.Checks, grading)
		} else if grading.Grade || grading.Task {
			a.Manual = append(a.Manual, grading)
		}
		if cell.Type == ipynb.Code && HasSolution(cell) {
			a.answers = append(a.answers, runner.Declared(string(cell.Source))...)
		}
	}
	if len(a.Checks) == 0 {
		return nil, ErrNoChecks
	}
	return a, nil
}

// ErrNoChecks means that a notebook has nothing to grade by.
var ErrNoChecks = errors.New(`no check cells: none has "grade": true in its nbgrader metadata`)

// A Report is the outcome of one submission.
type Report struct {
	Student string
	Problem string   // why the submission could not be graded at all
	Faults  []string // the student's cells that did not compile
	Marks   []Mark   // one for each of the assignment's checks
}

// A Mark is the outcome of one check.
type Mark struct {
	ipynb.Grading
	Passed bool
	Reason string // why it failed
	Output string // what it showed, witness included
}

// Earned returns the points that the mark is worth.
func (m Mark) Earned() float64 {
	if m.Passed {
		return m.Points
	}
	return 0
}

// Total returns the points earned, and the points to be had.
func (r Report) Total() (earned, possible float64) {
	for _, m := range r.Marks {
		earned, possible = earned+m.Earned(), possible+m.Points
	}
	return earned, possible
}

// Verify grades the teacher's own solutions, which must earn every point.
func (a *Assignment) Verify(ctx context.Context, r *runner.Runner, limits runner.Limits) error {
	var cells []runner.Cell
	all, indices := runner.CellsOf(a.notebook)
	for n, cell := range all {
		original := a.notebook.Cells[indices[n]]
		cell.DeclareOnly, cell.Guest = !isCheck(original), HasSolution(original)
		cells = append(cells, cell)
	}
	results, err := a.run(ctx, r, cells, limits)
	for _, result := range results {
		if result.Err != nil {
			return fmt.Errorf("the teacher's own notebook does not pass: %w", result.Err)
		}
	}
	return err
}

// Grade grades one submission. Whatever prevents that becomes the report's Problem,
// so that one submission never holds up the rest.
func (a *Assignment) Grade(ctx context.Context, r *runner.Runner, s Submission, limits runner.Limits) Report {
	report := Report{Student: s.Student}
	for _, check := range a.Checks {
		report.Marks = append(report.Marks, Mark{Grading: check})
	}
	nb, err := s.read()
	if err != nil {
		report.Problem = err.Error()
		return report
	}
	cells := a.merge(nb)
	results, err := a.run(ctx, r, cells, limits)
	if err != nil {
		report.Problem = "could not be run: " + err.Error()
		return report
	}
	marks := report.Marks
	for i, result := range results {
		switch {
		case !cells[i].DeclareOnly:
			marks[0].Passed, marks[0].Output = result.Err == nil, plainText(result.Outputs)
			if result.Err != nil {
				marks[0].Reason = describe(result.Err, cells)
			}
			marks = marks[1:]
		case cells[i].Guest && result.Err != nil:
			report.Faults = append(report.Faults, describe(result.Err, cells))
		}
	}
	return report
}

// describe quotes a line of source only if it is the student's, since the
// teacher's may be hidden.
func describe(e *runner.Error, cells []runner.Cell) string {
	if slices.ContainsFunc(cells, func(c runner.Cell) bool { return c.Guest && c.Label == e.In }) {
		return e.Error()
	}
	return e.Brief()
}

func plainText(outputs []ipynb.Output) string {
	var parts []string
	for _, o := range outputs {
		parts = append(parts, strings.TrimRight(o.Plain(), "\n"))
	}
	return strings.Join(parts, "\n")
}

// run runs cells in a folder of their own, with copies of the teacher's data files.
func (a *Assignment) run(ctx context.Context, r *runner.Runner, cells []runner.Cell, limits runner.Limits) ([]runner.Result, error) {
	dir, err := os.MkdirTemp("", "course-grade-")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(dir)
	if err := a.copyData(dir); err != nil {
		return nil, err
	}
	return r.Run(ctx, runner.Job{Dir: dir, Cells: cells, Limits: limits, Isolated: true, Open: a.answers})
}

var stringLiteral = regexp.MustCompile("\"([^\"\\\\\n]+)\"|`([^`\n]+)`")

// copyData copies the files, beside or below the teacher's notebook, that its
// code names in a string.
func (a *Assignment) copyData(dir string) error {
	for _, cell := range a.notebook.Cells {
		for _, m := range stringLiteral.FindAllStringSubmatch(string(cell.Source), -1) {
			name := m[1] + m[2]
			info, err := os.Stat(filepath.Join(a.dir, name))
			if cell.Type != ipynb.Code || !filepath.IsLocal(name) || err != nil || !info.Mode().IsRegular() {
				continue
			}
			b, err := os.ReadFile(filepath.Join(a.dir, name))
			target := filepath.Join(dir, name)
			if err := errors.Join(err, os.MkdirAll(filepath.Dir(target), 0o700), os.WriteFile(target, b, 0o600)); err != nil {
				return err
			}
		}
	}
	return nil
}
