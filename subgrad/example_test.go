package subgrad_test

import (
	"context"
	"fmt"
	"os"

	"github.com/subgradient/subgradient/subgrad"
	"github.com/subgradient/subgradient/subgrad/data"
	"github.com/subgradient/subgradient/subgrad/fn"
	"github.com/subgradient/subgradient/subgrad/set"
	"github.com/subgradient/subgradient/subgrad/step"
)

func ExampleMinimize() {
	A, b := data.Stackloss().MustRegression("stackloss")
	r := subgrad.Minimize(fn.L1().Residual(A, b)).MustSolve()
	fmt.Printf("%v: %.5f ≤ f* ≤ %.5f at %.3f\n", r.Status, r.LowerBound, r.F, r.X)
	// Output: Optimal: 42.08116 ≤ f* ≤ 42.08116 at [-39.690 0.832 0.574 -0.061]
}

func ExampleProblem_MustCertify() {
	fmt.Printf("f* = %.6f\n", subgrad.Minimize(fn.L2()).Over(set.Simplex().In(4)).MustCertify().F)
	// Output: f* = 0.500000
}

func ExampleFeasible() {
	r := subgrad.Feasible(set.Ball(nil, 1), set.Halfspace([]float64{-1, 0}, -0.6)).From([]float64{0, 5}).MustSolve()
	fmt.Printf("%v %.3f\n", r.Status, r.X)
	// Output: Optimal [0.600 0.800]
}

func ExampleSubgradient() {
	r := subgrad.Minimize(fn.L1()).From([]float64{1}).Using(subgrad.Subgradient()).Step(step.Size(0.75)).Iters(4).MustSolve()
	fmt.Println(r.Trace.F, r.Trace.FBest)
	// Output: [1 0.25 0.5 0.25] [1 0.25 0.25 0.25]
}

func ExampleGradient() {
	f := fn.LogSumExp().Plus(fn.SumSquares())
	r := subgrad.Minimize(f).From([]float64{3, -1}).Using(subgrad.Gradient()).Step(step.Backtracking()).Tol(1e-10).MustSolve()
	fmt.Printf("%v %.3f\n", r.Status, r.X)
	// Output: Optimal [-0.250 -0.250]
}

func ExampleProximalGradient() {
	A, b := data.Diabetes().Design("progression").NoIntercept().UnitLength().CenterResponse().MustBuild()
	f := fn.SumSquares().Residual(A, b).Scale(0.5).Plus(fn.L1().Scale(100))
	fmt.Printf("%.0f\n", subgrad.Minimize(f).Using(subgrad.ProximalGradient()).MustSolve().X)
	// Output: [0 -55 510 223 0 0 -155 0 448 0]
}

func ExampleAccelerated() {
	f := fn.SumSquares().Shift([]float64{0.5, 0, 0})
	r := subgrad.Minimize(f).Over(set.Simplex()).Using(subgrad.Accelerated()).Iters(20).MustSolve()
	fmt.Printf("%.3f\n", r.X)
	// Output: [0.667 0.167 0.167]
}

func ExampleStochastic() {
	p := subgrad.Minimize(fn.L1().Residual(data.Random().LAD(500, 5)))
	method := subgrad.Stochastic(10).WithoutReplacement().Seed(1)
	r := p.Using(method).Step(step.Size(1e-3).OverSqrtK()).Iters(2000).MustSolve()
	fmt.Println("within 1% of the optimum:", r.F < 1.01*p.MustSolve().F)
	// Output: within 1% of the optimum: true
}

func ExampleDualSubgradient() {
	// Minimise x² subject to 1 − x ≤ 0. The Lagrangian is least at x = λ/2.
	method := subgrad.DualSubgradient().Minimizer(func(lambda []float64) []float64 { return []float64{lambda[0] / 2} })
	r := subgrad.Minimize(fn.SumSquares()).SubjectTo(fn.Linear([]float64{-1}).Offset(1)).Using(method).Step(step.Size(1)).Iters(40).MustSolve()
	fmt.Printf("x = %.3f, λ = %.3f, bound %.3f\n", r.X, r.Multipliers, r.LowerBound)
	// Output: x = [1.000], λ = [2.000], bound 1.000
}

func ExampleProblem_SubjectTo() {
	p := subgrad.Minimize(fn.Linear([]float64{3, 4})).SubjectTo(fn.L2().Offset(-1))
	r := p.MustSolve()
	fmt.Printf("%v\n%.3f, λ = %.3f\n", p, r.X, r.Multipliers)
	// Output:
	// minimise (3, 4)ᵀx subject to ‖x‖₂ − 1 ≤ 0
	// [-0.600 -0.800], λ = [5.000]
}

func ExampleProblem_ConstraintStep() {
	p := subgrad.Minimize(fn.Linear([]float64{1})).SubjectTo(fn.L1().Offset(-1))
	r := p.Step(step.Size(2)).ConstraintStep(step.Polyak(-0.25)).Iters(3).MustSolve()
	fmt.Printf("%.2f %v\n", r.Trace.F, r.Trace.Feasible)
	// Output: [0.00 -2.00 -0.75] [true false true]
}

func ExampleProblem_Within() {
	p := subgrad.Minimize(fn.L1().Offset(1)).From([]float64{1, -2})
	r := p.Step(step.Length(0.3).OverSqrtK()).Within(3).Tol(0.01).Iters(1e6).MustSolve()
	fmt.Println(r.Status, r.Gap() <= 0.01*r.F)
	// Output: Optimal true
}

func ExampleProblem_Averaged() {
	r := subgrad.Minimize(fn.L1()).From([]float64{0.5}).Step(step.Size(1)).Iters(10).Averaged().MustSolve()
	fmt.Printf("best %.2f, averaged %.2f\n", r.F, r.Trace.FAverage[9])
	// Output: best 0.50, averaged 0.00
}

func ExampleProblem_Context() {
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	r, err := subgrad.Minimize(fn.L1()).From([]float64{2}).Context(ctx).Solve()
	fmt.Println(r.Status, r.X, err)
	// Output: Canceled [2] <nil>
}

func ExampleProblem_Iterates() {
	for it := range subgrad.Minimize(fn.L1()).From([]float64{1}).Step(step.Size(0.5)).Iterates() {
		fmt.Println(it.K, it.X, it.G)
	}
	// Output:
	// 1 [1] [1]
	// 2 [0.5] [1]
	// 3 [0] [0]
}

func ExampleProblem_Sweep() {
	results, err := subgrad.Minimize(fn.L1()).From([]float64{1.25}).Iters(5).Sweep(step.Size(1).Decades(-1, 1)...)
	fmt.Println(results.Best().Rule, err)
	// Output: α = 1 <nil>
}

func ExampleProblem_Names() {
	subgrad.Minimize(fn.L1()).From([]float64{1, 2}).Names("height", "weight").Step(step.Size(0.5)).Iters(2).MustSolve().Show()
	// Output:
	// minimise ‖x‖₁
	//   status      IterationLimit
	//   method      subgradient method
	//   step        α = 0.5
	//   iterations  2
	//   best value  2
	//   height      0.5
	//   weight      1.5
}

func ExampleProblem_Err() {
	fmt.Println(subgrad.Minimize(fn.L1()).From([]float64{1}).Using(subgrad.Gradient()).Err())
	// Output: subgrad: gradient descent: the term ‖x‖₁ is not differentiable; use subgrad.ProximalGradient or subgrad.Accelerated
}

func ExampleTrace_WriteCSV() {
	r := subgrad.Minimize(fn.L1()).From([]float64{1}).Step(step.Size(0.75)).Iters(2).KeepIterates().MustSolve()
	if err := r.Trace.WriteCSV(os.Stdout); err != nil {
		fmt.Println(err)
	}
	// Output:
	// k,f,f_best,step,grad_norm,x0
	// 1,1,1,0.75,1,1
	// 2,0.25,0.25,0.75,1,0.25
}
