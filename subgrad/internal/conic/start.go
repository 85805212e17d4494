package conic

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/subgradient/subgradient/subgrad/internal/kernel"
)

// start takes x from least squares, and centres every pair of slacks about it,
// at boost times the μ that the problem's own sizes suggest.
func (s *path) start(boost float64) {
	rows := len(s.b)
	w, q := make([]float64, s.nTerms), floats.ScaleTo(make([]float64, rows), -1, s.b)
	for i := range w {
		if s.terms[i].Loss != zero {
			w[i] = s.length[i] * s.length[i]
		}
	}
	var scalings []scaling
	for _, cone := range s.cones {
		axis := make([]float64, cone.to-cone.from)
		axis[0] = 1
		scalings = append(scalings, scaling{s.length[cone.from], axis})
	}
	s.factor(w, scalings)
	s.x, _ = s.solveOnce(make([]float64, s.n), q)
	r := make([]float64, rows)
	s.residual(r, s.x)

	typical := func(v []float64) float64 {
		return kernel.Norm(floats.DivTo(make([]float64, rows), v, s.length)) / math.Sqrt(float64(rows))
	}
	reach := max(typical(r), 1e-3*typical(s.b))
	if !(reach > 0) {
		reach = 1
	}
	// A multiplier with no upper limit must start large enough to bear the whole
	// objective; one in a box starts at its own share.
	mu := s.energy(r, reach)
	if len(s.cones) == 0 && !slices.ContainsFunc(s.terms, func(t Term) bool { return t.Curve == Flat && t.Hi-t.Lo == inf }) {
		mu /= float64(max(1, s.degree))
	}
	if !(mu > 0) {
		mu = 1
	}
	mu *= boost

	for i := range s.terms {
		t, margin := &s.terms[i], reach*s.length[i]
		switch width := s.hi[i] - s.lo[i]; {
		case t.Curve == Square:
		case width < inf: // the y at which the barrier balances r
			near := 2 * mu * width / (math.Abs(r[i])*width + 2*mu + math.Hypot(r[i]*width, 2*mu))
			if s.y[i] = s.hi[i] - near; r[i] < 0 {
				s.y[i] = s.lo[i] + near
			}
		case t.Curve == Exp:
			s.y[i] = t.Weight
		case t.Curve == NegLog:
			s.y[i] = -(t.Weight + mu) / (max(r[i], 0) + margin)
		case s.lo[i] > -inf:
			s.y[i] = s.lo[i] + mu/(math.Abs(r[i])+margin)
		case s.hi[i] < inf:
			s.y[i] = s.hi[i] - mu/(math.Abs(r[i])+margin)
		}
	}
	for k := range s.sides {
		side := &s.sides[k]
		side.gap = max(side.sign*(s.y[side.row]-side.limit), 1e-15*math.Abs(side.limit))
		side.z = mu / side.gap
	}
	for _, cone := range s.cones {
		slack, y := floats.ScaleTo(cone.of(s.slack), -1, cone.of(r)), cone.of(s.y)
		slack[0] = max(slack[0], 2*kernel.Norm(slack[1:])) + reach*s.length[cone.from]
		size := depth(slack)
		floats.ScaleTo(y, -mu/size/size, slack)
		y[0] = -y[0]
	}
}

// energy estimates how much the objective changes when x moves by reach.
func (p *program) energy(r []float64, reach float64) float64 {
	total := 0.0
	for j, c := range p.c {
		total += math.Abs(c) / p.scale[j] * reach * math.Sqrt(float64(len(r)))
	}
	for i := range p.terms {
		t, size := &p.terms[i], math.Abs(r[i])+reach*p.length[i]
		switch {
		case t.Curve == Exp || t.Curve == NegLog:
			total += t.Weight
		case t.Curve == Square:
			value, _ := t.Loss.At(size)
			total += t.Weight * value
		case !t.isConstraint():
			total += (p.hi[i] - p.lo[i]) * size / 2
		}
	}
	return total
}
