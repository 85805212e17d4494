package check

import (
	"math"
	"slices"

	"github.com/subgradient/subgradient/subgrad/internal/core"
)

// A formula may cancel terms far larger than its result, and nothing outside
// it can know how large. So its rounding is measured: over steps too short for
// any true curvature to show, a fourth difference is all noise.

// confirmed reports whether a trial fails by clearly more than that noise.
func (s *search) confirmed(t trial, at sides) bool {
	const safety = 16
	if at.allowance < 0 {
		return true
	}
	if far(t) && s.f != nil && s.f.facts.Opaque && s.reach < 100 && s.nearOverflow(t) {
		return false
	}
	excess := at.excess()
	return excess == inf || excess > safety*s.floor && excess > safety*s.noise(t, 1e-15, 1e-14, 1e-12, 1e-10)
}

// nearOverflow reports whether f ceases to be finite just beyond the trial.
// Digits are lost before that, as in log(exp(−740)).
func (s *search) nearOverflow(t trial) bool {
	return slices.ContainsFunc(t.p, func(x []float64) bool {
		finite := false
		quietly(func() { finite = core.Finite(s.f.value(scaled(1.1, x))) })
		return !finite
	})
}

// typicalNoise is the median noise at a few trials. It stands in where the
// local measure is blind: √(1 + x²) − 1 is exactly 0 all round a tiny x.
func (s *search) typicalNoise() float64 {
	noises := make([]float64, 7)
	for i := range noises {
		t := s.sample()
		t = s.moved(t, 0, func(x []float64) []float64 { return along(x, s.reach*s.rng.Float64()/4, s.direction()) })
		noises[i] = s.noise(t, 1e-12, 1e-6)
	}
	slices.Sort(noises)
	return noises[len(noises)/2]
}

// noise returns the largest fourth difference of left − right, over steps of
// the given relative sizes. It leaves out the trial itself, which may sit on a
// true jump.
func (s *search) noise(t trial, steps ...float64) (noise float64) {
	for _, h := range steps {
		directions := make([][]float64, len(t.p))
		for i, x := range t.p {
			directions[i] = make([]float64, len(x))
			for j, v := range x {
				if i > 0 || s.fixed == nil {
					directions[i][j] = h * v * (2*s.rng.Float64() - 1)
				}
			}
		}
		difference := 0.0
		quietly(func() {
			sum := 0.0
			for k, weight := range []float64{1, -4, 6, -4, 1} {
				nudged := trial{make([][]float64, len(t.p)), t.theta, t.in}
				for i, x := range t.p {
					nudged.p[i] = along(x, float64(k+1), directions[i])
				}
				at := s.sides(nudged)
				sum += weight * (at.left - at.right)
			}
			difference = math.Abs(sum)
		})
		if core.Finite(difference) {
			noise = max(noise, difference)
		}
	}
	return noise
}
