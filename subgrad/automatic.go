package subgrad

import (
	"math"

	"github.com/subgradient/subgradient/subgrad/internal/core"
	"github.com/subgradient/subgradient/subgrad/internal/solver"
)

// automatic is the method of a problem with neither Step nor Using. The
// engines judge their own progress; the driver still owns limits and the trace.
func automatic() Method {
	return Method{name: "automatic solver", prepare: func(_ Method, r *run) (func(*run), error) { return solveAutomatically, nil }}
}

func solveAutomatically(r *run) {
	if r.Problem.iters == 0 {
		r.iters = math.MaxInt
	}
	r.average = false
	p := solver.Problem{F: core.Func(r.f).Node(), Set: core.Set(r.set), Start: r.x1, Radius: r.within(), Tol: r.tolerance()}
	for _, g := range r.constraints {
		p.Constraints = append(p.Constraints, core.Func(g).Node())
	}
	answer := solver.Solve(p, func(at solver.Visit) bool {
		r.k++
		r.fBest, r.lower = at.FBest, at.Lower
		r.record(&point{x: at.X, f: at.F, infeasible: !at.Feasible, step: math.NaN(), gradNorm: math.NaN()})
		return r.status == running
	})
	r.best, r.fBest, r.lower = answer.X, answer.F, answer.Lower
	r.multipliers, r.methodName = answer.Multipliers, answer.Method
	if answer.Status != core.Running {
		r.status, r.message = Status(answer.Status), answer.Message
	}
}
