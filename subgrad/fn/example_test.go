package fn_test

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/subgradient/subgradient/subgrad/fn"
	"github.com/subgradient/subgradient/subgrad/set"
)

func ExampleFunc_Residual() {
	A := mat.NewDense(3, 2, []float64{1, 0, 1, 1, 1, 2})
	f := fn.L1().Residual(A, []float64{1, 2, 4})
	x := []float64{1, 1}
	fmt.Println(f, "=", f.Value(x), "with subgradient", f.Subgradient(x))
	// Output: ‖Ax − b‖₁ = 1 with subgradient [-1 -2]
}

func ExampleFunc_Subdiff() {
	fmt.Println(fn.WeightedL1(1, 2).Subdiff([]float64{3, 0}))
	fmt.Println(fn.LInf().Subdiff([]float64{1, 1}))
	fmt.Println(fn.NegSqrt().Subdiff([]float64{0}))
	// Output:
	// {1} × [-2, 2]
	// conv{(1, 0), (0, 1)}
	// ∅
}

func ExampleFunc_Prox() {
	fmt.Println(fn.L1().Prox([]float64{3, -0.5}, 1))
	// Output: [2 0]
}

func ExampleOracle() {
	cosh := fn.Oracle(1, func(x, g []float64) float64 {
		g[0] = math.Sinh(x[0])
		return math.Cosh(x[0])
	})
	fmt.Println(cosh.Plus(fn.L1()).Value([]float64{0}))
	// Output: 1
}

func ExampleCompose() {
	fmt.Println(fn.Compose(fn.SumSquares(), fn.L1()).Value([]float64{1, -2}))
	fmt.Println(fn.Compose(fn.SumSquares(), fn.L1().Offset(-1)).Err() != nil)
	// Output:
	// 9
	// true
}

func ExamplePartialMin() {
	// The least |x − y| over y in [0, 1] is the distance from x to that interval.
	F := fn.L1().Affine(mat.NewDense(1, 2, []float64{1, -1}), nil)
	f := fn.PartialMin(F, 1, set.Box([]float64{0}, []float64{1}))
	fmt.Printf("%.4f %.4f\n", f.Value([]float64{3}), f.Subgradient([]float64{3}))
	// Output: 2.0000 [1.0000]
}
