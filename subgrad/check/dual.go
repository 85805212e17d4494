package check

import (
	"fmt"
	"math"
	"slices"

	"github.com/subgradient/subgradient/subgrad"
	"github.com/subgradient/subgradient/subgrad/internal/text"
	"github.com/subgradient/subgradient/subgrad/set"
)

// dual returns inf L(·, λ) as the solver finds it, and the size of its terms.
func (q *program) dual(lambda []float64) (value, size float64) {
	best, err := subgrad.Minimize(q.lagrangian(lambda).Func).Over(q.inner).Tol(1e-9).Solve()
	must(err)
	if best.Status == subgrad.Unbounded {
		return -inf, 0
	}
	require(best.X != nil, "the Lagrangian could not be minimised at λ = %s: %s", text.Vector(lambda), best.Message)
	return best.F, q.size(best.X, lambda)
}

// onMultipliers tests a claim about the dual function at λ ≥ 0, first at the
// optimal multipliers. Each case may cost a solve, so there are few.
func (q *program) onMultipliers(statement string, optimal []float64, judge func(lambda []float64) (at sides, how string)) *Report {
	m := len(q.constraints)
	require(m > 0, "the problem has no constraint with a multiplier")
	lo := make([]float64, m)
	for i, free := range q.equality {
		if free {
			lo[i] = -inf
		}
	}
	prices := newRegion(m, set.Box(lo, slices.Repeat([]float64{inf}, m)), nil)
	r := &Report{Claim: statement, Holds: true, Slack: inf, Where: "multipliers λ"}
	for i := 0; r.Tried < 60; i++ {
		lambda := rounded(prices.draw(), 2)
		if len(optimal) == m && i%4 == 0 {
			lambda = prices.place(along(optimal, float64(i)/100*norm(optimal), prices.direction()), nil)
		} else if length := norm(lambda); length > 1e3 || length > 0 && length < 1e-3 {
			continue
		}
		r.Tried++
		at, how := judge(lambda)
		if r.Slack = min(r.Slack, slackOf(at.left, at.right, at.allowance)); r.Slack < 0 {
			return r.refute(lambda, "At λ = %s, %s.", text.Vector(lambda), how)
		}
	}
	return r
}

func valueOf(dual func([]float64) float64, lambda []float64) float64 {
	defer blame(lambda)
	return number(dual(slices.Clone(lambda)), "the dual function", lambda)
}

// WeakDuality tests dual(λ) ≤ f* for all λ that are dual feasible; the witness is
// a λ. dual is your formula for the dual function, or nil to have the
// Lagrangian minimised numerically.
func WeakDuality(p subgrad.Problem, dual func(lambda []float64) float64) *Report {
	const statement = "weak duality: the dual function never exceeds f*"
	return onProgram(statement, p, func(q *program) *Report {
		best := q.primal()
		require(best.X != nil, "no feasible point was found: %v", best.Status)
		return q.onMultipliers(statement, best.Multipliers, func(lambda []float64) (sides, string) {
			var value float64
			if dual != nil {
				value = valueOf(dual, lambda)
			} else {
				value, _ = q.dual(lambda)
			}
			bound, feasible := apart(value, best.F)
			return sides{left: value, right: best.F, allowance: accuracy * (q.size(best.X, lambda) + accuracy)},
				fmt.Sprintf("the dual function is %s, above the feasible value %s", bound, feasible)
		})
	})
}

func (q *program) primal() *subgrad.Result {
	best, err := subgrad.Minimize(q.f.Func).Over(q.whole).SubjectTo(q.given...).Solve()
	must(err)
	return best
}

// DualFunction tests that dual(λ) is inf L(·, λ), which may be −Inf, for all λ
// that are dual feasible. The witness is a λ.
func DualFunction(p subgrad.Problem, dual func(lambda []float64) float64) *Report {
	const statement = "the formula is the dual function, inf L(·, λ)"
	return onProgram(statement, p, func(q *program) *Report {
		require(dual != nil, "%w", errNil)
		return q.onMultipliers(statement, nil, func(lambda []float64) (sides, string) {
			got := valueOf(dual, lambda)
			want, size := q.dual(lambda)
			is, should := apart(got, want)
			return sides{left: math.Abs(slackOf(got, want, 0)), allowance: 10 * accuracy * (size + math.Abs(want) + accuracy)},
				fmt.Sprintf("the formula gives %s, but inf L = %s", is, should)
		})
	})
}
