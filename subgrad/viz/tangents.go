package viz

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/subgradient/subgradient/subgrad/internal/core"
)

// slopes returns the derivatives from the left and the right, which for a
// convex function are the ends of ∂f(x).
func (g *graphed) slopes(s *scene, x float64) (lo, hi float64) {
	if g.subdiff != nil {
		if lo, hi, known := g.subdiff(x); known {
			return lo, hi
		}
	}
	value, h := g.open(), 1e-7*(s.x.hi-s.x.lo)
	side := func(h float64) float64 {
		if y := value(x + h); !math.IsNaN(y) {
			return (y - value(x)) / h
		}
		return math.Inf(1) * h
	}
	lo, hi = side(-h), side(h)
	if math.Abs(hi-lo) < 1e-4*(s.y.hi-s.y.lo)/(s.x.hi-s.x.lo) {
		return (lo + hi) / 2, (lo + hi) / 2
	}
	return lo, hi
}

func (s *scene) parabola(at point, slope, curvature float64) [][]point {
	return s.sample(func(x float64) float64 { return at.Y + (x-at.X)*(slope+curvature/2*(x-at.X)) }, true)
}

// Tangents draws the lines whose slopes are subgradients at each x: one where
// the function is smooth, and a fan at a kink. Where there is no subgradient
// a label says so.
func (f Figure) Tangents(xs ...float64) Figure {
	return f.onGraph("Tangents", xs, func(s *scene, _ func(float64) float64, at []point) {
		added := s.coloured("supporting lines")
		if f.subject.subdiff == nil {
			added.name = "tangents"
		}
		s.include(at...)
		s.margin = 0.14
		s.whenFramed(func() {
			var touching []mark
			for _, p := range at {
				lo, hi := f.subject.slopes(s, p.X)
				if lo-hi > 1e-9*min(math.Abs(hi), 1e300) {
					touching = append(touching, spots(square, 3.6, p), caption("no subgradient", p))
					continue
				}
				// The fan is even in the angle seen, which also tames infinite slopes.
				unit := (s.y.hi - s.y.lo) / (s.x.hi - s.x.lo)
				from, to := math.Atan(lo/unit), math.Atan(hi/unit)
				gaps := min(6, math.Ceil((to-from)/0.1-1e-6))
				for i := 0.0; i <= gaps; i++ {
					if angle := from + (to-from)*i/max(gaps, 1); math.Abs(angle) < math.Pi/2 {
						tangent := stroke(1.1, s.parabola(p, unit*math.Tan(angle), 0)...)
						tangent.behind = true
						added.add(tangent)
					}
				}
				touching = append(touching, spots(disc, 3.6, p))
			}
			added.add(touching...)
		})
	})
}

// LineAt draws the line with the given slope through the graph at x, whether
// or not it supports the graph.
func (f Figure) LineAt(x, slope float64) Figure {
	return f.onGraph("LineAt", []float64{x}, func(s *scene, _ func(float64) float64, at []point) {
		added := s.coloured("slope " + number(slope))
		s.margin = 0.14
		s.whenFramed(func() { added.add(stroke(medium, s.parabola(at[0], slope, 0)...), spots(disc, 3.6, at[0])) })
	})
}

// Model draws the quadratic f(x) + g(z − x) + (curvature/2)(z − x)², where g is
// the least subgradient in magnitude. With the smoothness constant it lies above
// the function, and with the strong convexity constant below.
func (f Figure) Model(x, curvature float64) Figure {
	return f.onGraph("Model", []float64{x}, func(s *scene, _ func(float64) float64, at []point) {
		added := s.curve("model with curvature " + number(curvature))
		s.margin = 0.14
		s.whenFramed(func() {
			lo, hi := f.subject.slopes(s, x)
			added.add(stroke(thick, s.parabola(at[0], min(hi, max(lo, 0)), curvature)...), spots(disc, 3.6, at[0]))
		})
	})
}

// Chord joins the points of the graph at a and b.
func (f Figure) Chord(a, b float64) Figure {
	return f.onGraph("Chord", []float64{a, b}, func(s *scene, _ func(float64) float64, at []point) {
		s.kindred("chord").add(stroke(thick, at), spots(disc, 3.6, at...))
	})
}

// Jensen compares f(Σθᵢxᵢ) with Σθᵢf(xᵢ), inside the hull of the graph's points
// at xs. The weights are scaled to sum to 1; nil weights are equal.
func (f Figure) Jensen(xs, weights []float64) Figure {
	if weights = slices.Clone(weights); weights == nil {
		weights = slices.Repeat([]float64{1}, len(xs))
	}
	total := floats.Sum(weights)
	if len(weights) != len(xs) || !(total > 0) || !core.Finite(total) || slices.Min(weights) < 0 {
		return f.broken("Jensen", "the %d points need as many weights, nonnegative and not all zero; they have %v", len(xs), weights)
	}
	return f.onGraph("Jensen", xs, func(s *scene, value func(float64) float64, at []point) {
		var mean point
		for i, p := range at {
			mean = xy(mean.X+p.X*weights[i]/total, mean.Y+p.Y*weights[i]/total)
		}
		under := xy(mean.X, value(mean.X))
		slices.SortFunc(at, byX)
		hull := [][]point{append(slices.Clip(at), at[0])}
		s.coloured("").add(mark{kind: area, paths: hull}, stroke(medium, hull...), spots(disc, 3.6, at...))
		s.guide("").add(stroke(medium, []point{mean, under}), spots(disc, 3.6, mean, under),
			caption("Σθᵢf(xᵢ)", mean), caption("f(Σθᵢxᵢ)", under))
	})
}
