package main

import (
	"context"
	"flag"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/subgradient/subgradient/notebooks/internal/jupyter"
	"github.com/subgradient/subgradient/notebooks/internal/library"
)

func labCommand(flags *flag.FlagSet) action {
	port := flags.Int("port", 8888, "listen on this `PORT`, or the next that is free")
	noBrowser := flags.Bool("no-browser", false, "only print the address")
	return func(ctx context.Context, operands []string, out io.Writer) error {
		if *port < 0 || *port > 65535 {
			return fmt.Errorf("%d is not a port", *port)
		}
		if err := lab(ctx, operands, jupyter.Lab{Port: *port, Browser: !*noBrowser}, out); err != nil {
			return fmt.Errorf("%w\nMeanwhile, `course` with no arguments needs only Go, and writes every notebook as a page", err)
		}
		return nil
	}
}

func lab(ctx context.Context, operands []string, lab jupyter.Lab, out io.Writer) error {
	tools, err := jupyter.NewTools()
	if err != nil {
		return err
	}
	lab.Dir = absolute(append(operands, ".")[0])
	if info, err := os.Stat(lab.Dir); err != nil || !info.IsDir() {
		return fmt.Errorf("%s is not a folder: `course init` makes one with the notebooks", lab.Dir)
	}
	if _, err := library.Find(ctx, lab.Dir); err != nil {
		return err
	}
	root := library.Around(ctx, lab.Dir)
	switch {
	case root == "":
		return fmt.Errorf("notebooks in %s would not find the library: run `course init DIR`, then `course lab DIR`", lab.Dir)
	case len(operands) == 0 && contains(root, lab.Dir):
		lab.Dir = courseFolder(root)
	}
	if err := tools.Install(ctx, out); err != nil {
		return err
	}
	fmt.Fprintln(out, "Compiling the library, so that the first cell need not")
	if _, err := library.Go(ctx, lab.Dir, nil, "build", library.Module+"/subgrad/..."); err != nil {
		return fmt.Errorf("cannot compile the library: %w", err)
	}
	return tools.Serve(ctx, lab, out)
}

func initCommand(*flag.FlagSet) action {
	return func(ctx context.Context, operands []string, out io.Writer) error {
		dir := operands[0]
		root, err := library.Find(ctx, ".")
		if err != nil {
			return err
		}
		for _, source := range []string{"assets", "docs", "notebooks", "subgrad"} {
			if contains(filepath.Join(root, source), dir) {
				return fmt.Errorf("%s is inside the library's source: choose a folder elsewhere", dir)
			}
		}
		written, kept, err := library.Init(root, dir)
		if len(written) > 0 {
			fmt.Fprintf(out, "Wrote into %s: %s\n", dir, strings.Join(written, ", "))
		}
		if len(kept) > 0 {
			fmt.Fprintf(out, "Already there, and left alone: %s\n", strings.Join(kept, ", "))
		}
		if err != nil {
			return err
		}
		if library.Around(ctx, dir) == "" {
			return fmt.Errorf("the notebooks do not find the library yet: in %s, run `go work use ./%s`, and unset GOWORK", dir, library.CopyFolder)
		}
		fmt.Fprintln(out, "In that folder, `course lab` opens the notebooks and `course` writes them as pages.")
		return nil
	}
}
