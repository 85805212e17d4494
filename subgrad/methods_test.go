package subgrad_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/subgradient/subgradient/subgrad"
	"github.com/subgradient/subgradient/subgrad/data"
	"github.com/subgradient/subgradient/subgrad/fn"
	"github.com/subgradient/subgradient/subgrad/set"
	"github.com/subgradient/subgradient/subgrad/step"
)

// wantLoop compares a run, iterate by iterate, with a plain loop from x.
func wantLoop(t *testing.T, p subgrad.Problem, x []float64, next func(k float64, x []float64) []float64) {
	t.Helper()
	const K = 20
	r := p.From(x).Iters(K).MustSolve()
	if len(r.Trace.X) != K {
		t.Fatalf("the run ended early:\n%v", r)
	}
	for k, got := range r.Trace.X {
		if floats.Distance(got, x, inf) > 1e-9 {
			t.Fatalf("%v, %v: iterate %d is %v, want %v", r.Method, r.Rule, k+1, got, x)
		}
		x = next(float64(k+1), x)
	}
}

func each(x []float64, h func(float64) float64) []float64 {
	y := make([]float64, len(x))
	for i, v := range x {
		y[i] = h(v)
	}
	return y
}

func sign(v float64) float64 { return math.Copysign(math.Ceil(min(math.Abs(v), 1)), v) }

func shrink(x []float64, by float64) []float64 {
	return each(x, func(v float64) float64 { return sign(v) * max(0, math.Abs(v)-by) })
}

func TestProjectedLoop(t *testing.T) {
	A, b := data.Random().LeastL1(3, 8)
	var start, nullspace mat.Dense
	if err := start.Solve(A, mat.NewDense(3, 1, b)); err != nil {
		t.Fatal(err)
	}
	if err := nullspace.Solve(A, A); err != nil { // Aᵀ(AAᵀ)⁻¹A
		t.Fatal(err)
	}
	// Each equation twice over makes A rank-deficient, and changes nothing.
	var twice mat.Dense
	twice.Stack(A, scaledMatrix(2, A))
	p := subgrad.Minimize(fn.L1()).Over(set.Affine(&twice, slices.Concat(b, scaled(2, b)))).Step(step.Size(0.1).OverK())
	wantLoop(t, p, mat.Col(nil, 0, &start), func(k float64, x []float64) []float64 {
		g := each(x, sign)
		return along(x, -0.1/k, along(g, -1, times(&nullspace, g)))
	})
}

func TestFarthestProjectionLoop(t *testing.T) {
	sets := []set.Set{set.Ball(vec(0, 0), 1), set.Halfspace(vec(-1, 0), -0.99), set.Halfspace(vec(0.2, -1), 0.1)}
	wantLoop(t, subgrad.Feasible(sets...), vec(-3, 8), func(_ float64, x []float64) []float64 {
		return slices.MaxFunc(sets, func(a, b set.Set) int { return int(sign(a.Dist(x) - b.Dist(x))) }).Project(x)
	})
}

func rowsAsConstraints(A *mat.Dense, b []float64) (gs []fn.Func) {
	for i, v := range b {
		gs = append(gs, fn.Linear(A.RawRowView(i)).Offset(-v))
	}
	return gs
}

func TestConstrainedLoop(t *testing.T) {
	A, b, c, _ := data.Random().LP(12, 3)
	p := subgrad.Minimize(fn.Linear(c)).SubjectTo(rowsAsConstraints(A, b)...).Step(step.Size(1).OverK()).ConstraintStep(step.Polyak(-1e-3))
	wantLoop(t, p, vec(5, 5, 5), func(k float64, x []float64) []float64 {
		excess := along(times(A, x), -1, b)
		if i := floats.MaxIdx(excess); excess[i] > 0 {
			a := A.RawRowView(i)
			return along(x, -(excess[i]+1e-3)/floats.Dot(a, a), a)
		}
		return along(x, -1/k, c)
	})
}

func TestGradientLoops(t *testing.T) {
	Q, b, _ := data.Random().Quadratic(5, 200)
	f, start := fn.Quadratic(Q, b, 0), vec(1, 2, 3, 4, 5)
	gradient := func(x []float64) []float64 { return along(times(Q, x), 1, b) }
	p := subgrad.Minimize(f).Using(subgrad.Gradient())
	L := mat.Norm(Q, 2) // Frobenius, until the power iteration below
	for v, i := start, 0; i < 5000; i++ {
		v = times(Q, scaled(1/floats.Norm(v, 2), v))
		L = floats.Norm(v, 2)
	}
	wantLoop(t, p, start, func(_ float64, x []float64) []float64 { return along(x, -1/L, gradient(x)) })
	wantLoop(t, p.Step(step.Exact()), start, func(_ float64, x []float64) []float64 {
		g := gradient(x)
		return along(x, -floats.Dot(g, g)/floats.Dot(g, times(Q, g)), g)
	})
	wantLoop(t, p.Step(step.Backtracking().Alpha(0.3).Beta(0.8)), start, func(_ float64, x []float64) []float64 {
		g, size := gradient(x), 1.0
		for f.Value(along(x, -size, g)) > f.Value(x)-0.3*size*floats.Dot(g, g) {
			size *= 0.8
		}
		return along(x, -size, g)
	})
	wantLoop(t, p.Over(set.Nonnegative()), start, func(_ float64, x []float64) []float64 {
		return each(along(x, -1/L, gradient(x)), func(v float64) float64 { return max(v, 0) })
	})
}

func TestProximalLoops(t *testing.T) {
	A, b, _ := data.Random().SparseRegression(8, 12, 3, 0.1)
	const lambda = 0.2
	residual := func(x []float64) []float64 { return along(times(A, x), -1, b) }
	smooth := func(x []float64) float64 { return floats.Dot(residual(x), residual(x)) / 2 }
	prox := func(v []float64, size float64) []float64 {
		return shrink(along(v, -size, times(A.T(), residual(v))), size*lambda)
	}
	backtrack := func(v []float64, size float64) float64 {
		for ; ; size /= 2 {
			d := along(prox(v, size), -1, v)
			if smooth(prox(v, size)) <= smooth(v)+floats.Dot(times(A.T(), residual(v)), d)+floats.Dot(d, d)/(2*size) {
				return size
			}
		}
	}
	var svd mat.SVD
	svd.Factorize(A, mat.SVDNone)
	fixed, start := math.Pow(svd.Values(nil)[0], -2), data.Random().Vector(12)
	p := subgrad.Minimize(lasso(A, b, lambda))

	ista := p.Using(subgrad.ProximalGradient())
	wantLoop(t, ista, start, func(_ float64, x []float64) []float64 { return prox(x, fixed) })
	wantLoop(t, ista.Step(step.Backtracking()), start, func(_ float64, x []float64) []float64 { return prox(x, backtrack(x, 1)) })

	momentum := func(size float64, search func([]float64, float64) float64) func(float64, []float64) []float64 {
		previous := start
		return func(k float64, x []float64) []float64 {
			v := along(x, (k-2)/(k+1), along(x, -1, previous))
			previous, size = x, search(v, size)
			return prox(v, size)
		}
	}
	fista := p.Using(subgrad.Accelerated())
	wantLoop(t, fista, start, momentum(fixed, func(_ []float64, size float64) float64 { return size }))
	wantLoop(t, fista.Step(step.Backtracking()), start, momentum(1, backtrack))
}

// The objective's terms note when they are drawn, so the plain loop can replay them.
func TestStochasticLoop(t *testing.T) {
	const m, batch = 200, 4
	A, b := data.Random().LAD(m, 3)
	var drawn []int
	terms := make([]fn.Func, m)
	for i := range terms {
		terms[i] = fn.Oracle(3, func(x, g []float64) float64 {
			drawn = append(drawn, i)
			r := floats.Dot(A.RawRowView(i), x) - b[i]
			floats.AddScaled(g, sign(r), A.RawRowView(i))
			return math.Abs(r)
		})
	}
	for _, method := range []subgrad.Method{subgrad.Stochastic(batch), subgrad.Stochastic(batch).WithoutReplacement().Seed(7)} {
		drawn = nil
		solve := func(f fn.Func) *subgrad.Result {
			return subgrad.Minimize(f).Using(method).Step(step.Size(1e-3)).Iters(m / batch).MustSolve()
		}
		byTerms, byRows := solve(fn.Sum(terms...)), solve(fn.L1().Residual(A, b))
		if want := m + 2*m; len(drawn) != want { // the batches, and f at the first and last iterates
			t.Fatalf("the terms were called %d times, want %d", len(drawn), want)
		}
		batches, x := slices.Concat(drawn[:batch], drawn[batch+m:2*m]), vec(0, 0, 0)
		for k := range byTerms.Trace.X {
			wantPoint(t, "by terms", byTerms.Trace.X[k], x, 1e-12)
			wantPoint(t, "by rows", byRows.Trace.X[k], x, 1e-12)
			g := vec(0, 0, 0)
			for _, i := range batches[k*batch : (k+1)*batch] {
				g = along(g, sign(floats.Dot(A.RawRowView(i), x)-b[i]), A.RawRowView(i))
			}
			x = along(x, -1e-3*m/batch, g)
		}
		slices.Sort(batches)
		if distinct := len(slices.Compact(batches)); (distinct == m) != (byRows.Method != "stochastic subgradient method, batch 4") {
			t.Errorf("%s drew %d distinct parts in a pass", byRows.Method, distinct)
		}
	}
}

func TestFullBatchIsTheSubgradientMethod(t *testing.T) {
	p := subgrad.Minimize(svm(svmData(), 1)).Step(step.Size(1e-3).OverSqrtK()).Iters(30)
	wantPoint(t, "F", p.Using(subgrad.Stochastic(569).WithoutReplacement()).MustSolve().Trace.F, p.MustSolve().Trace.F, 1e-9)
}

// For ‖x − a‖² the Lagrangian's minimiser is a − (λc + νe)/2.
func TestDualLoop(t *testing.T) {
	a, c, e := vec(3, 1, -2), vec(1, 1, 0), vec(1, -1, 1)
	argmin := func(m []float64) []float64 { return along(along(a, -m[0]/2, c), -m[1]/2, e) }
	p := subgrad.Minimize(fn.SumSquares().Shift(a)).SubjectTo(fn.Linear(c).Offset(-1)).Over(set.Hyperplane(e, 3)).Step(step.Size(0.3))
	for _, method := range []subgrad.Method{subgrad.DualSubgradient(), subgrad.DualSubgradient().Minimizer(argmin)} {
		r := p.Using(method).Iters(120).MustSolve()
		m := vec(0, 0)
		for k := range 30 {
			x := argmin(m)
			wantPoint(t, "x", r.Trace.X[k], x, 1e-9)
			wantPoint(t, "multipliers", r.Trace.Multipliers[k], m, 1e-9)
			m = vec(max(0, m[0]+0.3*(floats.Dot(c, x)-1)), m[1]+0.3*(floats.Dot(e, x)-3))
		}
		wantCertified(t, r, 7.5)
		wantPoint(t, "multipliers", r.Multipliers, vec(3, -2), 1e-6)
		wantPoint(t, "X", r.X, argmin(vec(3, -2)), 1e-6)
		wantPoint(t, "Average", r.Average, r.X, 0.1)
	}
	sloppy := subgrad.DualSubgradient().Minimizer(func(m []float64) []float64 { return along(argmin(m), 3, vec(1, -1, -2)) })
	if r := p.Using(sloppy).Iters(50).MustSolve(); r.LowerBound > 7.5 {
		t.Errorf("an inexact minimiser gave the bound %v", r.LowerBound)
	}
}
