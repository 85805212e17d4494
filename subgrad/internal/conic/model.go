// Package conic holds problems whose structure is known, and the engines that
// solve them with a dual certificate. A model minimises
//
//	cᵀx + Σ wᵢ·φᵢ(aᵢᵀx + bᵢ)
//
// subject to second-order cone constraints; linear constraints are terms
// whose loss is an indicator.
package conic

import (
	"math"
	"slices"

	"github.com/subgradient/subgradient/subgrad/internal/kernel"
)

// Expr is a convex function: a linear form plus terms.
type Expr struct {
	Linear Form
	Terms  []Term
}

// Add adds weight·other to e.
func (e *Expr) Add(weight float64, other Expr) {
	e.Linear = Combine([]float64{1, weight}, []Form{e.Linear, other.Linear})
	first := len(e.Terms)
	e.Terms = append(e.Terms, other.Terms...)
	for i := first; i < len(e.Terms); i++ {
		e.Terms[i].Weight *= weight
	}
}

// Model is a problem under construction.
type Model struct {
	n           int
	objective   Expr
	cones       [][]Form // each says ‖cone[1:]‖ ≤ cone[0]
	unsupported bool
}

// Variables adds n variables.
func (m *Model) Variables(n int) []Form {
	index, one := make([]int32, n), []float64{1}
	forms := make([]Form, n)
	for j := range forms {
		index[j] = int32(m.n + j)
		forms[j] = Form{Index: index[j : j+1], Value: one}
	}
	m.n += n
	return forms
}

// Variable adds one variable.
func (m *Model) Variable() Form { return m.Variables(1)[0] }

// Minimize adds e to the objective.
func (m *Model) Minimize(e Expr) { m.objective.Add(1, e) }

// Rows is the number of terms so far, and so the place of the next
// constraint's multiplier in an Iterate.
func (m *Model) Rows() int { return len(m.objective.Terms) }

// Nonpositive constrains f ≤ 0.
func (m *Model) Nonpositive(f Form) {
	m.objective.Terms = append(m.objective.Terms, Term{f, nonpositive, 1})
}

// Zero constrains f = 0.
func (m *Model) Zero(f Form) {
	m.objective.Terms = append(m.objective.Terms, Term{f, zero, 1})
}

// NormAtMost constrains ‖u‖₂ ≤ t.
func (m *Model) NormAtMost(u []Form, t Form) {
	m.cones = append(m.cones, append([]Form{t}, u...))
}

// Refuse records that some part of the problem has no form here.
func (m *Model) Refuse() Expr {
	m.unsupported = true
	return Expr{}
}

// Supported reports whether the model says all that the problem does.
func (m *Model) Supported() bool { return !m.unsupported }

// Bound returns a form that the model keeps at or above e, and that can
// reach it: the epigraph trick, for use inside a maximum or a constraint.
func (m *Model) Bound(e Expr) Form {
	parts := []Form{e.Linear}
	var squares []Form
	for _, t := range e.Terms {
		r := t.Form
		if t.Curve != Flat && t.Curve != Square {
			return m.Refuse().Linear
		}
		if t.Curve == Square {
			smooth := r
			if t.Loss != HalfSquare { // Huber: the least u²/2 + kink(r − u)
				smooth = m.Variable()
				r = r.Minus(smooth)
			}
			squares = append(squares, smooth.Scale(math.Sqrt(t.Weight)))
		}
		if t.Loss != HalfSquare {
			top := m.Variable()
			m.Nonpositive(r.Scale(t.Lo).Minus(top))
			m.Nonpositive(r.Scale(t.Hi).Minus(top))
			parts = append(parts, top.Scale(t.Weight))
		}
	}
	if squares != nil {
		parts = append(parts, m.boundSquares(squares, e.Linear.Const))
	}
	return Combine(nil, parts)
}

// boundSquares bounds ‖u‖²/2 by s·t, through ‖(u, t − s/2)‖ ≤ t + s/2. That
// is exact for any s > 0, and well conditioned when s is near ‖u‖.
func (m *Model) boundSquares(u []Form, level float64) Form {
	s := math.Sqrt(2 * math.Abs(level))
	if s == 0 {
		for _, f := range u {
			s = math.Hypot(s, f.Const)
		}
	}
	if s == 0 {
		s = 1
	}
	t := m.Variable()
	m.NormAtMost(append(u, t.Offset(-s/2)), t.Offset(s/2))
	return t.Scale(s)
}

// Unconstrained reports whether the model is still just its first n variables.
func (m *Model) Unconstrained(n int) bool {
	return m.Supported() && m.n == n && m.Rows() == 0 && m.cones == nil
}

// Least returns the lower bound that holds term by term, which is exact for a
// perfect fit, or −Inf.
func (m *Model) Least() float64 {
	unbounded := func(t Term) bool { return t.Curve == NegLog }
	if _, _, count := m.objective.Linear.lone(); count > 0 || slices.ContainsFunc(m.objective.Terms, unbounded) {
		return -inf
	}
	return m.objective.Linear.Const
}

// Planes returns the normals of the equalities on the first n variables alone.
func (m *Model) Planes(n int) (normals [][]float64) {
	for _, t := range m.objective.Terms {
		if t.Loss != zero {
			continue
		}
		if a := t.Coefficients(m.n); kernel.Norm(a[n:]) == 0 {
			normals = append(normals, a[:n])
		}
	}
	return normals
}
