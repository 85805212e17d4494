package solver

import (
	"math"

	"github.com/subgradient/subgradient/subgrad/internal/conic"
	"github.com/subgradient/subgradient/subgrad/internal/core"
)

// model writes the problem as a conic model, and lists the rows whose
// multipliers the answer reports.
func (s *search) model() (m *conic.Model, priced []int) {
	m = new(conic.Model)
	x := m.Variables(s.n)
	m.Minimize(core.Lower(s.Problem.F, m, x))
	for _, c := range s.Constraints {
		value := m.Bound(core.Lower(c, m, x))
		priced = append(priced, m.Rows())
		m.Nonpositive(value)
	}
	for _, part := range s.Set.Parts() {
		row := m.Rows()
		part.Lower(m, x)
		for _, linear := part.Shape().(core.Linear); linear && row < m.Rows(); row++ {
			priced = append(priced, row)
		}
	}
	return m, priced
}

func (s *search) byStructure() {
	m, priced := s.model()
	if !m.Supported() {
		return
	}
	s.raise(m.Least())

	if sparse := m.AsSparse(); sparse != nil && s.n > 200 && priced == nil {
		s.Method = "coordinate descent on working sets"
		sparse.WorkingSets(func(at conic.Iterate) bool {
			s.raise(at.Bound)
			return s.report(at.X, at.Value, s.feasible(at.X)) && !s.settled(0.999)
		})
		if s.X != nil { // the engine's own values saved a pass over the data each
			s.Answer.F = s.f(s.X, nil)
		}
		if s.stopped || s.proven() {
			return
		}
	}
	if !m.FitsInteriorPoint() {
		return
	}

	s.Method = "primal-dual interior-point method"
	dual, spent := -inf, 0
	var last []float64
	polished := m.InteriorPoint(func(at conic.Iterate) bool {
		if s.raise(at.Bound); at.Bound > dual {
			dual, s.Multipliers = at.Bound, nil
			for _, row := range priced {
				s.Multipliers = append(s.Multipliers, at.Y[row])
			}
		}
		last = at.X[:s.n]
		if !s.propose(last) || s.doubted {
			return false
		}
		bound := s.Lower
		if priced != nil { // multipliers are only as good as their own dual value
			bound = dual
		}
		// Once the method's own gap is far below the proven one, rounding has the rest.
		// To go on would only let x drift along the optimal face.
		if bound > -inf && at.Gap <= 1e-4*math.Abs(s.Answer.F-bound)+1e-6*s.Tol*s.size() && s.proven() {
			spent++
		}
		return spent < 3 && !core.Proven(s.Answer.F, bound, 1e-3*s.Tol, 0)
	})
	s.adopt(polished)
	if !s.stopped && !s.proven() && priced != nil {
		s.lenient = true
		s.adopt(last)
		s.adopt(polished)
		s.lenient = false
	}
	if s.stopped || s.proven() {
		return
	}
	// A point far enough out can hide a violation in rounding, so it settles nothing.
	if (s.X == nil || s.Lower == -inf) && s.refute(m) {
		return
	}
	if s.X == nil {
		s.seekFeasible()
	}
	if s.X != nil && s.Lower == -inf && m.Falls() {
		s.Status, s.Message = core.Unbounded, "the objective falls without limit along a feasible direction"
	}
}

// adopt prefers a polished point, with its exact zeros, to the best one unless
// it is measurably worse.
func (s *search) adopt(x []float64) {
	if x == nil || s.stopped {
		return
	}
	x = x[:s.n]
	value := s.f(x, nil)
	if !core.Finite(value) || !s.feasible(x) {
		return
	}
	if value <= s.Answer.F+1e-2*s.Tol*math.Abs(value) && core.Proven(value, s.Lower, s.Tol, s.scale()) {
		s.Answer.F = inf
	} else if value >= s.Answer.F {
		return
	}
	s.report(x, value, true)
}
