package check_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/subgradient/subgradient/subgrad/check"
	"github.com/subgradient/subgradient/subgrad/fn"
	"github.com/subgradient/subgradient/subgrad/set"
)

func radius(x vector) float64 { return floats.Norm(x, 2) }

func TestConvexSet(t *testing.T) {
	for _, contains := range []func(x vector) bool{
		func(x vector) bool { return radius(x) <= 1 },
		func(x vector) bool { return radius(x) < 1e-6 },
		func(x vector) bool { return 0.1*x[0]+0.7*x[1] <= 0.3 },
		func(x vector) bool { return x[0]+x[1] == 1 },
		func(x vector) bool { return x[0] > 0 && x[0]*x[1] >= 1 },
		func(x vector) bool { return math.Abs(x[0]) <= x[1] },
	} {
		holds(t, check.ConvexSet(set.Where(2, contains)))
	}
	for i, contains := range []func(x vector) bool{
		func(x vector) bool { return radius(x) >= 1 },
		func(x vector) bool { return radius(x) == 1 },
		func(x vector) bool { return x[0]*x[1] == 0 },
		func(x vector) bool { return floats.Norm(x, 0.98) <= 1 },
		func(x vector) bool { return math.Hypot(math.Abs(x[0])-3, x[1]) <= 1 },
		func(x vector) bool { return radius(x) <= 1 && math.Hypot(x[0]-0.6, x[1]-0.8) > 0.05 },
	} {
		r := refuted(t, check.ConvexSet(set.Where(2, contains)), "is not")
		if r.Witness == nil || contains(r.Witness) || !contains(r.Points[0]) || !contains(r.Points[1]) {
			t.Errorf("set %d has no true counterexample:\n%v", i, r)
		}
	}
	refuted(t, check.ConvexSet(set.Custom(2, ontoCircle)), "is not")
}

func ontoCircle(x vector) vector {
	angle := math.Atan2(x[1], x[0])
	return vector{math.Cos(angle), math.Sin(angle)}
}

func TestSubsetAndSameSet(t *testing.T) {
	holds(t, check.Subset(set.L1Ball(1), set.Ball(nil, 1)))
	refuted(t, check.Subset(set.Ball(nil, 1), set.L1Ball(1)), "not the second")
	holds(t, check.Subset(set.Ball(nil, 1), set.Halfspace(vector{3, 4}, 5)))
	refuted(t, check.Subset(set.Ball(nil, 1), set.Halfspace(vector{3, 4}, 4.999)), "not the second")
	a := gaussian(1, 30)
	refuted(t, check.Subset(set.Ball(nil, 1), set.Halfspace(a, 0.99*radius(a))), "not the second")

	diamond := set.Hull(vector{1, 0}, vector{0, 1}, vector{-1, 0}, vector{0, -1})
	holds(t, check.SameSet(diamond, set.L1Ball(1)))
	holds(t, check.SameSet(set.Where(2, func(x vector) bool { return floats.Norm(x, 1) <= 1 }), diamond))
	refuted(t, check.SameSet(diamond, set.L1Ball(1.0001)), "nothing missing: ")
	refuted(t, check.SameSet(diamond.Scale(1.01e-8), set.L1Ball(1e-8)), "nothing extra: ")
	refuted(t, check.SameSet(interval(0, 1e3), set.Nonnegative()), "nothing missing: ")
	refuted(t, check.SameSet(set.Point(vector{1e-4, 0}), set.Point(vector{0, 0})), "nothing extra: ")
}

func TestProjection(t *testing.T) {
	shrink := func(p float64) func(vector) vector {
		return func(x vector) vector { floats.Scale(1/max(1, floats.Norm(x, p)), x); return x }
	}
	disc := set.Where(2, func(x vector) bool { return radius(x) <= 1 })
	for _, c := range []set.Set{set.Ball(nil, 1), disc} {
		holds(t, check.Projection(shrink(2), c))
		refuted(t, check.Projection(shrink(inf), c), "in the set: ")
		refuted(t, check.Projection(shrink(1), c), "obtuse angle: ")
	}
	refuted(t, check.Projection(shrink(1), set.L1Ball(1)), "obtuse angle: ")
	refuted(t, check.Projection(shrink(1), set.Custom(2, shrink(1))), "obtuse angle: ")
	refuted(t, check.Projection(ontoCircle, set.Custom(2, ontoCircle)).Part("nonexpansive"), "left side")
	refuted(t, check.Projection(func(x vector) vector { floats.Scale(0.9999, shrink(2)(x)); return x }, set.Ball(nil, 1)), "obtuse angle: ")

	bisected := func(x vector) vector {
		clip := func(level float64) vector {
			y := slices.Clone(x)
			for i := range y {
				y[i] = max(y[i]-level, 0)
			}
			return y
		}
		lo, hi := floats.Max(x)-1, floats.Max(x)
		for range 32 {
			if mid := (lo + hi) / 2; floats.Sum(clip(mid)) > 1 {
				lo = mid
			} else {
				hi = mid
			}
		}
		return clip(hi)
	}
	holds(t, check.Projection(bisected, set.Simplex()))
}

func TestProx(t *testing.T) {
	each := func(f func(v, t float64) float64) func(vector, float64) vector {
		return func(x vector, t float64) vector {
			for i, v := range x {
				x[i] = f(v, t)
			}
			return x
		}
	}
	soft := func(v, t float64) float64 { return math.Copysign(max(math.Abs(v)-t, 0), v) }
	hard := func(v, t float64) float64 {
		if v*v > 2*t {
			return v
		}
		return 0
	}
	for _, f := range []fn.Func{fn.L1(), opaque(fn.L1(), 3)} {
		holds(t, check.Prox(each(soft), f))
		refuted(t, check.Prox(each(func(v, _ float64) float64 { return soft(v, 1) }), f), "the map gives")
		refuted(t, check.Prox(each(func(v, t float64) float64 { return soft(v, 1.01*t) }), f), "the map gives")
	}
	holds(t, check.Prox(each(hard), values(2, countNonzero)))
	refuted(t, check.Prox(each(soft), values(2, countNonzero)), "the map gives")
}

func TestIndicatorBehindAnOracle(t *testing.T) {
	indicator := fn.Indicator(set.Hull([]float64{0, 0}, []float64{2, 0}, []float64{2, 1}, []float64{0, 2}))
	hidden := fn.Oracle(2, func(z, _ []float64) float64 { return indicator.Value(z) })
	for g, want := range map[[2]float64]bool{{1, 0}: true, {1, 2}: true, {1, 2.001}: false} {
		if r := check.Subgradient(hidden, []float64{2, 1}, g[:]); r.Holds != want {
			t.Errorf("for g = %v:\n%v", g, r)
		}
	}
}
