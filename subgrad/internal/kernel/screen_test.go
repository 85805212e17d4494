package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"
)

// checkedKinked returns KinkedPass, held at every call to the rounding error of a full pass.
func checkedKinked(t failer, a *Matrix, b []float64, lo, hi float64, w []float64) evaluator {
	screened := a.KinkedPass(b, lo, hi, w)
	return func(x, g []float64) float64 {
		f := screened(x, g)
		want, wantG, mass := plainKinked(a, b, lo, hi, w, x)
		wantNear(t, "the sum", []float64{f}, []float64{want}, 1e-13*want+1e-15*mass*Norm(x))
		if g != nil {
			wantNear(t, "its subgradient", g, wantG, 1e-14*mass)
		}
		return f
	}
}

// checkedMax returns MaxPass, held at every call to the very bits of a full pass.
func checkedMax(t failer, a *Matrix, b []float64, abs bool) evaluator {
	screened := a.MaxPass(b, abs)
	return func(x, g []float64) float64 {
		f := screened(x, g)
		if want, wantG := plainMax(a, b, abs, x); f != want || g != nil && !slices.Equal(g, wantG) {
			t.Fatalf("maximum %v with %v, want %v with %v", f, g, want, wantG)
		}
		return f
	}
}

// wander calls f along a path of steps of all sizes, straight or crooked, with returns to the start and leaps far away.
func wander(f evaluator, rng *rand.Rand, start []float64, steps int) {
	x, g := slices.Clone(start), make([]float64, len(start))
	length, direction, straight := 1e-3, gaussian(rng, len(x)), rng.IntN(2) == 0
	for range steps {
		switch rng.IntN(24) {
		case 0:
			copy(x, start)
		case 1:
			f(floats.ScaleTo(g, math.Pow(10, 20*rng.Float64()), gaussian(rng, len(x))), nil)
		case 2, 3:
			length = math.Pow(10, -1-17*rng.Float64()*rng.Float64())
		case 4:
			f(x, nil)
		case 5:
			straight = !straight
		default:
			if !straight {
				direction = gaussian(rng, len(x))
			}
			Axpy(length, direction, x)
		}
		f(x, g)
	}
}

func TestScreeningIsExactOnAnyPath(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		a, rng := drawMatrix(t, 100, 300)
		start, b := gaussian(rng, a.cols), gaussian(rng, a.rows)
		switch rapid.SampledFrom([]string{"plain", "ties", "exact fit", "uneven rows"}).Draw(t, "data") {
		case "ties":
			for _, v := range [][]float64{a.value, start, b} {
				for i := range v {
					v[i] = math.Round(v[i])
				}
			}
		case "exact fit":
			a.MulVec(b, start)
			floats.Scale(-1, b)
		case "uneven rows":
			for i := range b {
				scale := math.Exp(8 * rng.NormFloat64())
				_, row := a.Row(i)
				floats.Scale(scale, row)
				b[i] *= scale / 100
			}
			clear(start)
		}
		var w []float64
		if rapid.Bool().Draw(t, "weighted") {
			for _, v := range gaussian(rng, a.rows) {
				w = append(w, max(0, v))
			}
		}
		slopes := rapid.SampledFrom([][2]float64{{-1, 1}, {0, 1}, {-0.9, 0.1}, {-1, 0}}).Draw(t, "slopes")
		steps := 60 - 50*bit(testing.Short())
		wander(checkedKinked(t, a, b, slopes[0], slopes[1], w), rng, start, steps)
		wander(checkedMax(t, a, b, rapid.Bool().Draw(t, "abs")), rng, start, steps)
	})
}

func TestScreeningIsExactInParallel(t *testing.T) {
	for _, a := range largeMatrices() {
		b, iters := laplaceFit(newRand(1), a), 150-140*bit(testing.Short())
		descend(checkedKinked(t, a, b, -1, 1, nil), a.cols, iters, 0.1/float64(a.rows))
		descend(checkedMax(t, a, b, false), a.cols, iters, 0.01)
	}
}

// On a turning course, rows that lie along a step meet the odometer's bound or come close.
func TestOdometerBoundsEveryRow(t *testing.T) {
	rng := newRand(1)
	a, direction := denseMatrix(rng, 400, 64), gaussian(rng, 64)
	_, row := a.Row(0)
	copy(row, direction)
	o, x, before, after := newOdometer(a), make([]float64, 64), make([]float64, 400), make([]float64, 400)
	for range 2 {
		Axpy(1, direction, x)
		o.moveTo(x)
	}
	o.reset(a)
	for k := range 400 {
		a.MulVec(before, x)
		path := o.path
		_, row := a.Row(k)
		Axpy(1, direction, x)
		Axpy(float64(k)/100, row, x)
		if o.moveTo(x); k == 0 && o.path > o.euclidean/3 {
			t.Errorf("a step of %g on course counts as %g", o.euclidean, o.path)
		}
		a.MulVec(after, x)
		for i := range after {
			if change, bound := math.Abs(after[i]-before[i]), o.rates[i]*(o.path-path); change > bound {
				t.Fatalf("step %d: row %d changed by %g, more than %g", k, i, change, bound)
			}
		}
	}
}

// One row dwarfs the rest. Once it is flat again, nothing of it may be left in the running sums.
func TestAHugeRowLeavesNoTrace(t *testing.T) {
	rng := newRand(1)
	a, b := denseMatrix(rng, 1000, 8), gaussian(rng, 1000)
	_, row := a.Row(500)
	floats.Scale(1e13, row)
	b[500] = 0
	f, g := checkedKinked(t, a, b, 0, 1, nil), make([]float64, 8)
	for _, size := range []float64{1e-16, 1e-28} { // the second shows only in the subgradient
		for k := range 12 {
			f(floats.ScaleTo(make([]float64, 8), size*float64(k%3-1), row), g)
		}
	}
}

// Beside a huge offset, the least step can round a row up into a tie.
func TestARowRoundedUpIsNotMissed(t *testing.T) {
	a, b := NewDense(200, 1, make([]float64, 200)), make([]float64, 200)
	a.value[0], b[0], b[1] = 1, 0x1p52, 0x1p52+1
	f := checkedMax(t, a, b, false)
	for _, x := range []float64{0.49, 0.49, 0.51} {
		f([]float64{x}, []float64{0})
	}
}

// The value at the last full pass is huge beside what is left of it a short way downhill.
func TestATinyValueIsNotADifferenceOfLargeOnes(t *testing.T) {
	rng := newRand(1)
	a := denseMatrix(rng, 1000, 8)
	b := slices.Repeat([]float64{-1}, 1000)
	floats.Scale(1e-3, a.value)
	a.value[0], b[0] = 1, 0
	f, x := checkedKinked(t, a, b, 0, 1, nil), make([]float64, 8)
	for _, x[0] = range []float64{0.7, 0.7, 0.7, 1e-20, 0.3, -1} {
		f(x, nil)
	}
}

func TestScreeningDoesNotDrift(t *testing.T) {
	rng := newRand(1)
	a := denseMatrix(rng, 256, 12)
	b := laplaceFit(rng, a)
	screened, calls := a.KinkedPass(b, -0.3, 0.7, nil), 0
	descend(func(x, g []float64) float64 {
		f := screened(x, g)
		if calls++; calls%997 == 0 {
			want, wantG, mass := plainKinked(a, b, -0.3, 0.7, nil, x)
			wantNear(t, "the sum", []float64{f}, []float64{want}, 1e-14*want)
			wantNear(t, "its subgradient", g, wantG, 1e-15*mass)
		}
		return f
	}, a.cols, 1_000_000-990_000*bit(testing.Short()), 0.01)
}

func TestScreeningSkipsMostRows(t *testing.T) {
	rng := newRand(1)
	a := denseMatrix(rng, 2000, 20)
	b := laplaceFit(rng, a)
	k, m := a.newKinked(b, -1, 1, nil), a.newMaximum(b, true)
	for name, c := range map[string]struct {
		f    evaluator
		s    *screen
		full *pass
		size float64
	}{"sum": {k.evaluate, &k.screen, k.full, 0.3 / 2000}, "maximum": {m.evaluate, &m.screen, m.full, 0.02}} {
		const iters = 1000
		reads, visit := 0, c.full.visit
		useCores(t, 1)
		c.full.visit = func(part int, r []float64, first int) float64 {
			reads += len(r)
			return visit(part, r, first)
		}
		descend(func(x, g []float64) float64 {
			defer func() { reads += c.s.reads * bit(c.s.armed) }()
			return c.f(x, g)
		}, a.cols, iters, c.size)
		if share := float64(reads) / iters / 2000; share > 0.15 {
			t.Errorf("the %s read %.0f%% of the rows", name, 100*share)
		}
	}
}

func TestEvaluatorsSurviveNonFinitePoints(t *testing.T) {
	rng := newRand(1)
	// No row of the sparse matrix has an entry in the last column.
	narrow := sparseMatrix(rng, 300, 8, 8)
	for _, a := range []*Matrix{denseMatrix(rng, 300, 9), NewSparse(300, 9, narrow.start, narrow.index, narrow.value)} {
		b, g := gaussian(rng, 300), make([]float64, 9)
		for name, build := range map[string]func() evaluator{
			"Pass":       func() evaluator { return a.Pass(b, squares) },
			"KinkedPass": func() evaluator { return a.KinkedPass(b, 0, 1, nil) },
			"MaxPass":    func() evaluator { return a.MaxPass(b, false) },
		} {
			f, x := build(), gaussian(rng, 9)
			want := f(x, g)
			for _, bad := range []float64{math.NaN(), math.Inf(1), math.Inf(-1), math.MaxFloat64} {
				far := slices.Repeat([]float64{math.MaxFloat64 * float64(bit(finite(bad)))}, 9)
				far[8] = bad
				for range 3 {
					if got := f(far, g); finite(got) {
						t.Errorf("%s is %g at %v", name, got, far)
					}
				}
				for range 3 {
					wantNear(t, name+" afterwards", []float64{f(x, g)}, []float64{want}, 1e-14*want)
				}
			}
		}
	}
}
