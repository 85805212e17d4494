package data

import (
	"fmt"
	"hash/fnv"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize/convex/lp"
	"gonum.org/v1/gonum/stat"
)

// fingerprint hashes every digit that the generators produce.
func fingerprint(g Generator) uint64 {
	h := fnv.New64a()
	fmt.Fprint(h, g.Vector(5000), g.Matrix(3, 4), g.Sparse(50, 60, 0.1).entries)
	fmt.Fprint(h, fmt.Sprint(g.PiecewiseLinear(100, 20)), fmt.Sprint(g.LAD(500, 100)), fmt.Sprint(g.LeastL1(50, 1000)))
	fmt.Fprint(h, fmt.Sprint(g.LP(200, 20)), fmt.Sprint(g.SparseRegression(40, 80, 5, 0.1)))
	fmt.Fprint(h, fmt.Sprint(g.TwoClass(50, 7)), fmt.Sprint(g.Quadratic(20, 1000)))
	return h.Sum64()
}

// Course material quotes these numbers, so they must not change between
// versions or processors.
func TestTheNumbersAreFixed(t *testing.T) {
	const want = 0xcef3d4f7c81b10fa
	if got := fingerprint(Random()); got != want {
		t.Errorf("the fingerprint is %#x", got)
	}
	if fingerprint(Random().Seed(1)) == want {
		t.Error("the seed has no effect")
	}
}

func TestDistributions(t *testing.T) {
	near(t, "a Gaussian's variance", stat.Variance(Random().Vector(20000), nil), 1, 0.03)
	for _, density := range []float64{0, 0.01, 0.5, 1} {
		near(t, "the density", float64(Random().Sparse(1000, 500, density).NNZ())/5e5, density, 0.05)
	}

	A, b := Random().LAD(20000, 2)
	var x mat.VecDense
	if err := x.SolveVec(A, mat.NewVecDense(len(b), b)); err != nil {
		t.Fatal(err)
	}
	floats.Sub(b, times(A, x.RawVector().Data))
	near(t, "the noise's mean size", floats.Norm(b, 1)/20000, 1, 0.03)
	near(t, "the noise's variance", stat.Variance(b, nil), 2, 0.05)

	A, y := Random().TwoClass(20000, 3)
	centre := times(A.T(), y)
	near(t, "a centre's distance from 0", floats.Norm(centre, 2)/20000, 1.5, 0.02)
	wrong := floats.Count(func(margin float64) bool { return margin < 0 }, times(MustSigned(A, y), centre))
	near(t, "the best error rate", float64(wrong)/20000, 0.067, 0.1)
}

func TestPiecewiseLinearIsBoundedBelow(t *testing.T) {
	A, _ := Random().PiecewiseLinear(21, 20)
	if sum := times(A.T(), slices.Repeat([]float64{1}, 21)); floats.Norm(sum, 2) > 1e-13 {
		t.Errorf("0 is not the mean of the slopes: %v", sum)
	}
}

func TestLPAgreesWithTheSimplexMethod(t *testing.T) {
	for seed := range 10 {
		A, b, c, x := Random().Seed(seed).LP(30, 5)
		// The dual, min bᵀλ subject to Aᵀλ = −c and λ ≥ 0, is in standard form.
		dual, _, err := lp.Simplex(b, A.T(), floats.ScaleTo(make([]float64, 5), -1, c), 1e-10, nil)
		if err != nil {
			t.Fatal(err)
		}
		near(t, "cᵀx", floats.Dot(c, x), -dual, 1e-9)
		if excess := floats.Max(floats.SubTo(make([]float64, 30), times(A, x), b)); excess > 1e-14 || floats.Min(b) <= 0 {
			t.Errorf("seed %d: x or the origin is infeasible", seed)
		}
	}
}

func TestSparseRegression(t *testing.T) {
	A, b, x := Random().SparseRegression(2000, 20, 4, 0.1)
	near(t, "the non-zeros", float64(floats.Count(func(v float64) bool { return v != 0 }, x)), 4, 0)
	near(t, "the noise", floats.Distance(times(A, x), b, 2)/math.Sqrt(2000), 0.1, 0.05)
}

func TestQuadratic(t *testing.T) {
	for n, cond := range map[int]float64{1: 1, 2: 10, 5: 1, 30: 1e6} {
		Q, b, x := Random().Quadratic(n, cond)
		var eigen mat.EigenSym
		if !eigen.Factorize(Q, false) {
			t.Fatal("no eigenvalues")
		}
		near(t, "the least eigenvalue", eigen.Values(nil)[0], 1, 1e-8)
		near(t, "the largest eigenvalue", eigen.Values(nil)[n-1], cond, 1e-12)
		if floats.Add(b, times(Q, x)); floats.Norm(b, 2) > 1e-13*cond {
			t.Errorf("the gradient at x is %v", b)
		}
	}
}

func TestWorstCase(t *testing.T) {
	const K, R, G = 25, 2.0, 3.0
	A, mu, best, fStar := WorstCase(K, R, G)
	f := func(x []float64) float64 { return floats.Max(times(A, x)) + mu/2*floats.Dot(x, x) }
	near(t, "f at the minimiser", f(best), fStar, 1e-14)
	near(t, "the minimiser's length", floats.Norm(best, 2), R, 1e-14)
	near(t, "the Lipschitz constant", A.At(0, 0)+mu*R, G, 1e-14)
	near(t, "the mean of the active slopes", A.At(0, 0)/K, -mu*best[0], 1e-14)

	x := make([]float64, K)
	for k := 1; k <= K; k++ {
		if f(x) < 0 {
			t.Fatalf("f is %v at iterate %d", f(x), k)
		}
		g := mat.Row(nil, floats.MaxIdx(times(A, x)), A)
		floats.AddScaled(g, mu, x)
		floats.AddScaled(x, -R/(G*math.Sqrt(K)), g)
	}
}

func TestBadSizesAreNamed(t *testing.T) {
	g := Random()
	for mention, call := range map[string]func(){
		"Vector needs n ≥ 0, but its arguments are [-1]": func() { g.Vector(-1) },
		"LAD needs":           func() { g.LAD(0, 3) },
		"[20 100]":            func() { g.PiecewiseLinear(20, 100) },
		"[1000 50]":           func() { g.LeastL1(1000, 50) },
		"as many constraints": func() { g.LP(20, 200) },
		"0 ≤ k ≤ n":           func() { g.SparseRegression(5, 3, 4, 0) },
		"condition number":    func() { g.Quadratic(3, 0.5) },
		"density":             func() { g.Sparse(3, 3, math.NaN()) },
		"R > 0":               func() { WorstCase(3, 0, 1) },
	} {
		wantPanic(t, mention, call)
	}
}
