package subgrad

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/subgradient/subgradient/subgrad/internal/core"
	"github.com/subgradient/subgradient/subgrad/internal/kernel"
	"github.com/subgradient/subgradient/subgrad/step"
)

// lineSearch chooses the steps of gradient descent.
type lineSearch struct {
	r        *run
	f        core.Eval
	trial, g []float64
}

func newLineSearch(r *run) *lineSearch {
	return &lineSearch{r, r.evaluator(r.f), make([]float64, r.n), make([]float64, r.n)}
}

// step notes in the point, and returns, its step. A search that finds no
// decrease gives 0.
func (s *lineSearch) step(at *point) float64 {
	t := s.r.stepSize(at)
	if s.r.rule.Class() != step.LineSearch || !core.Finite(at.f+at.gradNorm) {
		return t
	}
	value := func(t float64, g []float64) float64 { return s.f(floats.AddScaledTo(s.trial, at.x, -t, at.g), g) }
	var reached float64
	if alpha, beta, ok := s.r.rule.Shrinkage(); ok {
		for ; ; t *= beta {
			if reached = value(t, nil); reached <= at.f-alpha*t*at.gradNorm*at.gradNorm || floats.Equal(s.trial, at.x) {
				break
			}
		}
	} else {
		t = core.Bisect(0, math.MaxFloat64, func(t float64) bool {
			return !core.Finite(value(t, s.g)) || !(kernel.Dot(s.g, at.g) > 0)
		})
		reached = value(t, nil)
	}
	if at.step = t; !(reached < at.f) {
		at.step = 0
	}
	return at.step
}
