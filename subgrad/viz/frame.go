package viz

import (
	"math"
)

// frame settles the axes.
func (s *scene) frame() {
	for _, one := range s.series {
		for _, m := range one.marks {
			for _, path := range m.paths {
				s.include(path...)
			}
		}
	}
	s.x.suggest("x", linear)
	s.y.suggest("y", linear)
	s.x.fit(s.margin / 2)
	for _, f := range s.tall {
		for _, x := range s.abscissae() {
			s.y.include(f(x))
		}
	}
	if s.equal && s.x.scale == linear && s.y.scale == linear {
		s.framePlane()
		return
	}
	s.y.fit(s.margin * 1.25)
}

// framePlane gives a unit the same length on both axes. An axis that is free
// grows until the picture is at least square and has its full height; then the
// data area shrinks to fit.
func (s *scene) framePlane() {
	s.x.spacing = 50
	spans := [2]float64{}
	for i, a := range []*axis{&s.x, &s.y} {
		if a.least > a.most {
			a.least, a.most = -1.6, 1.6
		}
		if spans[i] = a.most - a.least; a.fixed {
			spans[i] = a.hi - a.lo
		}
	}
	size := max(spans[0], spans[1])
	if size == 0 {
		size = 2
	}
	for _, a := range []*axis{&s.x, &s.y} {
		a.least, a.most = a.least-0.14*size, a.most+0.14*size
		a.fit(0)
	}
	// Only a window too thin to draw overrides a range that was asked for.
	grow := func(a *axis, span float64) {
		if a.fixed {
			span /= 5
		}
		if room := (span - (a.hi - a.lo)) / 2; room > 0 {
			a.span(a.lo-room, a.hi+room)
		}
	}
	grow(&s.x, s.y.hi-s.y.lo)
	grow(&s.y, (s.x.hi-s.x.lo)*s.y.length/s.x.length)
	aspect := (s.x.hi - s.x.lo) / (s.y.hi - s.y.lo)
	s.x.length = min(s.x.length, s.y.length*aspect)
	s.y.length = s.x.length / aspect
}

// abscissae returns evenly spaced points across the figure, with 0 among them
// if it is in sight, since that is where functions do odd things.
func (s *scene) abscissae() []float64 {
	const n = 240
	xs := make([]float64, n+1)
	for i := range xs {
		xs[i] = s.x.at(float64(i) / n)
		if s.x.scale == linear && math.Abs(xs[i]) <= (s.x.hi-s.x.lo)/(2*n) && i > 0 && i < n {
			xs[i] = 0
		}
	}
	xs[0], xs[n] = s.x.lo, s.x.hi
	return xs
}
