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
	m.Minimize(lower(s.Problem.F, m, x))
	for _, c := range s.Constraints {
		value := m.Bound(lower(c, m, x))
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

func lower(f Function, m *conic.Model, x []conic.Form) conic.Expr {
	if s, ok := f.(core.Structured); ok {
		return s.Lower(m, x)
	}
	return m.Refuse()
}

func (s *search) byStructure() {
	m, priced := s.model()
	if !m.Supported() {
		return
	}
	s.raise(m.Least())
	// A start that is already a perfect fit shows no fall; the origin does.
	if origin := s.f(make([]float64, s.n), nil); origin < inf && !(s.early[0] > 1e-9*math.Abs(origin)) && s.early[0] >= 0 {
		s.early[0] = origin
	}

	if sparse := m.AsSparse(); sparse != nil && s.n > 200 && priced == nil {
		s.Method = "coordinate descent on working sets"
		sparse.WorkingSets(func(at conic.Iterate) bool {
			s.raise(at.Bound)
			return s.propose(at.X) && !s.settled(1)
		})
		if s.stopped || s.proven() {
			return
		}
	}
	if !m.FitsInteriorPoint() {
		return
	}

	s.Method = "primal-dual interior-point method"
	dual, bestGap, idle := -inf, inf, 0
	polished := m.InteriorPoint(func(at conic.Iterate) bool {
		if s.raise(at.Bound); at.Bound > dual {
			dual, s.Multipliers = at.Bound, nil
			for _, row := range priced {
				s.Multipliers = append(s.Multipliers, at.Y[row])
			}
		}
		going := s.propose(at.X[:s.n])
		if idle++; s.Answer.F-s.Lower < 0.9*bestGap || !s.proven() {
			bestGap, idle = s.Answer.F-s.Lower, 0
		}
		return going && idle < 4 && !(s.settled(1e-3) && (dual > -inf || priced == nil))
	})
	if polished != nil && !s.stopped {
		s.adopt(polished[:s.n])
	}
	if s.stopped || s.proven() {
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
	value := s.f(x, nil)
	if !core.Finite(value) || !s.feasible(x) {
		return
	}
	if value <= s.Answer.F+1e-2*s.Tol*math.Abs(value) && core.Proven(value, s.Lower, s.Tol, s.scale()) {
		s.Answer.F = inf
	}
	s.report(x, value, true)
}
