package subgrad_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize/convex/lp"
	"pgregory.net/rapid"

	"github.com/subgradient/subgradient/subgrad"
	"github.com/subgradient/subgradient/subgrad/data"
	"github.com/subgradient/subgradient/subgrad/fn"
	"github.com/subgradient/subgradient/subgrad/internal/fixture"
	"github.com/subgradient/subgradient/subgrad/set"
)

func TestAnswersInClosedForm(t *testing.T) {
	c, a := vec(3, 4), vec(2, -1, 0.5)
	corners := [][]float64{{0, 0}, {1, 0}, {0, 1}, {1, 1}}
	var distances []fn.Func
	for _, p := range corners {
		distances = append(distances, fn.L2().Shift(p))
	}
	for name, c := range map[string]struct {
		problem        subgrad.Problem
		fStar          float64
		x, multipliers []float64
	}{
		"ball":             {subgrad.Minimize(fn.Linear(c)).Over(disc), -5, vec(-0.6, -0.8), nil},
		"norm constraint":  {subgrad.Minimize(fn.Linear(c)).SubjectTo(fn.L2().Offset(-1), fn.L1().Offset(-9)), -5, vec(-0.6, -0.8), vec(5, 0)},
		"equality":         {subgrad.Minimize(fn.SumSquares()).Over(set.Hyperplane(c, 25)), 25, c, vec(-2)},
		"indicator":        {subgrad.Minimize(fn.SumSquares().Shift(a).Plus(fn.Indicator(set.Simplex()))), 2.25, vec(1, 0, 0), nil},
		"no interior":      {subgrad.Minimize(fn.SumSquares()).SubjectTo(fn.Linear(c).Offset(-25), fn.Linear(c).Offset(-25).Scale(-1)), 25, c, nil},
		"geometric median": {subgrad.Minimize(fn.Sum(distances...)), 2 * math.Sqrt2, vec(0.5, 0.5), nil},
		"enclosing circle": {subgrad.Minimize(fn.Max(distances...)), math.Sqrt(0.5), vec(0.5, 0.5), nil},
		"analytic centre":  {subgrad.Minimize(fn.NegLog()).Over(set.Simplex().In(4)), 4 * math.Log(4), vec(0.25, 0.25, 0.25, 0.25), nil},
		"log-sum-exp":      {subgrad.Minimize(fn.LogSumExp()).Over(set.Hyperplane(vec(1, 1), 2)), 1 + math.Ln2, vec(1, 1), vec(-0.5)},
		"exponential":      {subgrad.Minimize(fn.Exp().Plus(fn.Linear(vec(-1e3)))), 1e3 * (1 - math.Log(1e3)), vec(math.Log(1e3)), nil},
		"Huber":            {subgrad.Minimize(fn.Huber(1).Residual(mat.NewDense(3, 1, vec(1, 1, 1)), vec(0, 0, 9))), 8.25, vec(0.5), nil},
		"squared norm":     {subgrad.Minimize(fn.Compose(fn.SumSquares(), fn.L1())).Over(set.Hyperplane(c, 8)), 4, vec(0, 2), vec(-1)},
		"hull":             {subgrad.Minimize(fn.Dist(set.Ball(vec(4, 5), 1))).Over(set.Hull(corners...)), 4, vec(1, 1), nil},
		"p-norm":           {subgrad.Minimize(fn.Linear(vec(1, 1))).Over(set.NormBall(3, 1)), -math.Pow(2, 2./3), nil, nil},
		"semidefinite": {subgrad.Minimize(fn.Linear(vec(2, 1, 1, 2))).Over(set.SemidefiniteCone(2)).Over(set.Hyperplane(vec(1, 0, 0, 1), 1)),
			1, vec(0.5, -0.5, -0.5, 0.5), vec(-1)},
		"slack constraints": {subgrad.Minimize(fn.L1()).Over(set.Halfspace(vec(1, 1), 2)).SubjectTo(fn.L2().Offset(-1)), 0, vec(0, 0), vec(0, 0)},
		"mixed units":       {subgrad.Minimize(fn.Linear(vec(0, 1))).SubjectTo(fn.Linear(vec(0, -1)).Offset(1e-3)).Over(set.Box(vec(1e12, -1), vec(2e12, 1))), 1e-3, nil, vec(1)},
		"timestamps":        {subgrad.Minimize(fn.L1().Residual(mat.NewDense(3, 1, vec(1, 1, 1)), vec(1e12+1, 1e12+2, 1e12+4))), 3, vec(1e12 + 2), nil},
		"optimal ray": {subgrad.Minimize(fn.Linear(vec(-1, -0.5, 1, -1))).Over(set.Nonnegative()).
			SubjectTo(rowsAsConstraints(mat.NewDense(3, 4, vec(-1.5, -2, -2, 1.5, 1.5, 1, -1, 1, 2, 1, -1.5, -2)), vec(0.5, 0, 0.5))...), 0, nil, nil},
		"no data":     {subgrad.Minimize(fn.LInf().Affine(data.Random().Matrix(5, 2), nil)), 0, vec(0, 0), nil},
		"constant":    {subgrad.Minimize(fn.Constant(2)).From(c), 2, nil, nil},
		"zero":        {subgrad.Minimize(fn.L1()).From(c), 0, vec(0, 0), nil},
		"zero norm":   {subgrad.Minimize(fn.L2()).From(c), 0, vec(0, 0), nil},
		"zero vertex": {subgrad.Minimize(fn.Linear(c)).Over(set.Nonnegative()).From(c), 0, vec(0, 0), nil},
		"exact fit":   {subgrad.Minimize(fn.LInf().Residual(mat.NewDense(3, 2, vec(1, 0.1, 1, 0.2, 1, 0.3)), vec(1.1, 1.2, 1.3))), 0, vec(1, 1), nil},
		"wide":        {subgrad.Minimize(fn.SumSquares().Residual(data.Random().LeastL1(3, 9))), 0, nil, nil},
		"separable":   {subgrad.Minimize(fn.Hinge().Affine(mat.NewDense(2, 2, vec(1, 2, 2, 1)), nil)), 0, nil, nil},
	} {
		t.Run(name, func(t *testing.T) {
			r := c.problem.MustSolve()
			wantStatus(t, r, subgrad.Optimal)
			if wantNear(t, "F", r.F, c.fStar, 1e-7*math.Abs(c.fStar)+1e-12); r.LowerBound > c.fStar+1e-12*(1+math.Abs(c.fStar)) {
				t.Errorf("the bound %v exceeds %v", r.LowerBound, c.fStar)
			}
			if c.x != nil {
				wantPoint(t, "X", r.X, c.x, 1e-4)
			}
			if c.multipliers != nil {
				wantPoint(t, "multipliers", r.Multipliers, c.multipliers, 1e-4)
			}
		})
	}
}

func TestInfeasibleAndUnbounded(t *testing.T) {
	for _, s := range scales {
		x := fn.Linear(vec(s, 0))
		for _, hide := range []func(fn.Func) fn.Func{func(f fn.Func) fn.Func { return f }, func(f fn.Func) fn.Func { return opaque(f, 2) }} {
			p := subgrad.Minimize(hide(x))
			for _, infeasible := range []subgrad.Problem{
				p.SubjectTo(hide(x.Offset(1)), hide(x.Scale(-1))),
				p.SubjectTo(hide(fn.SumSquares().Offset(s))),
				p.Over(disc).SubjectTo(hide(x.Offset(1.001 * s))),
				p.Over(disc).Over(set.Halfspace(vec(1, 0), -2)),
				p.SubjectTo(fn.Constant(s)),
			} {
				if r := infeasible.MustSolve(); r.Status != subgrad.Infeasible || r.X != nil {
					t.Errorf("%v: want Infeasible, got\n%v", infeasible, r)
				}
			}
			for _, unbounded := range []subgrad.Problem{
				p,
				p.Over(set.Halfspace(vec(1, 1), 1)),
				p.SubjectTo(hide(fn.SumSquares().On(1).Offset(-1))),
				subgrad.Minimize(hide(x.Scale(2).Plus(fn.L1().Scale(s)))),
				subgrad.Minimize(hide(x.Plus(fn.SumSquares().Affine(mat.NewDense(1, 2, vec(1, 1)), nil)))),
			} {
				if r := unbounded.MustSolve(); r.Status != subgrad.Unbounded || r.LowerBound != -inf {
					t.Errorf("%v: want Unbounded, got\n%v", unbounded, r)
				}
			}
		}
	}
	wantStatus(t, subgrad.Minimize(fn.Linear(vec(-1, -1.5))).Over(set.Nonnegative()).SubjectTo(fn.Linear(vec(0, 0.5)).Offset(0.5)).MustSolve(), subgrad.Infeasible)
	rows := rowsAsConstraints(mat.NewDense(5, 3, vec(1, 0.5, -2, 0.5, -1, -0.5, -1, -1, -0.5, 0, -0.5, 2, -0.5, -2, 0.5)), vec(1.5, -1, 0, 0.5, 0))
	wantStatus(t, subgrad.Minimize(fn.Linear(vec(2, -2, -1.5))).Over(set.Nonnegative()).SubjectTo(rows...).MustSolve(), subgrad.Unbounded)
	wantStatus(t, subgrad.Minimize(fn.NegLog()).Over(set.Halfspace(vec(1, 1), -1)).MustSolve(), subgrad.Infeasible)
	// These fall without limit, but along no straight line, or only just.
	for _, p := range []subgrad.Problem{
		subgrad.Minimize(fn.NegLog()).From(vec(1)),
		subgrad.Minimize(fn.Linear(vec(-1, 0))).SubjectTo(fn.SumSquares().On(0).Plus(fn.Linear(vec(0, -1)))),
		subgrad.Minimize(fn.Linear(vec(1, -1e-13)).Offset(1)).Over(set.Nonnegative()),
	} {
		if r := p.MustSolve(); r.Status == subgrad.Optimal || r.Status == subgrad.Converged || r.LowerBound > -inf {
			t.Errorf("there is no minimum:\n%v", r)
		}
	}
}

// Small integer programs are often degenerate, infeasible or unbounded.
func TestAgainstTheSimplexMethod(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m, n := rapid.IntRange(1, 5).Draw(t, "m"), rapid.IntRange(1, 4).Draw(t, "n")
		A, b, c := mat.NewDense(m, n, fixture.Point(t, m*n)), fixture.Point(t, m), fixture.Point(t, n)
		r := subgrad.Minimize(fn.Linear(c)).Over(set.Nonnegative()).SubjectTo(rowsAsConstraints(A, b)...).MustSolve()

		// A far bound on Σx keeps the standard form regular, and shows an unbounded ray.
		const far = 1e6
		standard := mat.NewDense(m+1, n+m+1, nil)
		standard.Copy(A)
		for i := range m + 1 {
			standard.Set(i, n+i, 1)
		}
		copy(standard.RawRowView(m), slices.Repeat(vec(1), n))
		fStar, _, err := lp.Simplex(append(c, make([]float64, m+1)...), standard, append(b, far), 1e-9, nil)
		want := subgrad.Optimal
		switch {
		case err == lp.ErrInfeasible:
			want = subgrad.Infeasible
		case err != nil:
			t.Skip(err)
		case fStar < -1e3:
			want = subgrad.Unbounded
		}
		if r.Status != want || want == subgrad.Optimal && (math.Abs(r.F-fStar) > 1e-7 || r.LowerBound > fStar+1e-8) {
			t.Fatalf("A = %v, b = %v: want %v at %v, got\n%v", A.RawMatrix().Data, b, want, fStar, r)
		}
	})
}

// The two engines share nothing, so each checks the other's bound.
func TestEnginesAgree(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n := rapid.IntRange(1, 4).Draw(t, "n")
		f, c := fixture.Func(t, fixture.Point(t, n)).Plus(fn.L1().Scale(0.1)), fixture.Set(t, n)
		box := set.NormBall(inf, 50)
		known, hidden := subgrad.Minimize(f).Over(c).Over(box).MustSolve(), subgrad.Minimize(opaque(f, n)).Over(c).Over(box).MustSolve()
		tol := 1e-8 * (1 + math.Abs(known.F))
		if !(math.Abs(known.F-hidden.F) <= 200*tol) || known.LowerBound > hidden.F+tol || hidden.LowerBound > known.F+tol {
			t.Fatalf("over %v the engines disagree:\n%v\n%v", c, known, hidden)
		}
	})
}

func TestBoundHoldsWhereverTheRunStops(t *testing.T) {
	for k, family := range families {
		in := family.plant(newDraw(1, k, 8))
		fStar := in.f.Value(in.x)
		for _, iters := range []int{1, 2, 3, 5, 8, 30, 100} {
			if r := in.problem.Iters(iters).MustSolve(); r.Iters > iters || r.LowerBound > fStar+1e-9*math.Abs(fStar) {
				t.Errorf("%s, stopped at %d: the optimum is %v, but\n%v", family.name, iters, fStar, r)
			}
		}
	}
}

// Powers of the year are as collinear as real data get; centring them spans the
// same fits.
func TestPolynomialInRawUnits(t *testing.T) {
	const m, degree = 60, 4
	raw, centred, b := mat.NewDense(m, degree, nil), mat.NewDense(m, degree, nil), data.Random().Vector(m)
	raw.Apply(func(i, j int, _ float64) float64 { return math.Pow(float64(1960+i), float64(j)) }, raw)
	centred.Apply(func(i, j int, _ float64) float64 { return math.Pow(float64(i-30)/30, float64(j)) }, raw)
	for _, loss := range []fn.Func{fn.L1(), fn.LInf(), fn.SumSquares()} {
		want, got := subgrad.Minimize(loss.Residual(centred, b)).MustSolve(), subgrad.Minimize(loss.Residual(raw, b)).MustSolve()
		wantStatus(t, got, subgrad.Optimal)
		wantPoint(t, "value and bound", vec(got.F, got.LowerBound), vec(want.F, want.F), 1e-6*want.F)
	}
}

// Penalties and radii far from the data's scale put the solution far from any
// natural start, and an inflated scale must not excuse a gap.
func TestExtremeWeightsInRawUnits(t *testing.T) {
	table := data.WDBC()
	A, b := table.MustRegression("benign")
	margins, _ := table.Design("benign").Signed().MustBuild()
	for _, s := range scales {
		A, b, hinge := scaledMatrix(s, A), scaled(s, b), fn.Hinge().Affine(scaledMatrix(s, margins), nil)
		for _, weight := range vec(1e-4, 1e3) {
			for _, p := range []subgrad.Problem{
				subgrad.Minimize(hinge.Plus(fn.SumSquares().Scale(weight))),
				subgrad.Minimize(hinge.Plus(fn.L1().Scale(weight))),
				subgrad.Minimize(lasso(A, b, weight)),
				subgrad.Minimize(fn.L2().Residual(A, b)).Over(set.L1Ball(weight)),
				subgrad.Minimize(fn.L1().Residual(A, b)).SubjectTo(fn.SumSquares().Offset(-weight)),
			} {
				if r := p.MustSolve(); r.Status != subgrad.Optimal || r.Gap() > 1e-6*r.F {
					t.Errorf("at scale %g, %v:\n%v", s, p, r)
				}
			}
		}
	}
}

func TestWideAndSparseProblems(t *testing.T) {
	A, b, _ := data.Random().SparseRegression(60, 600, 8, 0.1)
	sparse := data.Random().Sparse(3000, 4000, 0.003)
	labels := each(times(mat.DenseCopyOf(sparse), data.Random().Vector(4000)), func(v float64) float64 { return math.Copysign(1, v) })
	margins := data.MustSigned(sparse, labels)
	rest := make([]int, 599)
	for j := range rest {
		rest[j] = j + 1
	}
	for name, f := range map[string]fn.Func{
		"lasso":           lasso(A, b, floats.Norm(times(A.T(), b), inf)/50),
		"free intercept":  fn.Huber(0.5).Residual(A, b).Plus(fn.L1().On(rest...)),
		"sparse logistic": fn.Logistic().Affine(margins, nil).Plus(fn.L1()),
		"sparse SVM":      svm(margins, 1),
	} {
		r := subgrad.Minimize(f).Tol(1e-9).MustSolve()
		wantStatus(t, r, subgrad.Optimal)
		// Optimality is confirmed by the subdifferential, which the solver never uses.
		if name != "sparse SVM" {
			zero := make([]float64, len(r.X))
			if d := f.Subdiff(r.X).Dist(zero); d > 1e-4*floats.Norm(f.Subgradient(zero), 2) {
				t.Errorf("%s: 0 is %g from the subdifferential", name, d)
			}
		}
	}
}
