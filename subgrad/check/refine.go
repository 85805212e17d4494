package check

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/subgradient/subgradient/subgrad/internal/core"
)

// refine climbs from each start a little, and from the best of them a long way.
func (s *search) refine(starts []scored) {
	for i := range starts {
		starts[i] = s.wander(s.climb(starts[i], len(s.letters)-1, s.budget(20, 4)), s.budget(40, 0))
	}
	if len(starts) == 0 {
		return
	}
	// The top score often belongs to an extreme size, where all is flat or
	// rounding. The start of the region's own size is tried as well.
	oddness := func(t scored) float64 { return math.Abs(math.Log(s.span(t.trial) / s.reach)) }
	plain := slices.MinFunc(starts, func(a, b scored) int { return cmp.Compare(oddness(a), oddness(b)) })
	slices.SortStableFunc(starts, func(a, b scored) int { return cmp.Compare(b.score, a.score) })
	for _, t := range append([]scored{plain}, starts[:min(2, len(starts))]...) {
		last := len(t.p) - 1
		t = s.climb(t, last, s.budget(300, 6*min(s.n, 60)+40))
		if last > 0 && s.fixed == nil {
			t = s.climb(t, 0, s.budget(100, 30))
			t = s.climb(t, last, s.budget(50, 30))
		}
		s.wander(t, s.budget(100, 5))
	}
}

func (s *search) shifted(t trial, from int, length float64, d []float64) scored {
	t = s.moved(t, from, func(x []float64) []float64 { return along(x, length, d) })
	return scored{t, s.try(t)}
}

// wander keeps the random moves that raise the score. It needs no smoothness.
func (s *search) wander(t scored, moves int) scored {
	for ; moves > 0 && s.found == nil; moves-- {
		next, span := t, s.span(t.trial)
		switch kind := s.rng.IntN(8); {
		case kind == 0 && s.weighted:
			next.theta = min(max(t.theta+s.rng.NormFloat64()*s.decades(-2, -0.5), 0.01), 0.99)
			next.score = s.try(next.trial)
		case kind <= 2 && len(t.p) > 1: // close in on a point between the ends, or draw back
			centre, factor := between(t.p[0], t.p[1], t.theta), s.decades(-1, 0.5)
			if s.fixed != nil {
				centre = s.fixed
			}
			next.trial = s.moved(t.trial, 0, func(x []float64) []float64 { return between(x, centre, factor) })
			next.score = s.try(next.trial)
		default:
			next = s.shifted(t.trial, s.rng.IntN(len(t.p)), span*s.decades(-2.5, 0.5), s.direction())
		}
		if next.score > t.score {
			t = next
		}
	}
	return t
}

// climb moves the points from the given one on by conjugate gradients, with
// slopes from differences. That finds one bad direction among many good ones.
func (s *search) climb(t scored, from, trials int) scored {
	var d, previous []float64
	for length := s.span(t.trial) / 4; trials > 2*s.n && s.found == nil; trials -= 2*s.n + 8 {
		h, slope := min(s.span(t.trial)/100, length/4), make([]float64, s.n)
		for i := range slope {
			e := axis(s.n, 2*i)
			if rise := s.shifted(t.trial, from, h, e).score - s.shifted(t.trial, from, -h, e).score; core.Finite(rise) {
				slope[i] = rise / h
			}
		}
		if d != nil {
			d = along(slope, max(0, floats.Dot(slope, minus(slope, previous))/floats.Dot(previous, previous)), d)
		}
		if d == nil || !(floats.Dot(d, slope) > 0) {
			d = slope
		}
		if previous = slope; !(norm(d) > 0 && norm(d) < inf) {
			break
		}
		next, reached := s.lineSearch(t, from, length, scaled(1/norm(d), d))
		if !(next.score > t.score) {
			break
		}
		t, length = next, reached
	}
	return t
}

// lineSearch brackets the best step along d, and finishes with a parabola.
func (s *search) lineSearch(t scored, from int, length float64, d []float64) (scored, float64) {
	at := func(length float64) scored { return s.shifted(t.trial, from, length, d) }
	best := at(length)
	for i := 0; i < 12 && !(best.score > t.score); i++ {
		length /= 4
		best = at(length)
	}
	beyond := at(2 * length)
	for i := 0; i < 8 && beyond.score > best.score; i++ {
		length *= 2
		best, beyond = beyond, at(2*length)
	}
	if bend := 2*best.score - t.score - beyond.score; bend > 0 && bend < inf {
		peak := length * (1 + (beyond.score-t.score)/(2*bend))
		if top := at(peak); top.score > best.score && peak > 0 {
			return top, peak
		}
	}
	return best, length
}
