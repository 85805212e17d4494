package solver

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/subgradient/subgradient/subgrad/internal/kernel"
)

type ending int

const (
	settled ending = iota
	blocked        // by the edge of the domain
	ranAway
	exhausted
	jammed
)

// descend is one run of the r-algorithm from x. It steps against the direction
// until that turns, then shrinks space along the change in direction, which
// flattens the kink or the steep wall just crossed. It has settled when f varies
// over its steps by only the given share of the tolerance.
func (f *field) descend(x []float64, h, share float64) ending {
	n := f.n
	space := newMetric(n, f.planes)
	g, next, d, trial := make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n)
	f.at(x, g)
	from, far := slices.Clone(x), 1e20*(h+kernel.Norm(x))
	calm, idle, edge, record, least := 0, 0, 0, inf, inf
	spread := 0.0
	for iteration := 1; iteration <= space.patience(); iteration++ {
		if !space.direction(d, g) {
			return settled
		}
		travelled, slope := 0.0, kernel.Dot(d, g)
		steps, shrinks := 0, 0
		for edge--; ; {
			floats.AddScaledTo(trial, x, -h, d)
			if floats.Equal(trial, x) && steps == 0 && edge > 0 {
				return blocked
			}
			value := f.merit
			defined := f.at(trial, next)
			// A step far past the turn says little about the neighbourhood.
			if wild := steps == 0 && f.merit-value > 1e3*h*slope+1e-9*math.Abs(value); !defined || wild && !floats.Equal(trial, x) {
				if !defined {
					edge = 20
				}
				f.merit, h = value, h/4
				if shrinks++; shrinks < 600 {
					continue
				}
				f.at(x, next)
				return blocked
			}
			copy(x, trial)
			if steps, travelled = steps+1, travelled+h; kernel.Norm(x) > far {
				if f.allowed && kernel.Norm(f.X) < 1e-10*far { // it wandered along a level valley
					return settled
				}
				return ranAway
			}
			if !(kernel.Dot(d, next) > 0) || steps > 2000 {
				break
			}
			if steps > 6 {
				h *= 2
			} else if steps%3 == 0 {
				h *= 1.2
			}
		}
		if steps == 1 {
			h *= 0.95
		}
		if !f.report(f.p, f.value, f.allowed) {
			return settled
		}

		size := math.Abs(f.value)
		if f.X != nil {
			size = math.Abs(f.Answer.F)
		}
		if calm++; travelled*slope > share*f.Tol*size && travelled*kernel.Norm(d) > 1e-15*(kernel.Norm(x)+floats.Distance(x, from, 2)) {
			calm = 0
		}
		// The run is getting somewhere while its values fall or their spread narrows.
		if spread = 0.99*spread + 0.01*travelled*slope; iteration%(50+2*n) == 0 {
			if idle++; spread < least/2 {
				least, idle = spread, 0
			}
		}
		if f.merit < record-f.Tol*size {
			record, idle = f.merit, 0
		}
		if calm > 5+n/4 || idle > 10 || f.settled(1e-3) {
			switch {
			case edge > 0:
				return blocked
			case idle > 10 && spread > 10*f.Tol*f.size():
				return exhausted
			}
			return settled
		}
		floats.Sub(g, next)
		h *= space.shrink(g)
		g, next = next, g
	}
	return exhausted
}
