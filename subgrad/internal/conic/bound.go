package conic

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/subgradient/subgradient/subgrad/internal/kernel"
)

// imbalance returns c + Aᵀy, and its size relative to the terms in it.
func (p *program) imbalance(y []float64) (excess []float64, relative float64) {
	excess = p.pull(y)
	kernel.Axpy(1, p.c, excess)
	force, wanted := 0.0, 0.0
	for j, c := range p.c {
		wanted += c / p.scale[j] * c / p.scale[j]
	}
	for i, v := range y {
		v *= p.length[i]
		if force += v * v; i < p.nTerms && !p.terms[i].isConstraint() {
			wanted += v * v
		}
	}
	// Constraints that push hugely against each other must not drown the objective.
	if wanted > 0 {
		force = min(force, 1e14*wanted)
	}
	force = math.Sqrt(force)
	for j, v := range excess {
		if v != 0 {
			relative = max(relative, math.Abs(v)/(math.Abs(p.c[j])+p.scale[j]*force))
		}
	}
	return excess, relative
}

// cancels reports whether column j of Aᵀy has terms large enough that their
// rounding could account for c[j].
func (p *program) cancels(j int, y []float64) bool {
	unit, column := make([]float64, p.n), make([]float64, len(y))
	unit[j] = 1
	p.multiply(column, unit)
	terms := 0.0
	for i, a := range column {
		terms += math.Abs(a * y[i])
	}
	return math.Abs(p.c[j]) <= 1e3*p.rounding*terms || p.rounding > 1e-12
}

// bound returns the dual value of y, which it first moves into its box, or
// −Inf unless y is dual feasible to rounding. Any x serves to evaluate the
// Lagrangian, and one near the optimum loses least to that rounding.
func (p *program) bound(x, y []float64) float64 {
	for i := range p.terms {
		y[i] = min(max(y[i], p.lo[i]), p.hi[i])
	}
	for _, cone := range p.cones {
		y[cone.from] = max(y[cone.from], kernel.Norm(y[cone.from+1:cone.to]))
	}
	excess, relative := p.imbalance(y)
	if !(relative <= p.rounding) {
		return -inf
	}
	for j, c := range p.c { // however small a cost is, something must balance it
		if c != 0 && excess[j]/c > 0.9 && !p.cancels(j, y) {
			return -inf
		}
	}
	r := make([]float64, len(y))
	p.residual(r, x)
	value := p.constant + kernel.Dot(p.c, x) + kernel.Dot(y, r)
	for i := range p.terms {
		conjugate, _, _ := p.terms[i].conjugate(y[i])
		value -= conjugate
	}
	for j, v := range excess {
		value -= 2*math.Abs(v*x[j]) + 1e-15*math.Abs(p.c[j]*x[j])
	}
	for i, v := range y {
		value -= math.Abs(v) * (1e-16*math.Abs(p.b[i]) + 1e-15*math.Abs(r[i]))
	}
	value -= p.cancellation(x, y, 1e-10*math.Abs(value))
	if math.IsNaN(value) {
		return -inf
	}
	return value
}

// cancellation bounds the rounding in yᵀAx, which a huge y magnifies. It reads A
// only if a bound from the norms is more than negligible.
func (p *program) cancellation(x, y []float64, negligible float64) float64 {
	const unit = 1e-16
	total := 0.0
	for i, v := range y {
		total += math.Abs(v) * p.length[i]
	}
	if total *= unit * kernel.Norm(floats.MulTo(make([]float64, p.n), x, p.scale)); total <= negligible {
		return total
	}
	total = 0
	for _, block := range []*kernel.Matrix{p.general, p.single, p.conic} {
		rows, _ := block.Dims()
		for i := range rows {
			index, value := block.Row(i)
			for j, a := range (Form{Index: index, Value: value}).entries {
				total += unit * math.Abs(y[i]*a*x[j])
			}
		}
		y = y[rows:]
	}
	return total
}
