package runner

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
)

// A step is one cell, ready to run or known to be faulty.
type step struct {
	script
	binary string // "" if there is no program to run
	fault  error
}

// plan carries the declarations from cell to cell. It asks compile to judge each
// program, since only a cell that compiles leaves its declarations behind.
func (r *Runner) plan(ctx context.Context, job Job, compile func(i int, p *program) (binary string, err error)) ([]step, error) {
	var carried scope
	private := newPrivateNames(job)
	prepare := func(i int, cell Cell) (step, error) {
		var names *privateNames
		if cell.Guest {
			names = private
		}
		parsed, err := parseCell(i, cell.Source, names)
		if err != nil {
			return step{}, err
		}
		if cell.Guest {
			parsed.decls = slices.DeleteFunc(parsed.decls, private.overrides)
		}
		// Under isolation, a host's demonstration must not fail for a guest's mistake.
		if parsed.main == nil || job.Isolated && cell.DeclareOnly && !cell.Guest {
			parsed.main = &decl{body: "{}"}
		}
		next := carried.with(parsed.decls)
		visible := next
		if job.Isolated {
			visible = next.neededBy(i, parsed.main)
		}
		p, err := r.compose(ctx, visible, parsed.main)
		if err != nil {
			return step{}, err
		}
		binary, err := compile(i, p)
		if err == nil {
			carried = next
		}
		return step{script: parsed.script, binary: binary}, err
	}

	var steps []step
	for i, cell := range job.Cells {
		s, err := prepare(i, cell)
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		if errors.Is(err, errOneByOne) || errors.As(err, new(toolError)) {
			return nil, err
		}
		s.fault = err
		if steps = append(steps, s); err != nil && !job.Isolated {
			break
		}
	}
	return steps, nil
}

// compileTogether links one binary for all the cells that can share it.
func (r *Runner) compileTogether(ctx context.Context, job Job, dir string) ([]step, error) {
	if r.checker == nil {
		return nil, errOneByOne
	}
	members := make([]*member, len(job.Cells))
	steps, err := r.plan(ctx, job, func(i int, p *program) (string, error) {
		m, err := r.checker.check(ctx, p)
		if err != nil || job.Cells[i].DeclareOnly || len(p.decls) == 0 && p.main.body == "{}" {
			return "", err
		}
		if members[i] = m; m == nil {
			return r.buildAlone(ctx, dir, i, p)
		}
		return "", nil
	})
	if err != nil || !slices.ContainsFunc(members, func(m *member) bool { return m != nil }) {
		return steps, err
	}
	dir = filepath.Join(dir, "all")
	binary, err := r.module.build(ctx, dir, batchFiles(r.module.importPath(dir), members))
	if err != nil {
		return nil, errOneByOne
	}
	for i := range steps {
		if members[i] != nil {
			steps[i].binary = binary
		}
	}
	return steps, nil
}

// compileOneByOne builds each cell as the kernel does.
func (r *Runner) compileOneByOne(ctx context.Context, job Job, dir string) ([]step, error) {
	return r.plan(ctx, job, func(i int, p *program) (string, error) { return r.buildAlone(ctx, dir, i, p) })
}

func (r *Runner) buildAlone(ctx context.Context, dir string, i int, p *program) (string, error) {
	return r.module.build(ctx, filepath.Join(dir, fmt.Sprint("solo", i)), soloFiles(i, p))
}
