package subgrad_test

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/subgradient/subgradient/subgrad"
	"github.com/subgradient/subgradient/subgrad/data"
	"github.com/subgradient/subgradient/subgrad/fn"
	"github.com/subgradient/subgradient/subgrad/set"
	"github.com/subgradient/subgradient/subgrad/step"
)

// The values here were computed with NumPy, HiGHS, CVXOPT and scikit-learn.

const (
	trigOptimum  = 16.6937524780
	lassoOptimum = 805850.372374
	svmOptimum   = 26.5370382065
)

func trigData() (*mat.Dense, []float64) {
	A, b := mat.NewDense(30, 4, nil), make([]float64, 30)
	for i := 1; i <= 30; i++ {
		for j := 1; j <= 4; j++ {
			A.Set(i-1, j-1, math.Sin(float64(i*j+i*i)))
		}
		b[i-1] = math.Cos(float64(i * i))
	}
	return A, b
}

func trigProblem() subgrad.Problem {
	return subgrad.Minimize(fn.L1().Residual(trigData())).From(vec(1, 1, 1, 1))
}

func lassoData() (*mat.Dense, []float64) {
	return data.Diabetes().Design("progression").NoIntercept().UnitLength().CenterResponse().MustBuild()
}

func lasso(A mat.Matrix, b []float64, lambda float64) fn.Func {
	return fn.SumSquares().Residual(A, b).Scale(0.5).Plus(fn.L1().Scale(lambda))
}

func svmData() *mat.Dense {
	A, _ := data.WDBC().Design("benign").NoIntercept().Standardize().Signed().MustBuild()
	return A
}

func svm(A mat.Matrix, ridge float64) fn.Func {
	return fn.SumSquares().Scale(ridge / 2).Plus(fn.Hinge().Affine(A, nil))
}

func TestRecurrences(t *testing.T) {
	for _, c := range []struct {
		rule               step.Rule
		second, last, best float64
	}{
		{step.Size(0.01), 30.8325558019, 18.2179775309, 18.2179775309},
		{step.Length(0.02), 31.7310324796, 27.4037591280, 27.4037591280},
		{step.Size(0.1).OverK(), 23.2804966454, 17.0724334867, 17.0724334867},
		{step.Size(0.05).OverSqrtK(), 27.2223963465, 17.0542468396, 17.0143261961},
		{step.Length(0.2).OverSqrtK(), 29.9372439031, 18.8962361983, 18.8962361983},
		{step.Polyak(16.693752), 20.9088842222, 16.7245672261, 16.7202141569},
		{step.PolyakEstimate(1).OverK(), 30.9416605654, 28.1852440804, 28.1852440804},
	} {
		r := trigProblem().Step(c.rule).Iters(25).MustSolve()
		got := vec(r.Trace.F[0], r.Trace.F[1], r.Trace.F[24], r.Trace.FBest[24], r.F, float64(len(r.Trace.F)))
		wantPoint(t, c.rule.String(), got, vec(31.9416605654, c.second, c.last, c.best, c.best, 25), 1e-9)
		wantStatus(t, r, subgrad.IterationLimit)
	}
	wantCertified(t, trigProblem().MustSolve(), trigOptimum)
}

var scales = []float64{1, 1e-6, 1e6}

func TestRealData(t *testing.T) {
	for _, c := range []struct {
		table                    *data.Table
		lad, chebyshev, quantile float64
		ladX, quantileX          []float64
	}{
		{data.Stackloss(), 42.0811594203, 4.7436206066, 8.3616740088, vec(-39.689855, 0.831884, 0.573913, -0.060870), nil},
		{data.Engel(), 17559.9326476, 530.159237264, 3391.98371103, vec(81.482247, 0.560181), vec(67.350872, 0.686299)},
		{data.Diabetes(), 19024.3433032, 125.781513386, 4016.85037847, nil, nil},
	} {
		A, b := c.table.MustRegression(c.table.Names()[0])
		for _, sa := range scales {
			for _, sb := range scales {
				t.Run(fmt.Sprint(c.table.Names()[0], sa, sb), func(t *testing.T) {
					A, b := scaledMatrix(sa, A), scaled(sb, b)
					fit := func(f fn.Func, fStar float64, x []float64) {
						r := subgrad.Minimize(f).MustSolve()
						if wantCertified(t, r, sb*fStar); x != nil {
							wantPoint(t, "x", scaled(sa/sb, r.X), x, 1e-6)
						}
					}
					fit(fn.L1().Residual(A, b), c.lad, c.ladX)
					fit(fn.LInf().Residual(A, b), c.chebyshev, nil)
					fit(fn.QuantileLoss(A, b, 0.9), c.quantile, c.quantileX)
				})
			}
		}
	}
}

func TestLassoAndSVM(t *testing.T) {
	A, b := lassoData()
	for _, s := range scales {
		r := subgrad.Minimize(lasso(scaledMatrix(s, A), scaled(s, b), 100*s*s)).MustSolve()
		wantCertified(t, r, s*s*lassoOptimum)
		if got := floats.Count(func(v float64) bool { return v != 0 }, r.X); got != 5 {
			t.Errorf("at scale %g the lasso has %d non-zeros, want 5: %v", s, got, r.X)
		}
		wantCertified(t, subgrad.Minimize(svm(scaledMatrix(s, svmData()), s*s)).MustSolve(), svmOptimum)
		// With the ridge left alone, the margin becomes all but hard, or all but ignored.
		wantStatus(t, subgrad.Minimize(svm(scaledMatrix(s, svmData()), 1)).MustSolve(), subgrad.Optimal)
	}
}

// maxOracle is the oracle of the largest of some smooth pieces, each of which
// gives its value and then its gradient.
func maxOracle(n int, scale float64, pieces func(x []float64) [][]float64) fn.Func {
	return fn.Oracle(n, func(x, g []float64) float64 {
		all := pieces(x)
		top := all[0]
		for _, piece := range all {
			if piece[0] > top[0] {
				top = piece
			}
		}
		floats.AddScaled(g, scale, top[1:])
		return scale * top[0]
	})
}

func cb2(x []float64) [][]float64 {
	a, b, e := x[0], x[1], 2*math.Exp(x[1]-x[0])
	return [][]float64{{a*a + b*b*b*b, 2 * a, 4 * b * b * b}, {(2-a)*(2-a) + (2-b)*(2-b), 2*a - 4, 2*b - 4}, {e, -e, e}}
}

func lq(x []float64) [][]float64 {
	a, b := x[0], x[1]
	return [][]float64{{-a - b, -1, -1}, {-a - b + a*a + b*b - 1, 2*a - 1, 2*b - 1}}
}

func TestClassicOracles(t *testing.T) {
	for _, c := range []struct {
		pieces func([]float64) [][]float64
		start  []float64
		fStar  float64
	}{{cb2, vec(1, -0.1), 1.9522244939}, {lq, vec(-0.5, -0.5), -math.Sqrt2}} {
		for _, s := range scales {
			for _, unit := range scales {
				f := maxOracle(2, s, c.pieces).Affine(mat.NewDiagDense(2, vec(1/unit, 1/unit)), nil)
				p := subgrad.Minimize(f).From(scaled(unit, c.start))
				r := p.MustSolve()
				wantStatus(t, r, subgrad.Converged)
				wantNear(t, "F", r.F/s, c.fStar, 1e-8)
				if r.LowerBound != -inf {
					t.Errorf("an oracle with no bounded region gave the bound %v", r.LowerBound)
				}
				wantCertified(t, p.Within(10*unit).MustSolve(), s*c.fStar)
				wantCertified(t, p.Over(set.Box(scaled(unit, vec(-5, -5)), scaled(unit, vec(5, 5)))).MustSolve(), s*c.fStar)
			}
		}
	}
}

func TestTinyUnits(t *testing.T) {
	r := subgrad.Minimize(fn.L1().Residual(mat.NewDiagDense(2, vec(1e-5, 1e-5)), vec(1e-5, 2e-5))).MustSolve()
	wantStatus(t, r, subgrad.Optimal)
	wantPoint(t, "x", r.X, vec(1, 2), 1e-12)
}
