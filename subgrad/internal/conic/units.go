package conic

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// equilibrate finds the problem's units. Newton's method does not depend on
// them, but its start and its tests of rounding do.
func (p *program) equilibrate(forms []Form) {
	coupling := slices.Concat(forms[:p.nGeneral], forms[p.nTerms:])
	p.scale, p.length = make([]float64, p.n), make([]float64, len(forms))
	for i, exponent := range p.rowExponents(coupling) {
		w := math.Exp2(-exponent)
		for j, v := range coupling[i].entries {
			p.scale[j] += v * w * v * w
		}
	}
	inverse := make([]float64, p.n)
	for j, sum := range p.scale {
		if p.scale[j] = math.Sqrt(sum); sum == 0 {
			p.scale[j] = 1
		}
		inverse[j] = 1 / p.scale[j]
	}
	for i, f := range forms {
		sum := 0.0
		for j, v := range f.entries {
			sum += v * inverse[j] * v * inverse[j]
		}
		p.length[i] = math.Sqrt(sum)
	}
	for _, cone := range p.cones { // a cone has one unit
		longest := slices.Max(cone.of(p.length))
		for i := cone.from; i < cone.to; i++ {
			p.length[i] = longest
		}
	}
	for i, length := range p.length {
		if length == 0 {
			p.length[i] = 1
		}
	}
}

// rowExponents fits each entry's binary exponent by one for its row plus one
// for its column. Unlike a balance of norms, that carries the data's units
// along a chain of epigraph variables, however far apart they start.
func (p *program) rowExponents(forms []Form) []float64 {
	rows, used, columns := make([]float64, len(forms)), make([]float64, len(forms)), make([]float64, p.n)
	sums, counts := make([]float64, p.n), make([]float64, p.n)
	exponent := func(v float64) float64 { return float64(int(math.Float64bits(v)>>52&0x7ff) - 1023) }
	for pass, change := 0, inf; pass < 30 && change > 0.25; pass++ {
		clear(sums)
		clear(counts)
		change = 0
		for i, f := range forms {
			sum, count := 0.0, 0.0
			for j, v := range f.entries {
				sum, count = sum+exponent(v)-columns[j], count+1
			}
			rows[i], used[i] = sum/max(count, 1), min(count, 1)
		}
		for _, cone := range p.cones { // a cone's rows share one
			own := span{cone.from - p.nTerms + p.nGeneral, cone.to - p.nTerms + p.nGeneral}
			shared := floats.Dot(own.of(rows), own.of(used)) / max(floats.Sum(own.of(used)), 1)
			for i := own.from; i < own.to; i++ {
				rows[i] = shared
			}
		}
		for i, f := range forms {
			for j, v := range f.entries {
				sums[j] += exponent(v) - rows[i]
				counts[j]++
			}
		}
		for j, sum := range sums {
			next := sum / max(counts[j], 1)
			columns[j], change = next, max(change, math.Abs(next-columns[j]))
		}
	}
	return rows
}
