package solver

import (
	"math"

	"github.com/subgradient/subgradient/subgrad/internal/conic"
	"github.com/subgradient/subgradient/subgrad/internal/core"
	"github.com/subgradient/subgradient/subgrad/internal/text"
)

// seekFeasible minimises the largest violation, to find a feasible point or to
// show that there is none.
func (s *search) seekFeasible() {
	if m, _ := s.model(); m.FitsInteriorPoint() && m.Contradictory() {
		s.Status, s.Message, s.Multipliers = core.Infeasible, "a combination of the constraints contradicts itself", nil
		return
	}
	if len(s.Constraints) == 0 {
		return
	}
	phase := s.Problem
	phase.F, phase.Constraints, phase.Tol = violation(s.Constraints), nil, 1e-3
	answer := Solve(phase, func(at Visit) bool {
		if at.Feasible && s.feasible(at.X) {
			s.consider(at.X, s.f(at.X, nil))
		}
		return s.X == nil && s.report(at.X, math.NaN(), false)
	})
	if s.X != nil || s.stopped {
		return
	}
	s.Multipliers = nil
	switch {
	case answer.Lower > 0 && answer.Lower > answer.F/2:
		s.Status, s.Message = core.Infeasible, "every point violates some constraint by at least "+text.Number(answer.Lower)
	case answer.Status == core.Converged && answer.F > 0 && !s.feasible(answer.X):
		s.Status, s.Message = core.Infeasible, "the largest violation has settled at "+text.Number(answer.F)+"; without a bounded set or Within that is no proof"
	}
}

// violation is max(0, g₁, …, gₘ).
type violation []Function

func (v violation) Evaluator(n int) core.Eval {
	evaluators, part := make([]core.Eval, len(v)), make([]float64, n)
	for i, c := range v {
		evaluators[i] = c.Evaluator(n)
	}
	return func(x, g []float64) (worst float64) {
		clear(g)
		for _, evaluate := range evaluators {
			if value := evaluate(x, part); !(value <= worst) {
				worst = value
				copy(g, part)
			}
		}
		return worst
	}
}

func (v violation) Facts(n int) core.Facts {
	facts := core.Unknown()
	facts.Least = 0
	for _, c := range v {
		facts.Opaque = facts.Opaque || c.Facts(n).Opaque
	}
	return facts
}

func (v violation) Lower(m *conic.Model, x []conic.Form) conic.Expr {
	t := m.Variable()
	m.Nonpositive(t.Scale(-1))
	for _, c := range v {
		m.Nonpositive(m.Bound(lower(c, m, x)).Minus(t))
	}
	return conic.Expr{Linear: t}
}
