package viz

import (
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/subgradient/subgradient/subgrad/fn"
	"github.com/subgradient/subgradient/subgrad/internal/core"
	"github.com/subgradient/subgradient/subgrad/set"
	"github.com/subgradient/subgradient/subgrad/viz/internal/shape"
)

// Plane starts a figure of ℝ², with the same scale on both axes. It shows the
// points and sets that it is given; XRange and YRange choose another window.
func Plane() Figure {
	f := Figure{equal: true}
	return f.with("Plane", func(s *scene) {
		s.x.suggest("x₁", unset)
		s.y.suggest("x₂", unset)
		s.margin = 0.1
	})
}

// Balls draws the unit ball of each norm beside that of its dual norm.
func Balls(norms ...fn.Func) Figure {
	return Row(mapped(norms, func(norm fn.Func) Figure {
		f := Plane().Title(norm.String())
		for i, ball := range []fn.Func{norm, fn.DualNorm(norm)} {
			f = f.with("Balls", func(s *scene) {
				eval := evaluator(ball, 2)
				reach := xy(1/eval([]float64{1, 0}, nil), 1/eval([]float64{0, 1}, nil))
				s.include(reach, r2.Scale(-1, reach))
			}).Sublevel(ball, 1).As([]string{"unit ball", "dual ball"}[i])
		}
		return f.Dashed()
	})...)
}

// located adds a layer that draws at points of the plane.
func (f Figure) located(method string, xs [][]float64, build func(s *scene, at []point)) Figure {
	at := make([]point, len(xs))
	for i, x := range xs {
		if len(x) != 2 {
			return f.broken(method, "a point of the plane has 2 entries, not %d", len(x))
		}
		at[i] = xy(x[0], x[1])
	}
	return f.with(method, func(s *scene) { build(s, at) })
}

func vector(p point) []float64 { return []float64{p.X, p.Y} }

// Point marks x, with a label that may be empty.
func (f Figure) Point(x []float64, label string) Figure {
	return f.located("Point", [][]float64{x}, func(s *scene, at []point) {
		s.plain("", black).add(spots(disc, 3.6, at[0]), caption(label, at[0]))
	})
}

// Points marks several points.
func (f Figure) Points(xs ...[]float64) Figure {
	return f.located("Points", xs, func(s *scene, at []point) { s.plain("", black).add(cloud(disc, at)) })
}

// Segment joins a and b.
func (f Figure) Segment(a, b []float64) Figure {
	return f.located("Segment", [][]float64{a, b}, func(s *scene, at []point) {
		s.coloured("").add(stroke(thick, at), spots(disc, 3.2, at...))
	})
}

// Arrow draws the vector v from the point x, with a label that may be empty.
func (f Figure) Arrow(x, v []float64, label string) Figure {
	return f.located("Arrow", [][]float64{x, v}, func(s *scene, at []point) {
		tip := r2.Add(at[0], at[1])
		s.coloured("").add(mark{kind: arrow, size: thick, paths: [][]point{{at[0], tip}}}, caption(label, tip))
	})
}

// Hyperplane draws the line aᵀx = b.
func (f Figure) Hyperplane(a []float64, b float64) Figure {
	c := set.Hyperplane(a, b)
	return f.with("Hyperplane", func(s *scene) {
		must(c.Err())
		added := s.coloured("")
		c := planar(c)
		s.whenFramed(func() {
			if corners := s.outline(c, point{}); corners != nil {
				from, to := shape.Ends(corners)
				added.add(stroke(medium, []point{from, to}))
			}
		})
	})
}

// Projection joins each x to its nearest point of c.
func (f Figure) Projection(c set.Set, xs ...[]float64) Figure {
	return f.located("Projection", xs, func(s *scene, at []point) {
		added, c := s.plain("", black), planar(c)
		added.dashes = dotted
		for _, x := range at {
			p := projected(c, x)
			added.add(stroke(medium, []point{x, p}), spots(ring, 3.2, x), spots(disc, 3.2, p))
		}
	})
}

// field samples g over the figure.
func (s *scene) field(eval core.Eval) shape.Field {
	x := make([]float64, 2)
	return shape.NewField(func(u point) float64 {
		x[0], x[1] = s.x.at(u.X), s.y.at(u.Y)
		return eval(x, nil)
	})
}

func (s *scene) below(field shape.Field, level float64) [][]point {
	return mapped(field.Below(level), func(loop []point) []point { return mapped(shape.Simplify(loop, 1e-4), s.at) })
}

// Contours draws the level curves of g: the given ones in colour, or else
// about ten in grey, evenly spaced.
func (f Figure) Contours(g fn.Func, levels ...float64) Figure {
	levels = slices.Clone(levels)
	return f.with("Contours", func(s *scene) {
		eval, m := evaluator(g, 2), mark{kind: line, behind: true, size: 0.6}
		var added *series
		if len(levels) == 0 {
			added = s.plain("", grey)
		} else {
			added = s.coloured(g.String() + " = " + strings.Join(mapped(levels, number), ", "))
			m.size = medium
			s.search(func(p point) bool { return eval(vector(p), nil) <= slices.Max(levels) })
		}
		s.whenFramed(func() {
			field, levels := s.field(eval), levels
			if len(levels) == 0 {
				levels = field.Levels(10)
			}
			for _, level := range levels {
				m.paths = append(m.paths, s.below(field, level)...)
			}
			added.add(m)
		})
	})
}

// Sublevel shades {x : g(x) ≤ level}, for g convex or not.
func (f Figure) Sublevel(g fn.Func, level float64) Figure {
	return f.with("Sublevel", func(s *scene) {
		if math.IsNaN(level) {
			fail("the level is NaN")
		}
		s.shade(s.coloured(g.String()+" ≤ "+number(level)), evaluator(g, 2), level)
	})
}

// shade draws {eval ≤ level}.
func (s *scene) shade(to *series, eval core.Eval, level float64) {
	s.search(func(p point) bool { return eval(vector(p), nil) <= level })
	s.whenFramed(func() {
		if loops := s.below(s.field(eval), level); loops != nil {
			to.add(mark{kind: area, paths: loops}, stroke(medium, loops...))
		} else if to.name != "" {
			to.name += " (no interior in view)"
		}
	})
}

// search makes room for a region known only by a test, if it is bounded and
// near enough to the origin to be found.
func (s *scene) search(inside func(point) bool) {
	const n = 24
	for reach := 2.0; reach < 1000 && !(s.x.fixed && s.y.fixed); reach *= 3 {
		var found []point
		cut := false
		for i := -n; i <= n; i++ {
			for j := -n; j <= n; j++ {
				if p := xy(reach*float64(i)/n, reach*float64(j)/n); inside(p) {
					found, cut = append(found, p), cut || max(i, -i, j, -j) == n
				}
			}
		}
		if len(found) > 1 && !cut {
			s.include(found...)
			return
		}
	}
}
