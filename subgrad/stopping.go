package subgrad

import (
	"fmt"
	"math"

	"github.com/subgradient/subgradient/subgrad/internal/core"
	"github.com/subgradient/subgradient/subgrad/internal/kernel"
	"github.com/subgradient/subgradient/subgrad/internal/text"
)

// judge draws from an iterate of a textbook method what it proves, and ends
// the run if that settles it.
func (r *run) judge(at *point) {
	if !r.sound(at) {
		return
	}
	if !at.estimate {
		r.bound(at)
	}
	if r.targets != nil {
		r.lower = 0
		if r.k == 1000 { // a run this long may be going round between disjoint sets
			r.checkTargets()
		}
	}
	if (r.tol != nil || r.targets != nil) && r.proven() {
		r.end(Optimal, "")
	}
	if r.smooth && r.tol != nil && r.lower == -inf && at.gradNorm <= *r.tol*r.gradFirst {
		r.end(Converged, "the gradient has shrunk by the factor Tol")
	}
	if fStar, ok := r.rule.Target(); ok && r.best != nil && at.prices == nil {
		r.compareWithTarget(fStar)
	}
}

// sound ends the run at a point from which it cannot go on.
func (r *run) sound(at *point) bool {
	value := at.f
	if at.infeasible && at.prices == nil {
		value = at.violation
	}
	finite := (at.skipped || core.Finite(value)) && core.Finite(at.gradNorm) && core.Finite(kernel.Norm(at.x))
	switch {
	case finite && at.step >= 0 && at.step < inf:
		return true
	case finite && at.step == inf:
		r.end(Diverged, fmt.Sprintf("the step overflowed at iteration %d, where ‖g‖ is %s", r.k, text.Number(at.gradNorm)))
	case finite:
		core.Fail(fmt.Errorf("subgrad: the rule %v gave the step %v at iteration %d; a step must be a number, at least 0", r.rule, at.step, r.k))
	case r.k == 1:
		r.end(Diverged, fmt.Sprintf("at the start the value is %s and ‖g‖ is %s; start inside the domain, with From, before tuning the step", text.Number(value), text.Number(at.gradNorm)))
	default:
		r.end(Diverged, fmt.Sprintf("at iteration %d the value is %s and ‖g‖ is %s; try a smaller step than %v, or a step.Length rule, and keep x in the domain with Over",
			r.k, text.Number(value), text.Number(at.gradNorm), r.rule))
	}
	return false
}

// bound raises the lower bound with the subgradient at the point.
func (r *run) bound(at *point) {
	switch {
	case at.gradNorm == 0 && at.infeasible:
		r.end(Infeasible, fmt.Sprintf("constraint %d is %s at its minimum", at.constraint+1, text.Number(at.violation)))
	case at.gradNorm == 0:
		r.lower = at.f
		r.end(Optimal, "the subgradient is zero")
	case r.strong > 0:
		r.lower = max(r.lower, at.f-at.gradNorm*at.gradNorm/(2*r.strong))
	}
	if r.cuts == nil || r.status != running {
		return
	}
	bound := r.cuts.add(r, at)
	switch {
	case bound == inf && r.best == nil:
		r.end(Infeasible, "the constraints' subgradients cut off every point of the set or of the radius given")
	case bound > r.fBest+1e-9*(math.Abs(r.fBest)+r.scale):
		r.cuts, r.lower = nil, -inf
		r.note = "no lower bound: a value fell below it, so the radius given is too small or a function is not convex"
	default:
		r.lower = max(r.lower, bound)
	}
}

// compareWithTarget ends a run of Polyak's step at its f*, where the step is 0.
func (r *run) compareWithTarget(fStar float64) {
	rounding := 1e-13 * (math.Abs(fStar) + r.scale)
	switch gap := r.fBest - fStar; {
	case gap < -rounding:
		r.end(Stalled, fmt.Sprintf("the run reached %s, which beats the f* = %s given to step.Polyak, so that is not the optimum; lower it, or use step.PolyakEstimate",
			text.Digits(r.fBest, 10), text.Digits(fStar, 10)))
	case gap <= 0 || r.tol != nil && r.lower == -inf && core.Proven(r.fBest, fStar, *r.tol, r.scale):
		r.end(Converged, "the run reached the f* given to step.Polyak, which it takes on trust")
	}
}
