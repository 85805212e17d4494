package viz_test

import (
	"fmt"

	"github.com/subgradient/subgradient/subgrad"
	"github.com/subgradient/subgradient/subgrad/fn"
	"github.com/subgradient/subgradient/subgrad/set"
	"github.com/subgradient/subgradient/subgrad/step"
	"github.com/subgradient/subgradient/subgrad/viz"
)

// Printing a figure describes it. In a notebook, end with Show instead.
func ExampleConvergence() {
	p := subgrad.Minimize(fn.WeightedL1(1, 2)).From([]float64{3, 1}).Iters(200)
	slow, fast := p.Step(step.Length(0.1)).MustSolve(), p.Step(step.Size(1).OverSqrtK()).MustSolve()
	fmt.Println(viz.Convergence(slow, fast).Optimum(0).Guarantee(3.2, 2.3))
	// Output: f_best − f* against iteration k (α‖g‖ = 0.1; α = 1/√k; guarantee)
}

func ExampleGraph() {
	fmt.Println(viz.Graph(-2, 2).Func(fn.L1()).Epigraph().Tangents(0))
	// Output: f(x) against x (|x|; epi f; supporting lines)
}

func ExamplePlane() {
	C := set.L1Ball(1)
	fmt.Println(viz.Plane().Set(C).As("C").NormalCone(C, []float64{1, 0}))
	// Output: x₂ against x₁ (C; normal cone)
}

func ExamplePath() {
	r := subgrad.Minimize(fn.L1().Shift([]float64{2, 1})).Over(set.Ball(nil, 1)).Step(step.Size(0.5)).Iters(20).MustSolve()
	fmt.Println(viz.Path(r).Animate())
	// Output: x₂ against x₁ (feasible set; α = 0.5)
}

func ExampleRow() {
	fmt.Println(viz.Row(viz.Graph(-2, 2).Func(fn.L1()), viz.Graph(-2, 2).SubdiffMap(fn.L1())))
	// Output: f(x) against x (|x|) | ∂f(x) against x (∂f for f = |x|)
}

func ExampleFigure_Err() {
	fmt.Println(viz.Plane().Point([]float64{1, 2, 3}, "x").Err())
	// Output: viz.Point: a point of the plane has 2 entries, not 3
}
