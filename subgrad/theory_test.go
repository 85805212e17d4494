package subgrad_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/subgradient/subgradient/subgrad"
	"github.com/subgradient/subgradient/subgrad/data"
	"github.com/subgradient/subgradient/subgrad/fn"
	"github.com/subgradient/subgradient/subgrad/internal/fixture"
	"github.com/subgradient/subgradient/subgrad/set"
	"github.com/subgradient/subgradient/subgrad/step"
)

func random(t *rapid.T) data.Generator {
	return data.Random().Seed(rapid.IntRange(0, 1<<20).Draw(t, "seed"))
}

// wantUnder checks values[k−1] − f* ≤ bound(k), and that no lower bound exceeds f*.
func wantUnder(t rapid.TB, r *subgrad.Result, values []float64, fStar float64, bound func(k int) float64) {
	t.Helper()
	tol := 1e-8 * (1 + math.Abs(fStar))
	for i, v := range values {
		if v-fStar > bound(i+1)+tol {
			t.Fatalf("%s, %v: at k = %d the gap %g exceeds the bound %g", r.Method, r.Rule, i+1, v-fStar, bound(i+1))
		}
	}
	if len(r.Trace.LowerBound) > 0 && slices.Max(r.Trace.LowerBound) > fStar+tol {
		t.Fatalf("%s, %v: the lower bound %v exceeds the optimum %v", r.Method, r.Rule, slices.Max(r.Trace.LowerBound), fStar)
	}
}

func TestSubgradientGuarantees(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		f := fn.L1().Residual(random(t).LAD(12, 3))
		p := subgrad.Minimize(f).Over(fixture.Set(t, 3))
		best := p.MustSolve()
		R, G := floats.Distance(best.Trace.X[0], best.X, 2)+1e-6, f.Lipschitz()
		a := math.Pow10(rapid.IntRange(-3, 1).Draw(t, "decade"))
		rule := rapid.SampledFrom([]step.Rule{
			step.Size(a), step.Length(a), step.Size(a).OverK(), step.Size(a).OverSqrtK(), step.Length(a).OverK(),
			step.Horizon(R, G, 60), step.Polyak(best.F), step.PolyakEstimate(a).OverK(),
		}).Draw(t, "rule")
		r := p.Step(rule).Within(R).Iters(60).Averaged().MustSolve()
		guarantee := func(k int) float64 { return rule.Guarantee(R, G, k) }
		if wantUnder(t, r, r.Trace.FBest, best.F, guarantee); rule.Class() == step.ConstantSize {
			wantUnder(t, r, r.Trace.FAverage, best.F, guarantee)
		}
		if r.LowerBound == -inf {
			t.Fatalf("no lower bound within a radius:\n%v", r)
		}
	})
}

func TestDescentGuarantees(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		A, b := random(t).LAD(10, 4)
		smooth := fn.SumSquares().Residual(A, b).Scale(0.5)
		L, m := smooth.Smoothness(), smooth.StrongConvexity()
		rule, size := step.Size(1/L), 1/L
		if rapid.Bool().Draw(t, "backtracking") {
			rule, size = step.Backtracking(), min(1, 0.5/L)
		}
		run := func(f fn.Func, method subgrad.Method, rule step.Rule, bound func(R, gap, k float64) float64) {
			best, r := subgrad.Minimize(f).MustSolve(), subgrad.Minimize(f).Using(method).Step(rule).Within(100).Iters(80).MustSolve()
			wantUnder(t, r, r.Trace.F, best.F, func(k int) float64 { return bound(floats.Norm(best.X, 2), r.Trace.F[0]-best.F, float64(k-1)) })
		}
		sublinear := func(R, _, k float64) float64 { return R * R / (2 * size * k) }
		run(smooth, subgrad.Gradient(), rule, sublinear)
		run(smooth, subgrad.Gradient(), step.Exact(), func(_, gap, k float64) float64 { return gap * math.Pow(1-m/L, k) })
		run(lasso(A, b, 1), subgrad.ProximalGradient(), rule, sublinear)
		run(lasso(A, b, 1), subgrad.Accelerated(), rule, func(R, gap, k float64) float64 {
			if k == 0 {
				return gap
			}
			return 2 * R * R / (size * (k + 1) * (k + 1))
		})
	})
}

func TestFeasibleGuarantee(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		A, b, _, x := random(t).LP(8, 3)
		var sets []set.Set
		for i := range b {
			sets = append(sets, set.Halfspace(A.RawRowView(i), b[i]))
		}
		start := scaled(5, fixture.Point(t, 3))
		r := subgrad.Feasible(sets...).From(start).Iters(100).MustSolve()
		wantUnder(t, r, r.Trace.FBest, 0, func(k int) float64 { return floats.Distance(start, x, 2) / math.Sqrt(float64(k)) })
		if r.Status == subgrad.Optimal && set.Polyhedron(A, b).Dist(r.X) > 1e-9 {
			t.Fatalf("the point is outside:\n%v", r)
		}
	})
}

// Against the point (1 − ε)x*, a step gains at least ε on a violated constraint
// and the gap less ε on f. So the gap is at most twice the usual guarantee.
func TestConstrainedGuarantee(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		c := random(t).Vector(3)
		c = scaled(1/floats.Norm(c, 2), c) // so f* = −1, G = 1, and 0 is at depth 1
		rule := step.Size(0.5).OverSqrtK()
		r := subgrad.Minimize(fn.Linear(c)).SubjectTo(fn.L2().Offset(-1)).From(vec(0.5, 0, 0)).Within(1.5).Step(rule).Iters(300).MustSolve()
		wantUnder(t, r, r.Trace.FBest, -1, func(k int) float64 { return 2 * rule.Guarantee(1.5, 1, k) })
		if floats.Norm(r.X, 2) > 1 || math.Abs(r.Multipliers[0]-1) > 0.2 {
			t.Fatalf("want a feasible point and a multiplier near 1:\n%v", r)
		}
	})
}

func TestDualGuarantee(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		A, b, c, _ := random(t).LP(5, 2)
		p := subgrad.Minimize(fn.Linear(c)).Over(set.NormBall(inf, 10)).Over(set.Polyhedron(A, b))
		best, rule := p.MustSolve(), step.Length(0.3).OverSqrtK()
		r := p.Using(subgrad.DualSubgradient()).Step(rule).Iters(15).MustSolve()
		R, G := floats.Norm(best.Multipliers, 2), slices.Max(r.Trace.GradNorm)
		if gap := best.F - r.LowerBound; gap > rule.Guarantee(R, G, r.Iters) || gap < -1e-8 {
			t.Fatalf("the dual gap is %g, outside [0, %g]", gap, rule.Guarantee(R, G, r.Iters))
		}
	})
}

func TestStochasticGuaranteeInTheMean(t *testing.T) {
	const m, K, runs = 40, 2000, 20
	A, b := data.Random().LAD(m, 3)
	p := subgrad.Minimize(fn.L1().Residual(A, b))
	best := p.MustSolve()
	R, G := floats.Norm(best.X, 2), math.Sqrt(m)*floats.Norm(A.RawMatrix().Data, 2) // G² = E‖g‖²
	mean := 0.0
	for seed := range runs {
		r := p.Using(subgrad.Stochastic(1).Seed(seed)).Step(step.Horizon(R, G, K)).Iters(K).Averaged().MustSolve()
		mean += (r.Trace.FAverage[K-1] - best.F) / runs
	}
	if bound := R * G / math.Sqrt(K); !(mean > 0 && mean <= bound) {
		t.Errorf("the mean gap is %g, outside (0, %g]", mean, bound)
	}
}

func TestRatesOnRealData(t *testing.T) {
	A, b := lassoData()
	p := subgrad.Minimize(lasso(A, b, 100))
	R, L := floats.Norm(p.MustSolve().X, 2), fn.SumSquares().Residual(A, b).Smoothness()/2
	ista := p.Using(subgrad.ProximalGradient()).Iters(400).MustSolve()
	wantUnder(t, ista, ista.Trace.F, lassoOptimum, func(k int) float64 { return L * R * R / float64(2*(k-1)) })
	fista := p.Using(subgrad.Accelerated()).Iters(400).MustSolve()
	wantUnder(t, fista, fista.Trace.F[1:], lassoOptimum, func(k int) float64 { return 2 * L * R * R / float64((k+1)*(k+1)) })
	wantCertified(t, ista, lassoOptimum)
	wantCertified(t, fista, lassoOptimum)

	// The SVM is 1-strongly convex, where steps 2/(k + 1) give a gap of 2G²/(k + 1).
	r := subgrad.Minimize(svm(svmData(), 1)).Step(step.Size(2).OverK().Offset(1)).Iters(20000).MustSolve()
	G := slices.Max(r.Trace.GradNorm)
	wantUnder(t, r, r.Trace.FBest, svmOptimum, func(k int) float64 { return 2 * G * G / float64(k+1) })
	if early, late := r.Trace.FBest[1999]-svmOptimum, r.F-svmOptimum; late > early/10 || late > 1e-2*svmOptimum {
		t.Errorf("ten times the iterations took the gap from %g only to %g", early, late)
	}
}
