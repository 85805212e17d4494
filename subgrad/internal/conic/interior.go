package conic

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/subgradient/subgradient/subgrad/internal/kernel"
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

// Falls reports whether there is a direction along which every constraint
// keeps holding while the objective falls at a steady rate. It solves the
// model's limit at infinity, over a box.
func (m *Model) Falls() bool {
	p := newProgram(m)
	if p.whiten().falls {
		return true
	}
	limit := m.mapped(m.n, func(f Form) Form { return f.Offset(-f.Const) })
	for i := range limit.objective.Terms {
		limit.objective.Terms[i].Curve = Flat
	}
	for j, x := range (&Model{}).Variables(m.n) {
		limit.Nonpositive(x.Scale(p.scale[j]).Offset(-1))
		limit.Nonpositive(x.Scale(-p.scale[j]).Offset(-1))
	}
	steepest := kernel.Norm(floats.DivTo(make([]float64, m.n), p.c, p.scale))
	for i, t := range p.terms {
		if width := p.hi[i] - p.lo[i]; width < inf && !t.isConstraint() {
			steepest += width * p.length[i] / float64(len(p.terms))
		}
	}
	rate := -inf
	limit.InteriorPoint(func(at Iterate) bool {
		rate = max(rate, at.Bound)
		return rate < -1e-8*steepest
	})
	return rate > -inf && rate < -1e-7*steepest
}

// Contradictory reports whether the constraints cannot all hold. It loosens
// each by t, in its own unit, and proves that the least such t is positive.
func (m *Model) Contradictory() bool {
	p := newProgram(m)
	loose := &Model{n: m.n}
	t := loose.Variable()
	loose.Minimize(Expr{Linear: t})
	loose.Nonpositive(t.Scale(-1))
	for i, term := range p.terms {
		// A loss with an infinite slope on one side has a domain, unless it is Exp or a square.
		if slack := t.Scale(p.length[i]); term.Curve == Flat || term.Curve == NegLog {
			if term.Hi == inf {
				loose.Nonpositive(term.Minus(slack))
			}
			if term.Lo == -inf {
				loose.Nonpositive(term.Scale(-1).Minus(slack))
			}
		}
	}
	for k, cone := range m.cones {
		loose.NormAtMost(cone[1:], cone[0].Plus(t.Scale(p.length[p.cones[k].from])))
	}
	proven := false
	loose.InteriorPoint(func(at Iterate) bool {
		size := kernel.Norm(floats.MulTo(make([]float64, m.n), at.X[:m.n], p.scale))
		proven = at.Bound > 1e-10*size && at.Bound > at.X[m.n]/2 && at.Bound > 0
		return !proven
	})
	return proven
}
