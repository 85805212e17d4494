package check

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/subgradient/subgradient/subgrad/internal/core"
	"github.com/subgradient/subgradient/subgrad/internal/text"
	"github.com/subgradient/subgradient/subgrad/set"
)

// A trial is one case of a claim: some points, and a weight θ in (0, 1).
type trial struct {
	p     [][]float64
	theta float64
	in    *region
}

// sides is a claim, left ≤ right, worked out at one trial.
type sides struct {
	left, right float64
	// allowance is the excess that rounding can explain. A strict inequality
	// has a negative one.
	allowance float64
	// unit, if not 0, is what the excess is measured in when trials compete:
	// the distance between the points, say.
	unit float64
}

// silent is the sides of a claim at a trial that it does not cover.
var silent = sides{right: inf}

func (s sides) excess() float64 {
	if s.left == inf && s.right < inf {
		return inf
	}
	return s.left - s.right - s.allowance
}

// A claim is an inequality for all points of a set.
type claim struct {
	name, statement string
	over            set.Set
	f               *function // if not nil, only its domain is searched
	dim             core.Dim  // any further limit on the dimension
	letters         string    // one for each point
	weighted        bool      // θ matters
	fixed           []float64 // if not nil, the first point
	effort          float64   // the share of the usual number of trials; 0 is all

	sides func(trial) sides
	// The rest are optional.
	seed    func(in *region) []float64  // a promising first point, not yet in the region
	lead    func(x []float64) []float64 // a promising direction from x
	first   [][]float64                 // last points to try before any other
	witness func(trial) []float64       // the first point by default
	explain func(trial, sides) string
}

// A search looks for a counterexample in one dimension.
type search struct {
	*claim
	*region
	report *Report
	floor float64 // the largest excess that has proved to be noise
	// starts holds the most promising trial of each size.
	starts   map[int]scored
	found    *scored
	overflow *Report
}

type scored struct {
	trial
	score float64
}

// test searches for a counterexample.
func (c claim) test() *Report {
	return guarded(c.statement, func(r *Report) *Report {
		dims := c.dimensions()
		if c.effort == 0 {
			c.effort = 1
		}
		c.effort /= math.Sqrt(float64(len(dims)))
		r.Exact, r.Tried, r.Slack, r.Where = false, 0, inf, c.where(dims)
		for _, n := range dims {
			s := search{claim: &c, region: newRegion(n, c.over, c.f), report: r, starts: map[int]scored{}}
			if s.run(); s.found != nil {
				return s.refutation()
			}
			if r.Tried == 0 && s.overflow != nil {
				return s.overflow
			}
			if r.Tried == 0 && len(c.letters) > 1 && s.single() {
				r.Tried, r.Slack = 1, 0
			}
		}
		require(r.Tried > 0, "no point was found at which the claim says anything")
		return r
	}).named(c.name)
}

func (c *claim) dimensions() []int {
	dim := dimOf(c.over)
	if c.f != nil {
		dim = join(dim, c.f.dim())
	}
	if c.dim.N > 0 {
		dim = join(dim, c.dim)
	}
	if c.fixed != nil {
		dim = join(dim, core.Dim{N: len(c.fixed)})
	}
	if dim.Open {
		return []int{dim.N, dim.N + 1, dim.N + 2, dim.N + 5}
	}
	return []int{dim.N}
}

func (c *claim) where(dims []int) string {
	points := "points"
	if c.fixed == nil && len(c.letters) > 1 {
		points = map[int]string{2: "pairs of points", 3: "triples of points"}[len(c.letters)]
	}
	if !core.Set(c.over).IsWhole() {
		points += " of " + brief(c.over, "the set")
	}
	return points + " in dimension " + text.List(len(dims), ", ", func(i int) string { return strconv.Itoa(dims[i]) })
}

func (s *search) run() {
	if len(s.onto) > 0 {
		if _, box := core.Set(s.onto[0]).Shape().(core.Box); !box {
			c := *s.claim
			c.effort /= 2
			s.claim = &c
		}
	}
	for _, y := range s.first {
		if y = s.place(y, nil); y != nil {
			t := s.sample()
			t.p[len(t.p)-1] = y
			s.try(t)
		}
	}
	// A few more trials follow a counterexample, in the hope of a plainer one.
	for left, spare := s.budget(2000, 150), 200; left > 0 && spare > 0; left-- {
		t := s.sample()
		score, size := s.try(t), int(math.Floor(math.Log10(s.span(t))))
		if best, ok := s.starts[size]; core.Finite(score) && (!ok || score > best.score) {
			s.starts[size] = scored{t, score}
		}
		if s.found != nil {
			spare--
		}
	}
	var starts []scored
	for _, size := range slices.Sorted(maps.Keys(s.starts)) {
		starts = append(starts, s.starts[size])
	}
	s.refine(starts)
}

// budget is a number of trials that grows with the dimension, up to a point.
func (s *search) budget(base, each int) int {
	return int(s.effort * float64(base+each*min(s.n, 60)))
}

func (s *search) sample() trial {
	t := trial{p: make([][]float64, len(s.letters)), theta: 0.5, in: s.region}
	if t.p[0] = s.fixed; s.fixed == nil {
		t.p[0] = s.draw()
	}
	if s.seed != nil && s.rng.IntN(4) == 0 {
		if x := s.place(s.seed(s.region), t.p[0]); x != nil {
			t.p[0] = x
		}
	}
	for i := 1; i < len(t.p); i++ {
		var d []float64
		if s.lead != nil && s.rng.IntN(4) == 0 {
			quietly(func() { d = s.lead(t.p[0]) })
		}
		t.p[i] = s.near(t.p[0], d)
	}
	if s.weighted && s.rng.IntN(2) == 0 {
		t.theta = float64(1+s.rng.IntN(19)) / 20
	}
	return t
}

// span is the length on which a trial lives: how far apart its points are.
func (s *search) span(t trial) float64 {
	span := norm(t.p[0])
	if len(t.p) > 1 {
		span = distance(t.p[0], t.p[len(t.p)-1])
	}
	if span == 0 {
		return max(s.reach, math.SmallestNonzeroFloat64)
	}
	return span
}

// quietly runs work whose failure is of no consequence.
func quietly(work func()) {
	defer func() { _ = recover() }()
	work()
}

// far reports whether a plain formula might overflow at the trial, as exp does.
func far(t trial) bool {
	return slices.ContainsFunc(t.p, func(x []float64) bool { return floats.Norm(x, inf) > 100 })
}

func (s *search) evaluate(t trial) (result sides) {
	defer func() {
		switch cause := recover(); cause.(type) {
		case nil:
		case notANumber:
			if !far(t) {
				panic(panicAt{cause, t.p[0]})
			}
			s.overflow, result = failure(s.statement, cause, t.p[0]), silent
		default:
			panic(panicAt{cause, t.p[0]})
		}
	}()
	return s.sides(t)
}

// try works out a trial, and returns its score: the higher, the nearer the
// claim is to failing.
func (s *search) try(t trial) float64 {
	at := s.evaluate(t)
	excess := at.excess()
	if !core.Finite(at.right) || !(excess > -inf) {
		return -inf
	}
	s.report.Tried++
	if excess <= 0 {
		s.report.Slack = min(s.report.Slack, max(0, slackOf(at.left, at.right, at.allowance)))
	} else if merit := plainness(t, at); (s.found == nil || merit > s.found.score) && s.confirmed(t, at) {
		s.found = &scored{t, merit}
	} else {
		s.report.Slack, excess = min(s.report.Slack, 0), -excess
	}
	if at.unit > 0 {
		return excess / at.unit
	}
	return excess / (magnitude(at.left, at.right, at.allowance) + math.SmallestNonzeroFloat64)
}

// plainness ranks counterexamples: the best fails clearly, at round numbers of
// an everyday size.
func plainness(t trial, at sides) float64 {
	merit := 1.0
	if at.left < inf && at.allowance >= 0 {
		merit = at.excess() / magnitude(at.left, at.right)
	}
	for _, x := range t.p {
		if length := floats.Norm(x, inf); length > 0 {
			merit /= 1 + square(square(math.Log10(length)))
		}
		if slices.ContainsFunc(x, func(v float64) bool { return 2*v != math.Round(2*v) }) {
			merit /= 4
		}
	}
	return merit
}

func (s *search) refutation() *Report {
	t := s.shortened(s.found.trial)
	at := s.evaluate(t)
	witness := t.p[0]
	if s.witness != nil {
		witness = s.witness(t)
	}
	how := ""
	if s.explain != nil {
		how = s.explain(t, at)
	} else {
		how = compared(at.left, at.right)
	}
	var given []string
	for i, x := range t.p {
		s.report.Points = append(s.report.Points, slices.Clone(x))
		if i > 0 || s.fixed == nil {
			given = append(given, fmt.Sprintf("%c = %s", s.letters[i], text.Vector(x)))
		}
	}
	if s.weighted && strings.Contains(how, "θx") {
		given = append(given, "θ = "+text.Number(t.theta))
	}
	s.report.Slack = at.right - at.left
	return s.report.refute(witness, "At %s, %s.", strings.Join(given, ", "), how)
}

// shortened rounds a counterexample to as few digits as leave it one, so that
// a reader can redo it from the page.
func (s *search) shortened(t trial) trial {
	for digits := 1; digits <= 6; digits++ {
		short, ok := t, false
		quietly(func() {
			short = s.moved(t, 0, func(x []float64) []float64 { return rounded(x, digits) })
			short.theta = min(max(rounded([]float64{t.theta}, digits)[0], 0.01), 0.99)
			at := s.evaluate(short)
			ok = at.excess() > 0 && at.excess() >= s.evaluate(t).excess()/4 && s.confirmed(short, at)
		})
		if ok {
			return short
		}
	}
	return t
}

func rounded(x []float64, digits int) []float64 {
	y := make([]float64, len(x))
	for i, v := range x {
		y[i], _ = strconv.ParseFloat(strconv.FormatFloat(v, 'g', digits, 64), 64)
	}
	return y
}

// moved returns the trial with its free points, from the given one on, changed
// and put back in the region.
func (s *search) moved(t trial, from int, change func([]float64) []float64) trial {
	t.p = slices.Clone(t.p)
	if s.fixed != nil {
		from = max(from, 1)
	}
	for i := from; i < len(t.p); i++ {
		if x := s.place(change(t.p[i]), t.p[i]); x != nil {
			t.p[i] = x
		}
	}
	return t
}
