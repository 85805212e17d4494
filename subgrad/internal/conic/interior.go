package conic

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// FitsInteriorPoint reports whether the method's dense parts fit in memory.
func (m *Model) FitsInteriorPoint() bool {
	dense := 0
	for _, t := range m.objective.Terms {
		if t.Loss == zero && m.n <= mostFactorised {
			dense++
		}
	}
	for _, cone := range m.cones {
		dense += len(cone)
	}
	return m.Supported() && dense*m.n <= 1<<26
}

// InteriorPoint runs a primal-dual interior-point method until it can do no
// better or yield returns false. It then returns its last point, moved exactly
// onto the kinks and constraints that it was approaching, or nil.
func (m *Model) InteriorPoint(yield func(Iterate) bool) (polished []float64) {
	p := newProgram(m)
	w := p.whiten()
	old := w.old
	if old != nil {
		p = newProgram(m.mapped(w.n, func(f Form) Form { return f.of(old) }))
		p.rounding = min(max(p.rounding, 1e-15*w.condition), 1e-9) // the change of variables magnifies it
	}
	original := func(z []float64) []float64 {
		if old == nil || z == nil {
			return z
		}
		x := make([]float64, len(old))
		for j, f := range old {
			x[j] = f.At(z)
		}
		return x
	}
	report := func(x, y []float64, gap float64) bool {
		at := Iterate{X: original(x), Bound: -inf, Gap: gap, Y: make([]float64, m.Rows())}
		if !w.falls {
			at.Bound = p.bound(x, y)
		}
		for k, i := range p.source {
			at.Y[i] = y[k]
		}
		return yield(at)
	}
	if p.n == 0 {
		report([]float64{}, make([]float64, len(p.b)), 0)
		return nil
	}

	// A start that is small beside the solution makes the method crawl, and the
	// cure is a larger one.
	system := newNewton(p)
	for boost := 1e2; ; boost *= 1e4 {
		if x, crawled := newPath(system, boost).follow(report, boost < 1e16); !crawled {
			return original(x)
		}
	}
}

// follow steps until report declines or the steps fail, and returns the
// polished point or nil. If impatient, it gives up on a crawl far from feasibility.
func (s *path) follow(report func(x, y []float64, gap float64) bool, impatient bool) (polished []float64, crawled bool) {
	var gaps []float64
	var earlier, recent []side
	recentGap := inf
	for k, short := 0, 0; k < 150 && short < 8; k++ {
		s.linearise()
		gap := s.gap(direction{}, 0)
		gaps = append(gaps, gap)
		x, y, inside := s.feasible()
		if !report(x, y, gap) || gap < 1e-40*gaps[0] || s.degree == 0 && k == 3 {
			break
		}
		if impatient = impatient && !inside; impatient && k >= 7 && gap > gaps[k-7]/20 && gap > 1e-9*gaps[0] {
			return nil, true
		}
		if gap < recentGap/30 {
			earlier, recent, recentGap = recent, slices.Clone(s.sides), gap
		}
		t := s.advance()
		if math.IsNaN(t) {
			break
		}
		if t < 1e-3 {
			short++
		}
	}
	if earlier == nil {
		return nil, false
	}
	return s.polish(earlier), false
}

// polish solves for the rows that are at their kink or bound. They are those
// whose z has shrunk faster than the gap to it, a test that needs no scale.
func (s *path) polish(earlier []side) []float64 {
	active := make([]bool, s.nTerms)
	for i, t := range s.terms {
		active[i] = t.Curve == Flat
	}
	for k, side := range s.sides {
		if side.z/earlier[k].z > side.gap/earlier[k].gap {
			active[side.row] = false
		}
	}
	x, _, _ := s.feasible()
	r := make([]float64, len(s.b))
	for range 2 {
		s.residual(r, x)
		for i := range r {
			if i >= s.nTerms || !active[i] {
				r[i] = 0
			}
		}
		dx, _ := s.solveOnce(make([]float64, s.n), r)
		floats.Sub(x, dx)
	}
	for i := range s.terms {
		if j, a, count := s.terms[i].lone(); active[i] && count == 1 {
			x[j] = -s.b[i]/a + 0 // + 0 turns −0 into 0
		}
	}
	return x
}
