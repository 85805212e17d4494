package viz

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/plot/vg"

	"github.com/subgradient/subgradient/subgrad/internal/core"
	"github.com/subgradient/subgradient/subgrad/internal/text"
)

// Chart starts a plain figure of y against x.
func Chart() Figure { return Figure{} }

// counted pairs each value with its place, from 1.
func counted(ys []float64) []point {
	points := make([]point, len(ys))
	for i, y := range ys {
		points[i] = xy(float64(i+1), y)
	}
	return points
}

// paired adds a layer that draws the points (xs[i], ys[i]).
func (f Figure) paired(method string, xs, ys []float64, build func(*scene, []point)) Figure {
	if xs != nil && len(xs) != len(ys) {
		return f.broken(method, "there are %d values of x and %d of y", len(xs), len(ys))
	}
	points, counts := zip(xs, ys), xs == nil
	return f.with(method, func(s *scene) {
		if counts {
			s.againstK()
		}
		build(s, points)
	})
}

func (s *scene) againstK() {
	s.x.suggest("k", unset)
	s.x.whole = true
}

// plotData draws a curve through data, which Slopes may fit.
func (s *series) plotData(points []point) {
	if s.data = points; len(points) > 0 {
		s.add(stroke(thick, points))
	}
}

// Line joins the points (xs[i], ys[i]). A nil xs counts k = 1, 2, …, as a trace
// does. NaN and ±Inf leave a gap.
func (f Figure) Line(xs, ys []float64) Figure {
	return f.paired("Line", xs, ys, func(s *scene, points []point) { s.curve("").plotData(points) })
}

// Scatter marks the points (xs[i], ys[i]). A nil xs counts from 1.
func (f Figure) Scatter(xs, ys []float64) Figure {
	return f.paired("Scatter", xs, ys, func(s *scene, points []point) { s.scatter("", points) })
}

func (s *scene) scatter(name string, points []point) {
	m := cloud(symbol(s.turn)%ring, points)
	added := s.coloured(name)
	if added.data = points; len(points) > 0 {
		added.add(m)
	}
}

func cloud(s symbol, points []point) mark {
	m := spots(s, 3.4, points...)
	if len(points) > 100 {
		m.size, m.faint = 2.4, true
	}
	return m
}

// Classes is Scatter with a colour and a symbol for each value of labels.
func (f Figure) Classes(xs, ys, labels []float64) Figure {
	if len(labels) != len(ys) || slices.ContainsFunc(labels, math.IsNaN) {
		return f.broken("Classes", "each of the %d points needs a label that is a number; there are %d labels", len(ys), len(labels))
	}
	labels = slices.Clone(labels)
	return f.paired("Classes", xs, ys, func(s *scene, points []point) {
		classes := map[float64][]point{}
		for i, class := range labels {
			classes[class] = append(classes[class], points[i])
		}
		for _, class := range slices.Compact(slices.Sorted(slices.Values(labels))) {
			s.scatter("class "+number(class), classes[class])
		}
	})
}

func number(v float64) string {
	if v < 0 {
		return "−" + text.Number(-v)
	}
	return text.Number(v)
}

// Stems draws the entries of a vector, counted from 1, as stems from zero. An
// entry that is zero gets no dot, so a sparse vector looks sparse.
func (f Figure) Stems(x []float64) Figure {
	points := counted(x)
	return f.with("Stems", func(s *scene) {
		s.x.suggest("i", unset)
		s.y.suggest("xᵢ", unset)
		s.x.whole = true
		s.x.include(0.5)
		s.x.include(float64(len(points)) + 0.5)
		rounding := 0.0
		for _, p := range points {
			if core.Finite(p.Y) {
				rounding = max(rounding, 1e-12*math.Abs(p.Y))
			}
		}
		tips := slices.DeleteFunc(slices.Clone(points), func(p point) bool { return math.Abs(p.Y) <= rounding })
		heads := spots(symbol(s.turn)%ring, 3.4, tips...)
		if s.turn > 0 {
			heads.size = 2.4 // so that an equal entry beneath still shows
		}
		if len(points) > 200 {
			heads.size = 1.4
		}
		// One comb rather than many strokes, so that a long vector is thinned.
		comb := []point{xy(0.5, 0)}
		for _, p := range tips {
			comb = append(comb, xy(p.X, 0), p, xy(p.X, 0))
		}
		s.coloured("").add(heads, stroke(thin, append(comb, xy(float64(len(points))+0.5, 0))))
	})
}

// HLine draws a horizontal line at y.
func (f Figure) HLine(y float64) Figure {
	return f.with("HLine", func(s *scene) { s.level(s.guide(""), y) })
}

// VLine draws a vertical line at x.
func (f Figure) VLine(x float64) Figure {
	return f.with("VLine", func(s *scene) {
		added := s.guide("")
		s.x.include(x)
		s.whenFramed(func() { added.add(stroke(medium, []point{xy(x, s.y.lo), xy(x, s.y.hi)})) })
	})
}

func (s *scene) guide(name string) *series {
	added := s.plain(name, black)
	added.dashes = dotted
	return added
}

func (s *scene) level(to *series, y float64) {
	s.y.include(y)
	s.whenFramed(func() { to.add(stroke(medium, []point{xy(s.x.lo, y), xy(s.x.hi, y)})) })
}

// Slopes makes both axes logarithmic, fits a line to the later half of each
// curve of data, and gives its slope in the legend: −0.5 is the rate 1/√k.
// Values that have fallen to the level of rounding are left out of the fit.
func (f Figure) Slopes() Figure {
	return f.LogX().LogY().set(func(f *Figure) { f.slopes = true })
}

func (s *scene) fitSlopes() {
	for _, one := range s.series {
		xs, ys := tail(one.data)
		if len(xs) < 2 || xs[0] == xs[len(xs)-1] {
			continue
		}
		intercept, slope := stat.LinearRegression(xs, ys, nil, false)
		fitted := stroke(1.6*heavy, mapped([]float64{slices.Min(xs), slices.Max(xs)}, func(x float64) point {
			return xy(math.Exp(x), math.Exp(intercept+slope*x))
		}))
		fitted.behind, fitted.faint, fitted.dashes = true, true, []vg.Length{}
		one.add(fitted)
		s.annotate(one, "slope "+number(math.Round(100*slope)/100))
	}
}

// tail returns the logarithms of the data in the later half of a logarithmic
// axis, evenly spread along it.
func tail(data []point) (xs, ys []float64) {
	largest := 0.0
	data = slices.DeleteFunc(slices.Clone(data), func(p point) bool {
		if !(p.X > 0 && p.Y > 0 && core.Finite(p.X) && core.Finite(p.Y)) {
			return true
		}
		largest = max(largest, p.Y)
		return p.Y < 1e-13*largest
	})
	if len(data) == 0 {
		return nil, nil
	}
	slices.SortStableFunc(data, byX)
	next := min(math.Sqrt(data[0].X)*math.Sqrt(data[len(data)-1].X), data[max(0, len(data)-3)].X)
	for _, p := range data {
		if p.X >= next {
			xs, ys, next = append(xs, math.Log(p.X)), append(ys, math.Log(p.Y)), 1.01*p.X
		}
	}
	return xs, ys
}

// jagged reports whether a series often turns, by more than rounding.
func jagged(points []point) bool {
	turns := 0
	for i := 2; i < len(points); i++ {
		before, after := points[i-1].Y-points[i-2].Y, points[i].Y-points[i-1].Y
		if before*after < 0 && math.Abs(after) > 1e-9*math.Abs(points[i].Y) {
			turns++
		}
	}
	return turns > len(points)/20
}
