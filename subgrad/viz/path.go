package viz

import (
	"maps"
	"math"
	"slices"

	"github.com/subgradient/subgradient/subgrad"
	"github.com/subgradient/subgradient/subgrad/fn"
	"github.com/subgradient/subgradient/subgrad/internal/core"
	"github.com/subgradient/subgradient/subgrad/set"
	"github.com/subgradient/subgradient/subgrad/viz/internal/shape"
)

const (
	shownSteps       = 40  // how many steps of a path get dots
	shownProjections = 10  // how many projections are drawn
	animatedSteps    = 150 // how many are animated
)

// Path draws the iterates of runs in two variables, over the contours and the
// feasible set of the first one's problem. For runs in one variable it draws
// them on the objective's graph.
func Path(results ...*subgrad.Result) Figure {
	f := Plane().needs("Path", results)
	if f.err != nil || len(results) == 0 {
		return f
	}
	r := results[0]
	if len(r.Trace.X) > 0 && len(r.Trace.X[0]) == 1 {
		return Chart().with("Path", func(s *scene) { s.margin = 0.2 }).Func(r.Objective).Color(7).Runs(results...)
	}
	return f.Contours(r.Objective).feasible(core.Set(r.Set), r.Constraints).Runs(results...)
}

func (f Figure) feasible(c core.Set, constraints []fn.Func) Figure {
	if len(constraints) > 0 {
		violation := fn.Max(constraints...)
		if c.Err() == nil && !c.IsWhole() {
			violation = violation.Plus(fn.Indicator(set.Set(c)))
		}
		f = f.Sublevel(violation, 0)
	} else if c.Err() == nil && !c.IsWhole() {
		f = f.Set(set.Set(c))
	} else {
		return f
	}
	return f.As("feasible set")
}

// Runs draws the iterates of runs, from a hollow start to a diamond at the best
// point. The first ten projected steps are shown in two parts: out of the set,
// and dotted back to it. A run in one variable is drawn at (x, f(x)).
func (f Figure) Runs(results ...*subgrad.Result) Figure {
	if f = f.needs("Runs", results); f.err != nil {
		return f
	}
	trails := make([]trail, len(results))
	for i, name := range runNames(results) {
		r := results[i]
		if len(r.Trace.X) == 0 && len(r.Trace.F) > 0 {
			return f.broken("Runs", "run %d kept no iterates; solve it with KeepIterates", i+1)
		}
		if len(r.Trace.X) > 0 && len(r.Trace.X[0]) > 2 {
			return f.broken("Runs", "run %d has %d variables; a path needs 1 or 2", i+1, len(r.Trace.X[0]))
		}
		trails[i] = trailOf(name, r)
	}
	return f.with("Runs", func(s *scene) {
		for _, t := range trails {
			t.draw(s)
		}
	})
}

// Trail joins points of your own in order, as Runs does iterates.
func (f Figure) Trail(xs ...[]float64) Figure {
	return f.located("Trail", xs, func(s *scene, at []point) { trail{points: at}.draw(s) })
}

// Animate sends a dot along the first 150 steps of each path, again and again.
// It needs no JavaScript. PNG and PDF show the whole path, still.
func (f Figure) Animate() Figure { return f.set(func(f *Figure) { f.animated = true }) }

type trail struct {
	name     string
	points   []point
	best     []point
	outside  map[int]point // where step k landed before its projection
	diverged bool
}

func trailOf(name string, r *subgrad.Result) trail {
	place := func(x []float64, f float64) point {
		if len(x) == 1 {
			return xy(x[0], f)
		}
		return xy(x[0], x[1])
	}
	t := trail{name: name, outside: map[int]point{}, diverged: r.Status == subgrad.Diverged}
	for k, x := range r.Trace.X {
		t.points = append(t.points, place(x, r.Trace.F[k]))
	}
	if len(r.X) > 0 {
		t.best = []point{place(r.X, r.F)}
	}
	if r.Method != subgrad.Subgradient().String() && r.Method != subgrad.Gradient().String() {
		return t
	}
	for k, g := range r.Trace.G[:max(0, min(len(r.Trace.G), len(t.points)-1, shownSteps))] {
		if len(g) == 2 {
			from, alpha := t.points[k], r.Trace.Step[k]
			landed := xy(from.X-alpha*g[0], from.Y-alpha*g[1])
			if len(t.outside) < shownProjections && shape.Distance(landed, t.points[k+1]) > 1e-6*alpha*math.Hypot(g[0], g[1]) {
				t.outside[k] = landed
			}
		}
	}
	return t
}

func (t trail) draw(s *scene) {
	added := s.coloured(t.name)
	if len(t.points) == 0 {
		return
	}
	path := stroke(medium, t.points)
	if t.diverged { // later steps would only blot the picture
		path = stroke(medium, t.points[:min(len(t.points), shownSteps)])
	}
	path.faint = s.animated
	marks := []mark{path, spots(disc, 2.3, t.points[:min(len(t.points), shownSteps)]...)}
	for _, k := range slices.Sorted(maps.Keys(t.outside)) {
		out, back := stroke(thin, []point{t.points[k], t.outside[k]}), stroke(1.1, []point{t.outside[k], t.points[k+1]})
		out.faint, back.dashes = true, dotted
		marks = append(marks, out, back)
	}
	marks = append(marks, spots(ring, 4, t.points[0]), spots(diamond, 4, t.best...))
	if s.animated {
		if pieces := shape.Pieces(t.points[:min(len(t.points), animatedSteps+1)]); pieces != nil {
			marks = append(marks, mark{kind: motion, size: thick, paths: pieces[:1]})
		}
	}
	if t.diverged { // the window holds the first steps, not the overflow
		s.include(t.points[:min(len(t.points), 6)]...)
		s.whenFramed(func() { added.add(marks...) })
		return
	}
	added.add(marks...)
}
