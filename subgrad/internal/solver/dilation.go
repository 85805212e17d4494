package solver

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/subgradient/subgradient/subgrad/internal/core"
	"github.com/subgradient/subgradient/subgrad/internal/kernel"
)

// byDilation runs Shor's r-algorithm, and restarts it until the cuts prove the
// best point optimal or a restart gains nothing.
func (s *search) byDilation() {
	if s.Method == "automatic solver" {
		s.Method = "Shor's r-algorithm"
	} else {
		s.Method += ", then Shor's r-algorithm"
	}
	f := newField(s)
	c := newCertifier(f)
	x := slices.Clone(s.Start)
	if s.X != nil {
		copy(x, s.X)
	}
	if !f.at(x, make([]float64, s.n)) {
		s.Status, s.Message = core.Diverged, "a value or subgradient is not finite at the start; start inside the domain, with From"
		return
	}
	length, steepness := f.firstStep(), 20.0
	for cycle := 0; cycle < 10 && s.Status == core.Running; cycle++ {
		before := s.Answer.F
		f.steepen(steepness)
		ending := f.descend(x, length, 1e-5/math.Pow10(3*min(cycle, 1)))
		inside := f.nearlyFeasible()
		if s.stopped {
			c.certify(0)
			return
		}
		if s.X == nil {
			if s.seekFeasible(); s.Status != core.Running || s.stopped {
				return
			}
		}
		if ending != ranAway {
			c.certify(20 + 4*s.n)
		}
		switch gain := before - s.Answer.F; {
		case s.proven():
			return
		case ending == ranAway && inside && -s.Answer.F > 1e12*math.Abs(s.early[0])+1e6*length*f.slope:
			s.Status, s.Message = core.Unbounded, "the objective was still falling steadily after steps 10²⁰ times the first"
		case ending == ranAway && inside:
			s.Status, s.Message = core.Stalled, "the iterates run off to infinity, so the minimum may not be attained"
		case !inside:
			steepness *= 30
		case ending == exhausted && cycle >= 2:
			s.Status, s.Message = core.Stalled, "the r-algorithm did not settle within its iterations"
		case cycle > 0 && ending != exhausted && gain <= 1e-2*s.Tol*max(math.Abs(s.Answer.F), 1e-6*s.scale()):
			s.Status, s.Message = core.Converged, c.excuse()
			if ending == blocked {
				s.Status, s.Message = core.Stalled, "the steps end at the edge of the domain; state the domain with Over or SubjectTo"
			}
		}
		if copy(x, s.Start); s.X != nil {
			copy(x, s.X)
			if moved := floats.Distance(x, s.Start, 2); moved > 0 && ending != ranAway {
				length = 1e-2 * moved
			}
		}
	}
	if s.Status == core.Running {
		s.Status, s.Message = core.Stalled, "restarts of the r-algorithm did not settle"
	}
}

// firstStep guesses the distance to a solution.
func (f *field) firstStep() float64 {
	for _, guess := range []float64{f.Radius / 2, kernel.Norm(f.p), math.Abs(f.value) / f.slope} {
		if guess > 0 && guess < inf {
			return guess
		}
	}
	return 1
}

// nearlyFeasible reports whether a descent ended on the constraints, and not
// outside them for want of steeper normals.
func (f *field) nearlyFeasible() bool {
	inside := f.depth <= 1e-7*(kernel.Norm(f.p)+floats.Distance(f.p, f.Start, 2))
	if inside && f.pressed != nil {
		if x := f.Set.Projected(f.p); f.feasible(x) {
			f.consider(x, f.f(x, nil))
		}
	}
	return inside
}

type ending int

const (
	settled ending = iota
	blocked        // by the edge of the domain
	ranAway
	exhausted
)

// descend is one run of the r-algorithm from x. It steps against the direction
// until that turns, then shrinks space along the change in direction, which
// flattens the kink or the steep wall just crossed. It has settled when f varies
// over its steps by only the given share of the tolerance.
func (f *field) descend(x []float64, h, share float64) ending {
	n := f.n
	space := newMetric(n)
	g, next, d, trial := make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n)
	f.at(x, g)
	far := 1e20 * (h + kernel.Norm(x))
	calm, idle, edge, record := 0, 0, 0, inf
	for range space.patience() {
		if !space.direction(d, g) {
			return settled
		}
		travelled, slope := 0.0, kernel.Dot(d, g)
		steps := 0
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
				if steps < 60 {
					continue
				}
				f.at(x, next)
				break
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
			size = max(math.Abs(f.Answer.F), 1e-12*f.scale())
		}
		if calm++; travelled*slope > share*f.Tol*size && travelled*kernel.Norm(d) > 1e-15*kernel.Norm(x) {
			calm = 0
		}
		if idle++; f.merit < record-f.Tol*size {
			record, idle = f.merit, 0
		}
		if calm > 5+n/4 || idle > 200+20*n || f.settled(1e-3) {
			if edge > 0 {
				return blocked
			}
			return settled
		}
		floats.Sub(g, next)
		h *= space.shrink(g)
		g, next = next, g
	}
	return exhausted
}
