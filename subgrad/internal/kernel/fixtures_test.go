package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/subgradient/subgradient/subgrad/internal/seeded"
	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"
)

func TestMain(m *testing.M) { seeded.Main(m) }

type evaluator = func(x, g []float64) float64

func newRand(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 1)) }

func gaussian(rng *rand.Rand, n int) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = rng.NormFloat64()
	}
	return x
}

func denseMatrix(rng *rand.Rand, rows, cols int) *Matrix {
	a := NewDense(rows, cols, allocate(rows*cols))
	copy(a.value, gaussian(rng, rows*cols))
	return a
}

// sparseMatrix has up to perRow entries in a row, and some rows with none.
func sparseMatrix(rng *rand.Rand, rows, cols, perRow int) *Matrix {
	seed := rng.Uint64()
	return fromEntries(rows, cols, func(visit func(i, j int, v float64)) {
		rng := newRand(seed)
		for i := range rows {
			for range rng.IntN(perRow + 1) {
				visit(i, rng.IntN(cols), rng.NormFloat64())
			}
		}
	}, false)
}

// drawMatrix draws a dense or sparse matrix, and a source for the vectors that go with it.
func drawMatrix(t *rapid.T, minRows, maxRows int) (*Matrix, *rand.Rand) {
	rng := newRand(rapid.Uint64().Draw(t, "seed"))
	rows, cols := minRows+rng.IntN(maxRows-minRows+1), rapid.IntRange(1, 40).Draw(t, "cols")
	if rapid.Bool().Draw(t, "sparse") {
		return sparseMatrix(rng, rows, cols, 8), rng
	}
	return denseMatrix(rng, rows, cols), rng
}

// laplaceFit returns b such that Ax + b is Laplace noise at a Gaussian x.
func laplaceFit(rng *rand.Rand, a *Matrix) []float64 {
	b := make([]float64, a.rows)
	a.MulVec(b, gaussian(rng, a.cols))
	for i := range b {
		b[i] += rng.ExpFloat64() - rng.ExpFloat64()
	}
	return b
}

func squares(r []float64, _ int) (sum float64) {
	for i, v := range r {
		sum += v * v
		r[i] = 2 * v
	}
	return sum
}

// plainKinked is the obvious twin of KinkedPass. mass is the size of the terms in g.
func plainKinked(a *Matrix, b []float64, lo, hi float64, w, x []float64) (f float64, g []float64, mass float64) {
	g = make([]float64, a.cols)
	for i := range a.rows {
		r, slope := a.RowDot(i, x)+b[i], 0.0
		if r < 0 {
			slope = lo
		} else if r > 0 {
			slope = hi
		}
		if w != nil {
			slope *= w[i]
		}
		f += slope * r
		a.RowAxpy(i, slope, g)
		mass += math.Abs(slope) * a.RowNorms()[i]
	}
	return f, g, mass
}

// plainMax is the obvious twin of MaxPass.
func plainMax(a *Matrix, b []float64, abs bool, x []float64) (f float64, g []float64) {
	r, heights := make([]float64, a.rows), make([]float64, a.rows)
	for i := range r {
		r[i] = a.RowDot(i, x) + b[i]
		if heights[i] = r[i]; abs {
			heights[i] = math.Abs(r[i])
		}
	}
	f, g = slices.Max(heights), make([]float64, a.cols)
	if i := slices.Index(heights, f); !abs || r[i] > 0 {
		a.RowAxpy(i, 1, g)
	} else if r[i] < 0 {
		a.RowAxpy(i, -1, g)
	}
	return f, g
}

type failer interface {
	Helper()
	Fatalf(format string, args ...any)
}

func wantNear(t failer, what string, got, want []float64, tolerance float64) {
	t.Helper()
	if !(floats.Distance(got, want, 2) <= tolerance) {
		t.Fatalf("%s = %v, want %v within %g", what, got, want, tolerance)
	}
}

// onEachInstructionSet runs do with the portable routines, then with each set that the processor has.
func onEachInstructionSet(do func(name string)) {
	simd, wide := useSIMD, useAVX512
	defer func() { useSIMD, useAVX512 = simd, wide }()
	useSIMD, useAVX512 = false, false
	do("portable")
	if useSIMD = simd; simd {
		do("simd")
	}
	if useAVX512 = wide; simd && wide {
		do("avx512")
	}
}
