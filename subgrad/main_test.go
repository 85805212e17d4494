package subgrad_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/subgradient/subgradient/subgrad"
	"github.com/subgradient/subgradient/subgrad/internal/seeded"
)

func TestMain(m *testing.M) { seeded.Main(m) }

var inf = math.Inf(1)

func vec(x ...float64) []float64 { return x }

func times(A mat.Matrix, x []float64) []float64 {
	var y mat.VecDense
	y.MulVec(A, mat.NewVecDense(len(x), x))
	return y.RawVector().Data
}

// along returns x + t·d.
func along(x []float64, t float64, d []float64) []float64 {
	return floats.AddScaledTo(make([]float64, len(x)), x, t, d)
}

func scaled(a float64, x []float64) []float64 { return along(make([]float64, len(x)), a, x) }

func scaledMatrix(a float64, A mat.Matrix) *mat.Dense {
	var out mat.Dense
	out.Scale(a, A)
	return &out
}

func wantNear(t *testing.T, what string, got, want, tol float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tol) {
		t.Errorf("%s = %.12g, want %.12g within %g", what, got, want, tol)
	}
}

func wantPoint(t *testing.T, what string, got, want []float64, tol float64) {
	t.Helper()
	if len(got) != len(want) || !(floats.Distance(got, want, inf) <= tol) {
		t.Errorf("%s = %v, want %v within %g", what, got, want, tol)
	}
}

func wantStatus(t *testing.T, r *subgrad.Result, want subgrad.Status) {
	t.Helper()
	if r.Status != want {
		t.Errorf("want status %v, got\n%v", want, r)
	}
}

// wantCertified checks an answer against an optimum known to ten digits.
func wantCertified(t *testing.T, r *subgrad.Result, fStar float64) {
	t.Helper()
	size := math.Abs(fStar)
	if r.Status != subgrad.Optimal || math.Abs(r.F-fStar) > 1e-6*size || r.LowerBound > fStar+1e-9*size || r.Gap() > 1e-6*size {
		t.Errorf("want the certified optimum %.12g, got\n%v", fStar, r)
	}
}
