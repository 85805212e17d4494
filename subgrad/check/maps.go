package check

import (
	"fmt"

	"gonum.org/v1/gonum/floats"

	"github.com/subgradient/subgradient/subgrad/fn"
	"github.com/subgradient/subgradient/subgrad/internal/core"
	"github.com/subgradient/subgradient/subgrad/internal/text"
	"github.com/subgradient/subgradient/subgrad/set"
)

// agreement is how closely a map of the user's must match the true one. It
// leaves room for an answer that is found by bisection.
const agreement = 1e-7

// Projection tests that project maps each x to the nearest point p of c, as the
// parts "in the set", "obtuse angle" and "nonexpansive". The witness is x.
func Projection(project func(x []float64) []float64, c set.Set) *Report {
	statement := "the map P is the projection onto " + brief(c, "the set")
	return guarded(statement, func(*Report) *Report {
		require(project != nil, "%w", errNil)
		target := regions(c)
		P := func(x []float64) (p []float64, in *region, allowance float64) {
			p, in = image("P(x)", x, project), target(len(x))
			return p, in, agreement * (norm(x) + in.reach + in.size)
		}
		part := func(name, statement, letters string, judge func(trial) sides, how func(trial, sides) string) *Report {
			return claim{name: name, statement: statement, over: set.Whole(), dim: dimOf(c), letters: letters, effort: 0.3, sides: judge,
				explain: func(t trial, at sides) string {
					p, _, _ := P(t.p[0])
					return "P(x) = " + text.Vector(p) + how(t, at)
				}}.test()
		}
		// rival is the point of the set that tells most against P(x).
		rival := func(t trial, p []float64, in *region) []float64 {
			if len(in.onto) == 0 {
				return in.place(along(p, 1, minus(t.p[1], t.p[0])), in.members[0])
			}
			if z := in.place(t.p[0], nil); distance(z, p) > agreement*norm(t.p[0]) {
				return z
			}
			return in.place(t.p[1], nil)
		}
		return All(statement,
			part("in the set", "P(x) ∈ C", "x", func(t trial) sides {
				p, in, allowance := P(t.p[0])
				if len(in.onto) == 0 && distance(p, in.place(p, in.members[0])) <= 100*allowance {
					return sides{}
				}
				return sides{gap(in, p), 0, allowance, 1}
			}, func(trial, sides) string { return " is not in the set" }),
			part("obtuse angle", "(x − P(x))ᵀ(z − P(x)) ≤ 0 for z ∈ C", "xy", func(t trial) sides {
				p, in, allowance := P(t.p[0])
				out, across := minus(t.p[0], p), minus(rival(t, p, in), p)
				return sides{floats.Dot(out, across), 0, allowance * (norm(out) + norm(across)), 0}
			}, func(t trial, at sides) string {
				p, in, _ := P(t.p[0])
				return fmt.Sprintf(", and z = %s gives the product %s", text.Vector(rival(t, p, in)), text.Number(at.left))
			}),
			part("nonexpansive", "‖P(x) − P(y)‖ ≤ ‖x − y‖", "xy", func(t trial) sides {
				p, _, first := P(t.p[0])
				q, _, second := P(t.p[1])
				return sides{distance(p, q), distance(t.p[0], t.p[1]), first + second, 0}
			}, func(_ trial, at sides) string { return "; " + compared(at.left, at.right) }))
	})
}

// Prox tests that prox(x, t) is the z that minimises f(z) + ‖z − x‖²/(2t), for
// t from 0.01 to 100. The witness is x.
func Prox(prox func(x []float64, t float64) []float64, f fn.Func) *Report {
	return about(f, "the map is the prox of %s", func(f *function, statement string) *Report {
		require(prox != nil, "%w", errNil)
		weight := func(t trial) float64 { return rounded([]float64{decade(4*t.theta - 2)}, 2)[0] }
		// points returns the user's answer, and the point that it competes with.
		points := func(t trial) (p, z []float64) {
			x := t.p[0]
			p = image("the prox", x, func(x []float64) []float64 { return prox(x, weight(t)) })
			if len(t.p) == 1 {
				return p, f.Prox(x, weight(t))
			}
			return p, along(p, 1, minus(t.p[1], x))
		}
		cost := func(t trial, z []float64) float64 { return f.value(z) + square(distance(z, t.p[0]))/(2*weight(t)) }
		c := claim{statement: statement, over: set.Whole(), dim: f.dim(), letters: "xy", weighted: true,
			sides: func(t trial) sides {
				p, z := points(t)
				slip := agreement * (norm(t.p[0]) + norm(z))
				if len(t.p) == 1 {
					return sides{distance(p, z), 0, slip + looseness*weight(t), 0}
				}
				at := inequality(cost(t, p), cost(t, z))
				if !core.Finite(at.left) && far(t) {
					return silent
				}
				at.allowance += slip * (distance(p, t.p[0]) + slip) / weight(t)
				return at
			},
			explain: func(t trial, _ sides) string {
				p, z := points(t)
				got, better := apart(cost(t, p), cost(t, z))
				return fmt.Sprintf("t = %v, the map gives %s, where f(z) + ‖z − x‖²/(2t) is %s; at %s it is %s",
					weight(t), text.Vector(p), got, text.Vector(z), better)
			},
		}
		if f.HasProx() {
			c.letters = "x"
		}
		return c.test()
	})
}
