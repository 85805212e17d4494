package check

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/subgradient/subgradient/subgrad/fn"
	"github.com/subgradient/subgradient/subgrad/internal/core"
	"github.com/subgradient/subgradient/subgrad/internal/nearest"
	"github.com/subgradient/subgradient/subgrad/internal/text"
	"github.com/subgradient/subgradient/subgrad/set"
)

// tangent works out f(x) + gᵀ(z − x) ≤ f(z).
func tangent(f *function, fx float64, g, x, z []float64) sides {
	d := minus(z, x)
	if g == nil || norm(d) == 0 {
		return silent
	}
	fz := f.value(z)
	return sides{fx + floats.Dot(g, d), fz, rounding*magnitude(fx, fz) + norm(g)*(looseness*norm(d)+rounding*norm(x)+f.margin(x)), norm(d)}
}

// ray returns points x + t·d at every scale of t.
func ray(x, d []float64) (points [][]float64) {
	length := norm(d)
	for t := 1e12; t > 1e-20 && length > 0; t /= 3 {
		points = append(points, along(x, t/length, d))
	}
	return points
}

func last(t trial) []float64 { return t.p[len(t.p)-1] }

// Subgradient tests f(z) ≥ f(x) + gᵀ(z − x) for all z; the witness is a z that
// breaks it. With g = 0 that is the test 0 ∈ ∂f(x). The verdict is exact unless
// f involves an oracle, whose values are then searched.
func Subgradient(f fn.Func, x, g []float64) *Report {
	statement := text.Vector(g) + " is a subgradient of %s at " + text.Vector(x)
	return about(f, statement, func(f *function, statement string) *Report {
		point("x", x, f.dim())
		point("g", g, core.Dim{N: len(x)})
		return subgradient(statement, f, x, g, 1)
	})
}

func subgradient(statement string, f *function, x, g []float64, effort float64) *Report {
	fx := f.value(x)
	if fx == inf {
		r := decided(statement)
		r.Slack = -inf
		return r.refute(newRegion(len(x), set.Whole(), f).members[0], "f(x) = ∞: outside the domain there is no subgradient.")
	}
	below := claim{statement: statement, over: set.Whole(), f: f, letters: "xz", fixed: x, effort: effort, witness: last,
		sides: func(t trial) sides { return tangent(f, fx, g, x, t.p[1]) },
		explain: func(_ trial, at sides) string {
			line, value := apart(at.left, at.right)
			return fmt.Sprintf("f(z) = %s is below f(x) + gᵀ(z − x) = %s", value, line)
		},
	}
	// The line rises above f along the way from ∂f(x) to g.
	if all := f.Subdiff(x); all.Err() != nil {
		quietly(func() { below.first = ray(x, minus(g, nearestSlope(f, x, g))) })
	} else if all.IsEmpty() { // at a vertical tangent, a short enough step breaks any line
		for t := 1e-8; t > 1e-280; t *= 1e-4 {
			for i := range 2 * min(len(x), 60) {
				below.first = append(below.first, along(x, t, axis(len(x), i)))
			}
		}
	} else {
		away := minus(g, all.Project(g))
		below.first = ray(x, away)
		// Contains forgives much when x is far out, so f's values have a say too.
		breaks := func(z []float64) bool { return tangent(f, fx, g, x, z).excess() > 0 }
		if all.Contains(g) && (norm(away) <= looseness*norm(g) || !slices.ContainsFunc(below.first, breaks)) {
			r := decided(statement)
			r.Where = "∂f(x) = " + brief(all, "the set that the calculus gives")
			return r
		}
	}
	for i := range 2 * min(len(x), 60) {
		for _, t := range []float64{1, 1e-3, 1e-5, 1e-7} {
			below.first = append(below.first, along(x, t, axis(len(x), i)))
		}
	}
	return below.test()
}

// slopeBeside is the subgradient that f returns just beside x, along d. For a
// convex f it is all but the element of ∂f(x) that lies farthest along d.
func slopeBeside(f *function, x, d []float64) []float64 {
	length := norm(x)
	if length == 0 {
		length = 1e-3
	}
	_, g := f.slope(along(x, 1e-10*length/max(norm(d), 1e-300), d))
	return g
}

// nearestSlope estimates the projection of g onto an oracle's ∂f(x).
func nearestSlope(f *function, x, g []float64) []float64 {
	return nearest.InHull(g, func(d []float64) (point, ray []float64) { return slopeBeside(f, x, d), nil })
}

// firstOrder claims that the subgradients that oracle returns are f's.
func firstOrder(name, statement string, oracle, f *function, c set.Set) claim {
	return claim{name: name, statement: statement, over: c, f: f, dim: oracle.dim(), letters: "xy",
		sides: func(t trial) sides {
			fx, g := oracle.slope(t.p[0])
			if oracle != f {
				fx = f.value(t.p[0])
			}
			return tangent(f, fx, g, t.p[0], t.p[1])
		},
		explain: func(t trial, at sides) string {
			_, g := oracle.slope(t.p[0])
			line, value := apart(at.left, at.right)
			return fmt.Sprintf("g(x) = %s, and f(y) = %s is below f(x) + g(x)ᵀ(y − x) = %s", text.Vector(g), value, line)
		},
	}
}

// Oracle tests that at every x in c the g that f returns is a subgradient of
// f's own values: f(y) ≥ f(x) + gᵀ(y − x) on c. The witness is x.
func Oracle(f fn.Func, c set.Set) *Report {
	return about(f, "%s returns a subgradient at every point", func(f *function, statement string) *Report {
		return firstOrder("", statement, f, f, c).test()
	})
}

// OracleFor tests that f is an oracle for the function want on c, as the parts
// "values", which must agree, and "subgradients", where any one of want's is
// right. Only want's values are used.
func OracleFor(f, want fn.Func, c set.Set) *Report {
	return about(want, "the oracle is right for %s", func(want *function, statement string) *Report {
		f := functionOf(f)
		values := claim{name: "values", statement: "it returns f(x)", over: c, dim: join(f.dim(), want.dim()), letters: "x",
			sides: func(t trial) sides {
				got, wanted := f.value(t.p[0]), want.value(t.p[0])
				if math.IsInf(got-wanted, 0) && far(t) {
					return silent
				}
				return equality(got, wanted)
			},
			explain: func(t trial, _ sides) string {
				got, wanted := apart(f.value(t.p[0]), want.value(t.p[0]))
				return fmt.Sprintf("the oracle returns %s, but f(x) = %s", got, wanted)
			},
		}
		return All(statement, values.test(), firstOrder("subgradients", "it returns a g in ∂f(x)", f, want, c).test())
	})
}

// Subdiff tests that s is ∂f(x), as the parts "nothing extra" and "nothing
// missing". The witness is a vector that is in one set and not the other.
func Subdiff(f fn.Func, x []float64, s set.Set) *Report {
	return about(f, "the set is the subdifferential of %s at "+text.Vector(x), func(f *function, statement string) *Report {
		point("x", x, join(f.dim(), dimOf(s)))
		s := s.In(len(x))
		const extra, missing = "every g in the set is a subgradient", "every subgradient is in the set"
		if all := f.Subdiff(x); all.Err() == nil {
			all = all.In(len(x))
			return All(statement,
				subset(extra, s, all, "g", "g is in the set but is no subgradient").named("nothing extra"),
				subset(missing, all, s, "g", "g is a subgradient that the set lacks").named("nothing missing"))
		}
		inside, outside := candidates(f, x, s)
		return All(statement, each(extra, f, x, inside, true).named("nothing extra"), each(missing, f, x, outside, false).named("nothing missing"))
	})
}

// candidates returns vectors in s, and likely subgradients that are not.
func candidates(f *function, x []float64, s set.Set) (inside, outside [][]float64) {
	n := len(x)
	likely := [][]float64{make([]float64, n)}
	space := newRegion(n, set.Whole(), nil)
	for range 20 {
		quietly(func() { likely = append(likely, slopeBeside(f, x, space.direction())) })
	}
	excludes := func([]float64) bool { return true }
	if !s.IsEmpty() {
		in := newRegion(n, s, nil)
		excludes = func(g []float64) bool { return gap(in, g) > 1e-4*(norm(g)+in.reach) }
		for i := range 2*min(n, 20) + 20 {
			d := axis(n, i)
			if i >= 2*min(n, 20) {
				d = in.direction()
			}
			g := in.place(along(in.members[0], 100*(in.reach+1), d), in.members[0])
			inside = append(inside, g)
			likely = append(likely, along(g, 1e-3*(norm(g)+max(in.reach, 1e-3)), d))
		}
	}
	for _, g := range likely {
		if g != nil && excludes(g) {
			outside = append(outside, g)
		}
	}
	return inside, outside
}

// each tests that all the vectors are subgradients at x, or that none is.
func each(statement string, f *function, x []float64, vectors [][]float64, want bool) *Report {
	r := &Report{Claim: statement, Holds: true, Where: "vectors in and around the set"}
	for _, g := range vectors {
		r.Tried++
		switch one := subgradient(statement, f, x, g, 0.25); {
		case one.Err != nil || one.crashed:
			return one
		case want && !one.Holds:
			r.Slack = one.Slack
			return r.refute(g, "g = %s is in the set but is no subgradient. %s", text.Vector(g), one.Reason)
		case !want && one.Holds:
			r.refute(g, "g = %s is not in the set, yet no z shows that it is no subgradient.", text.Vector(g)).Exact = false
			return r
		}
	}
	return r
}

// Descent tests that f falls from x along d: f′(x; d) < 0, which is the
// report's Value. For an oracle that is a difference quotient. The witness is
// a point x + td that is no lower than x.
func Descent(f fn.Func, x, d []float64) *Report {
	statement := text.Vector(d) + " is a descent direction of %s at " + text.Vector(x)
	return about(f, statement, func(f *function, statement string) *Report {
		point("x", x, f.dim())
		point("d", d, core.Dim{N: len(x)})
		fx, r := f.value(x), decided(statement)
		require(core.Finite(fx), "f(x) is %v", fx)
		// The shortest step whose effect rounding does not hide.
		z, allowance := x, 0.0
		for t := 1e-9 * max(norm(x), 1e-3) / norm(d); t*norm(d) < 1e3*max(norm(x), 1); t *= 4 {
			z = along(x, t, d)
			rise := f.value(z) - fx
			if r.Value = rise / t; math.Abs(rise) > 1e3*rounding*math.Abs(fx) {
				break
			}
			r.Value = 0
		}
		if all := f.Subdiff(x); all.Err() == nil && !all.IsEmpty() {
			r.Value, allowance = all.Support(d), rounding*norm(d)*core.Set(all).Size()
		} else {
			r.Exact = false
		}
		r.Slack, r.Where = slackOf(r.Value, 0, allowance), "f′(x; d) = "+text.Number(r.Value)
		if r.Slack <= 0 {
			there, here := apart(f.value(z), fx)
			r.refute(z, "f does not fall: it is %s at x, and %s a short step along d.", here, there)
		}
		return r
	})
}
