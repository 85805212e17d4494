package conic

import (
	"gonum.org/v1/gonum/floats"

	"github.com/subgradient/subgradient/subgrad/internal/kernel"
)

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
	falls := false
	limit.InteriorPoint(func(at Iterate) bool {
		falls = at.Bound > -inf && at.Bound < -1e-7*steepest && at.Gap < -1e-3*at.Bound
		return !falls && at.Bound < -1e-8*steepest
	})
	return falls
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
