package check_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/subgradient/subgradient/subgrad/check"
	"github.com/subgradient/subgradient/subgrad/fn"
	"github.com/subgradient/subgradient/subgrad/set"
)

func TestConvexity(t *testing.T) {
	for _, f := range []fn.Func{fn.L1(), fn.Exp(), fn.NegLog(), fn.NegSqrt(), fn.Power(-1), fn.Power(1.5), fn.LogSumExp(), fn.MaxCoord(),
		fn.Logistic(), fn.Linear(vector{1, 2}), fn.Indicator(set.Simplex()), fn.L2().On(0, 3), fn.NegLog().In(12), fn.Dist(interval(0, 1)), fn.Dist(set.L1Ball(1).In(2)).Scale(3)} {
		holds(t, check.Characterizations(f, whole))
		holds(t, check.Quasiconvex(f, whole))
	}
	cube := fn.Oracle(1, func(x, g vector) float64 { g[0] = 3 * x[0] * x[0]; return x[0] * x[0] * x[0] })
	holds(t, check.Characterizations(cube, set.Nonnegative()))
	for _, part := range check.Characterizations(cube, whole).Parts {
		refuted(t, part, "At x")
	}
	r := refuted(t, check.Convex(cube, whole), "θf(x)")
	x, y, m := r.Points[0][0], r.Points[1][0], r.Witness[0]
	if theta := (m - y) / (x - y); m*m*m <= theta*x*x*x+(1-theta)*y*y*y {
		t.Errorf("the witness is below its chord:\n%v", r)
	}
	holds(t, check.Jensen(fn.Exp(), whole))
	refuted(t, check.Jensen(cube, whole), "probabilities")
	holds(t, check.Quasiconvex(cube, whole))
	refuted(t, check.Quasiconvex(scalar(math.Cos), whole), "at both ends")
	refuted(t, check.Concave(fn.L1(), whole), "θf(x)")
	refuted(t, check.Convex(scalar(func(x float64) float64 {
		if math.Abs(x) < 1 {
			return inf
		}
		return 0
	}), whole), "outside the domain")
}

func TestStrictAndStrongConvexity(t *testing.T) {
	for _, f := range []fn.Func{fn.SumSquares(), fn.Power(4), fn.Exp(), fn.NegLog(), fn.Logistic(), fn.SumSquares().Offset(1e8), fn.SumSquares().Scale(1e-8)} {
		holds(t, check.StrictlyConvex(f, whole))
	}
	for _, f := range []fn.Func{fn.L1(), fn.L2().In(3), fn.Huber(1), fn.LogSumExp().In(3), fn.SumSquares().Affine(matrix(1, 2, 3), nil), scalar(math.Sin)} {
		refuted(t, check.StrictlyConvex(f, whole), "θf(x)")
	}
	refuted(t, check.StronglyConvex(fn.Power(4), whole, 1e-3), "should differ")
	refuted(t, check.StronglyConvex(fn.Exp(), whole, 1e-3), "should differ")
}

func TestSlipsAboutFunctions(t *testing.T) {
	for _, f := range []fn.Func{scalar(math.Sqrt), scalar(math.Log), scalar(func(x float64) float64 { return math.Pow(x, 0.99) })} {
		refuted(t, check.Convex(f, set.Nonnegative()), "θf(x)")
		holds(t, check.Concave(f, set.Nonnegative()))
	}
	refuted(t, check.Convex(values(3, countNonzero), whole), "θf(x)")
	r := refuted(t, check.Norm(values(3, countNonzero)), "homogeneous: ")
	holds(t, r.Part("triangle"))

	// PCA: the 2 × 2 matrices of rank at most 1.
	refuted(t, check.ConvexSet(set.Where(4, func(x vector) bool { return math.Abs(x[0]*x[3]-x[1]*x[2]) <= 1e-12*floats.Dot(x, x) })), "is not")

	// Basis pursuit's |β| ≤ z, in the variables (β, z).
	epigraph := set.Where(2, func(x vector) bool { return math.Abs(x[0]) <= x[1] })
	holds(t, check.SameSet(set.Polyhedron(mat.NewDense(2, 2, vector{1, -1, -1, -1}), nil), epigraph))
	refuted(t, check.SameSet(set.Polyhedron(mat.NewDense(2, 2, vector{1, -1, 1, 1}), nil), epigraph), "should not be")

	// −√x has no subgradient at 0, however steep.
	for _, g := range []float64{0, -1, -1e3, -1e30} {
		refuted(t, check.Subgradient(fn.NegSqrt(), vector{0}, vector{g}), "is below")
	}
	holds(t, check.Subdiff(fn.NegSqrt(), vector{0}, set.Empty()).Part("nothing missing"))

	// Backtracking must test g at x − tGₜ(x), not at x − Gₜ(x). Here g = 2x², h = |x| and t = 1/L.
	const size = 0.25
	model := func(reach float64) *check.Report {
		return check.Inequality("the test passes", whole.In(1), func(x vector) (float64, float64) {
			v, slope := x[0], 4*x[0]
			G := (v - fn.L1().Prox(vector{v - size*slope}, size)[0]) / size
			return 2 * (v - reach*G) * (v - reach*G), 2*v*v - size*slope*G + size/2*G*G
		})
	}
	holds(t, model(size))
	refuted(t, model(1), "left side")
}

func TestNorm(t *testing.T) {
	holds(t, check.Norm(fn.Norm(3)))
	holds(t, check.Norm(fn.WeightedL1(1, 2)))
	refuted(t, check.Norm(fn.WeightedL1(1, 0)), "positive: ")
	refuted(t, check.Norm(values(2, func(x vector) float64 { return floats.Norm(x, 0.5) })), "triangle: ")
}

func TestSubgradient(t *testing.T) {
	f, x := fn.WeightedL1(1, 2), vector{3, 0}
	if r := holds(t, check.Subgradient(f, x, vector{1, -2})); !r.Exact {
		t.Error("the calculus should settle it")
	}
	refuted(t, check.Subgradient(f, x, vector{1, 2.1}), "is below")
	refuted(t, check.Subgradient(fn.NegLog(), vector{-1}, vector{1}), "outside the domain")
	refuted(t, check.Subgradient(scalar(func(x float64) float64 { return x*x*x*x - 2*x*x + x/10 }), vector{1}, vector{0.1001}), "is below")

	disc := fn.Indicator(set.Ball(nil, 1))
	holds(t, check.Subgradient(disc, vector{0.6, 0.8}, vector{3, 4}))
	refuted(t, check.Subgradient(disc, vector{0.6, 0.8}, vector{3, 4.01}), "is below")

	// Where the sum rule fails, a subgradient lies outside the sum of the parts' sets.
	left, right := fn.Indicator(set.Ball(vector{-1, 0}, 1)), fn.Indicator(set.Ball(vector{1, 0}, 1))
	holds(t, check.Subgradient(left.Plus(right), vector{0, 0}, vector{0, 1}))
}

func TestOracle(t *testing.T) {
	sign := func(atZero float64) fn.Func {
		return fn.Oracle(3, func(x, g vector) float64 {
			for i, v := range x {
				if g[i] = math.Copysign(1, v); v == 0 {
					g[i] = atZero
				}
			}
			return floats.Norm(x, 1)
		})
	}
	holds(t, check.Oracle(sign(1), whole))
	holds(t, check.OracleFor(sign(-0.5), fn.L1(), whole))
	if r := refuted(t, check.Oracle(sign(1.01), whole), "is below"); !slices.Contains(r.Witness, 0) {
		t.Errorf("the witness is off the kinks:\n%v", r)
	}
	refuted(t, check.OracleFor(sign(2), fn.L1(), whole), "subgradients: ")
	refuted(t, check.OracleFor(sign(0), fn.L1().Offset(1e-4), whole), "values: ")
	allTies := fn.Oracle(20, func(x, g vector) float64 {
		for i, v := range x {
			if v == floats.Max(x) {
				g[i] = 1
			}
		}
		return floats.Max(x)
	})
	refuted(t, check.OracleFor(allTies, fn.MaxCoord(), whole), "subgradients: ")
}

func TestSubdiff(t *testing.T) {
	x, box := vector{3, 0}, func(lo, hi float64) set.Set { return set.Box(vector{1, lo}, vector{1, hi}) }
	for _, f := range []fn.Func{fn.WeightedL1(1, 2), opaque(fn.WeightedL1(1, 2), 2), values(2, fn.WeightedL1(1, 2).Value)} {
		holds(t, check.Subdiff(f, x, box(-2, 2)))
		holds(t, check.Subdiff(f, x, set.Hull(vector{1, 2}, vector{1, -2})))
		refuted(t, check.Subdiff(f, x, box(-2, 2.01)), "nothing extra: ")
		refuted(t, check.Subdiff(f, x, box(-1.99, 2)), "nothing missing: ")
	}
	holds(t, check.Subdiff(fn.L2(), vector{0, 0}, set.Where(2, func(g vector) bool { return floats.Norm(g, 2) <= 1 })))
	holds(t, check.Subdiff(fn.Indicator(set.Nonnegative()), vector{0, 1}, set.Cone(vector{-1, 0})))
	holds(t, check.Subdiff(scalar(func(x float64) float64 { return -math.Abs(x) }), vector{0}, set.Empty()))
	refuted(t, check.Subdiff(fn.L1(), vector{0}, set.Empty()), "nothing missing: ")
	refuted(t, check.Subdiff(opaque(fn.MaxCoord(), 3), vector{1, 1, 1}, set.Hull(vector{1, 0, 0}, vector{0, 1, 0})), "nothing missing: ")
}

func TestPartialMinimumIsAllowedItsError(t *testing.T) {
	f := fn.PartialMin(fn.L1().Affine(mat.NewDense(3, 2, vector{1, 1, 1, -2, 0, 1}), vector{0, 1, 0.5}).Plus(fn.SumSquares()), 1, whole)
	holds(t, check.Convex(f, whole))
	holds(t, check.Oracle(f, interval(-3, 3)))
	refuted(t, check.Concave(f, whole), "θf(x)")
	// The least |x − y| + y² is x² within ½ of 0, and |x| − ¼ beyond.
	huber := fn.PartialMin(fn.L1().Affine(mat.NewDense(1, 2, vector{1, -1}), nil).Plus(fn.SumSquares().On(1)), 1, whole)
	holds(t, check.OracleFor(huber, fn.Huber(0.5).Scale(2), interval(-3, 3)))
}

func TestDescent(t *testing.T) {
	for _, f := range []fn.Func{fn.WeightedL1(1, 2), opaque(fn.WeightedL1(1, 2), 2)} {
		holds(t, check.Descent(f, vector{3, 0}, vector{-1, 0.25}))
		r := refuted(t, check.Descent(f, vector{3, 0}, vector{-1, -2}), "does not fall")
		if math.Abs(r.Value-3) > 1e-4 || f.Value(r.Witness) <= 3 {
			t.Errorf("want the derivative 3, and a higher point:\n%v", r)
		}
		refuted(t, check.Descent(f, vector{3, 0}, vector{-1, 0.5}), "does not fall")
		refuted(t, check.Descent(f, vector{3, 0}, vector{0, 0}), "does not fall")
	}
}

func TestOwnClaims(t *testing.T) {
	holds(t, check.Inequality("Hölder", whole, func(x, y vector) (float64, float64) {
		return floats.Dot(x, y), floats.Norm(x, 1) * floats.Norm(y, inf)
	}))
	refuted(t, check.Inequality("a constant too small", whole.In(50), func(x, y vector) (float64, float64) {
		return floats.Dot(x, y), 0.99 * floats.Norm(x, 2) * floats.Norm(y, 2)
	}), "left side")
	r := refuted(t, check.Inequality("false only near π", whole.In(1), func(x vector) (float64, float64) { return 1e-6, math.Abs(x[0] - math.Pi) }), "left side")
	if r.Witness != nil && math.Abs(r.Witness[0]-math.Pi) > 1e-6 {
		t.Error(r)
	}
	holds(t, check.Inequality("silent below 1", whole.In(1), func(x vector) (float64, float64) {
		if x[0] < 1 {
			return 0, inf
		}
		return x[0], x[0] * x[0]
	}))
	refuted(t, check.Identity("a fixed weight", whole, func(x vector, theta float64) (float64, float64) { return theta * x[0], x[0] / 2 }), "θ = ")
	holds(t, check.Inequality("between the ends", interval(0, 1), func(x, y vector, theta float64) (float64, float64) {
		return theta*x[0] + (1-theta)*y[0], max(x[0], y[0])
	}))

	holds(t, check.Equal("a number", 1+1e-8, 1, 1e-6))
	holds(t, check.Equal("no bound", -inf, -inf, 0))
	holds(t, check.Equal("zero", vector{1e-9, 0}, vector{0, 0}, 1e-6))
	refuted(t, check.Equal("a tiny number", 1.1e-8, 1e-8, 1e-6), "should be 1e-08")
	refuted(t, check.Equal("a vector", vector{1, 3}, vector{1, 2}, 1e-6), "Entry 1 is 3")
	refuted(t, check.Equal("a length", vector{1}, vector{1, 2}, 1e-6), "1 entries")
	refuted(t, check.Equal("infinity", 1, inf, 1e-6), "should be ∞")
	holds(t, check.AtMost("rounding", math.Nextafter(1, 2), 1))
	refuted(t, check.AtMost("order", 1+1e-9, 1), "1.000000001")
}

func TestALargeCoordinateMakesNoKink(t *testing.T) {
	if r := check.Subgradient(fn.L1(), []float64{1e9, 1e-3}, []float64{1, 0}); r.Holds {
		t.Errorf("want a refutation:\n%v", r)
	}
}
