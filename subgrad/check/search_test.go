package check_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/subgradient/subgradient/subgrad/check"
	"github.com/subgradient/subgradient/subgrad/fn"
	"github.com/subgradient/subgradient/subgrad/set"
)

func TestSubtleFalsehoodsAreRefuted(t *testing.T) {
	for _, n := range []int{1, 2, 10, 50} {
		t.Run(fmt.Sprint(n), func(t *testing.T) {
			x, c := gaussian(1, n), gaussian(2, n)
			A := matrix(3, 2*n, n)
			b := mat.NewVecDense(2*n, nil)
			b.MulVec(A, mat.NewVecDense(n, x))
			floats.Add(b.RawVector().Data[:n+1], gaussian(4, n+1)) // leaves n − 1 kinks at x
			bowl := fn.Quadratic(spectrum(n, 1, 10), c, 0)
			for _, f := range []fn.Func{bowl, fn.L1(), fn.LogSumExp(), fn.L1().Residual(A, b.RawVector().Data)} {
				all := f.Subdiff(x)
				d := gaussian(5, n)
				far := floats.AddScaledTo(make(vector, n), f.Subgradient(x), 1, d)
				edge := all.Project(far)
				wrong := floats.AddScaledTo(make(vector, n), edge, 1e-4/all.Dist(far), floats.SubTo(d, far, edge))
				for _, f := range []fn.Func{f, opaque(f, n)} {
					holds(t, check.Subgradient(f, x, edge))
					refuted(t, check.Subgradient(f, x, wrong), "is below")
				}
			}
			refuted(t, check.Oracle(fn.Oracle(n, func(x, g vector) float64 {
				copy(g, bowl.Subgradient(x))
				g[n-1] += 1e-4
				return bowl.Value(x)
			}), whole), "is below")

			L := bowl.Smoothness()
			holds(t, check.Smooth(bowl, whole, L))
			r := refuted(t, check.Smooth(bowl, whole, 0.99*L), "gradients")
			refuted(t, r.Part("upper model"), "left side")
			holds(t, check.StronglyConvex(bowl, whole, 1))
			refuted(t, check.StronglyConvex(bowl, whole, 1.01), "should differ")
			for _, f := range []fn.Func{fn.L1().In(n), fn.Linear(c), fn.MaxAffine(A, nil), fn.Huber(1).In(n), fn.LogSumExp().In(n)} {
				holds(t, check.Lipschitz(f, whole, f.Lipschitz()))
				r := refuted(t, check.Lipschitz(f, whole, 0.99*f.Lipschitz()), "values")
				refuted(t, r.Part("values"), "left side")
				refuted(t, r.Part("subgradients"), "left side")
			}
			holds(t, check.Lipschitz(fn.L2().Affine(A, nil), whole, norm2(A)))
			refuted(t, check.Lipschitz(values(n, fn.L2().Affine(A, nil).Value), whole, 0.99*norm2(A)), "values")

			Q := spectrum(n, -0.02, 10)
			saddle := values(n, func(x vector) float64 { v := mat.NewVecDense(n, x); return mat.Inner(v, Q, v) })
			refuted(t, check.Convex(saddle, whole), "θf(x)")
			dented := values(n, func(x vector) float64 {
				return floats.Dot(x, x) + 1e-3*math.Exp(-math.Pow((x[n-1]-0.7)/0.02, 2))
			})
			refuted(t, check.Convex(dented, whole), "θf(x)")
			refuted(t, check.Convex(dented, set.NormBall(inf, 2)), "θf(x)")
		})
	}
}

func norm2(A mat.Matrix) float64 {
	var svd mat.SVD
	svd.Factorize(A, mat.SVDNone)
	return svd.Values(nil)[0]
}

func TestScaleChangesNoVerdict(t *testing.T) {
	const n = 3
	x := vector{1, 0, -2}
	for _, c := range []struct{ height, width, offset, shift float64 }{
		{1e8, 1, 0, 0}, {1e-8, 1, 0, 0}, {1, 1e8, 0, 0}, {1, 1e-8, 0, 0}, {1, 1, 1e8, 0}, {1, 1, 0, 1e8}, {1e-8, 1e8, 0, 0}, {1, 1, -1e8, 1e4},
	} {
		t.Run(fmt.Sprint(c), func(t *testing.T) {
			centre := slices.Repeat(vector{c.shift}, n)
			stretch := mat.NewDiagDense(n, slices.Repeat(vector{1 / c.width}, n))
			dress := func(f fn.Func) fn.Func { return f.Affine(stretch, nil).Shift(centre).Scale(c.height).Offset(c.offset) }
			at, slope := floats.AddScaledTo(make(vector, n), centre, c.width, x), c.height/c.width
			for _, f := range []fn.Func{dress(fn.L1()), dress(fn.SumSquares()), dress(fn.L2()), dress(fn.Huber(1))} {
				for _, over := range []set.Set{whole, set.Ball(centre, 3*c.width)} {
					holds(t, check.Characterizations(opaque(f, n), over))
				}
				g := f.Subgradient(at)
				holds(t, check.Subgradient(opaque(f, n), at, g))
				g[0] += slope / 20
				refuted(t, check.Subgradient(f, at, g), "is below")
				refuted(t, check.Subgradient(opaque(f, n), at, g), "is below")
			}
			ball := set.Ball(centre, 3*c.width)
			holds(t, check.Lipschitz(dress(fn.L2()), whole, slope))
			refuted(t, check.Lipschitz(dress(fn.L2()), whole, 0.99*slope), "values")
			holds(t, check.Smooth(dress(fn.SumSquares()), whole, 2*slope/c.width))
			holds(t, check.StronglyConvex(dress(fn.SumSquares()), ball, 2*slope/c.width))
			refuted(t, check.StronglyConvex(dress(fn.SumSquares()), ball, 2.02*slope/c.width), "should differ")
			refuted(t, check.Concave(dress(fn.L1()), ball), "θf(x)")
			holds(t, check.ConvexSet(ball))
			holds(t, check.Projection(ball.Project, ball))
		})
	}
}

func TestCancellationAndOverflowRefuteNothing(t *testing.T) {
	for _, f := range []func(float64) float64{
		func(x float64) float64 { return math.Sqrt(1+x*x) - 1 },
		func(x float64) float64 { return (1e8+x*x)*0.7 - 0.7e8 },
		func(x float64) float64 { return x*x - 2e4*x + 1e8 },
		func(x float64) float64 { return math.Log(1 + math.Exp(-x)) },
		func(x float64) float64 { return math.Log(math.Exp(x) + math.Exp(2*x)) },
		func(x float64) float64 { return math.Exp(x) - 1 - x },
		func(x float64) float64 { return math.Cosh(3*x) - 1 },
		func(x float64) float64 { return (x + 0.1) - x },
	} {
		holds(t, check.Convex(scalar(f), whole))
	}
	softmax := fn.Oracle(3, func(x, g vector) float64 {
		for i, v := range x {
			g[i] = math.Exp(v)
		}
		sum := floats.Sum(g)
		floats.Scale(1/sum, g)
		return math.Log(sum)
	})
	holds(t, check.Oracle(softmax, whole))
	holds(t, check.OracleFor(softmax, fn.LogSumExp(), whole))
	holds(t, check.Inequality("the gap to the tangent", whole, func(x, y vector) (float64, float64) {
		return 0, floats.Dot(y, y) - floats.Dot(x, x) - 2*floats.Dot(x, floats.SubTo(make(vector, len(x)), y, x))
	}))
	holds(t, check.Identity("the expanded square", whole, func(x, y vector) (float64, float64) {
		return squared(x, y), floats.Dot(x, x) - 2*floats.Dot(x, y) + floats.Dot(y, y)
	}))
}

func TestSearchIsRepeatable(t *testing.T) {
	first, second := check.Convex(scalar(math.Sin), whole), check.Convex(scalar(math.Sin), whole)
	if first.String() != second.String() || !slices.Equal(first.Witness, second.Witness) {
		t.Errorf("two searches differ:\n%v\n%v", first, second)
	}
}

func BenchmarkConvex(b *testing.B) {
	for _, n := range []int{2, 10, 50} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			for b.Loop() {
				check.Convex(fn.L1().In(n), whole)
			}
		})
	}
}
