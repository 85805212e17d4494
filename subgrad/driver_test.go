package subgrad_test

import (
	"context"
	"encoding/csv"
	"errors"
	"math"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/subgradient/subgradient/subgrad"
	"github.com/subgradient/subgradient/subgrad/data"
	"github.com/subgradient/subgradient/subgrad/fn"
	"github.com/subgradient/subgradient/subgrad/set"
	"github.com/subgradient/subgradient/subgrad/step"
)

var (
	absolute = subgrad.Minimize(fn.L1()).From(vec(1))
	disc     = set.Ball(vec(0, 0), 1)
)

func TestEndings(t *testing.T) {
	Q, b, _ := data.Random().Quadratic(4, 10)
	bowl := subgrad.Minimize(fn.Quadratic(Q, b, 1e3))
	uphill := fn.Oracle(1, func(x, g []float64) float64 { g[0] = -2 * x[0]; return x[0] * x[0] })
	nan := fn.Oracle(1, func(x, g []float64) float64 { g[0] = 1; return math.Sqrt(x[0]) })
	for name, c := range map[string]struct {
		problem subgrad.Problem
		status  subgrad.Status
		message string
		best    float64 // NaN where it is not the point
	}{
		"zero subgradient": {absolute.Step(step.Size(0.25)), subgrad.Optimal, "zero", 0},
		"beaten optimum":   {absolute.Step(step.Polyak(2)), subgrad.Stalled, "beats the f* = 2", 1},
		"trusted optimum":  {absolute.Step(step.Polyak(0.5)), subgrad.Converged, "on trust", 0.5},
		"summable":         {absolute.Step(step.Size(0.1).Decay(2)), subgrad.IterationLimit, "stop short", math.NaN()},
		"overflow":         {subgrad.Minimize(fn.SumSquares()).From(vec(1)).Step(step.Size(10)), subgrad.Diverged, "smaller step", 1},
		"NaN":              {subgrad.Minimize(nan).From(vec(4)).Step(step.Size(3)), subgrad.Diverged, "NaN", 1},
		"outside":          {subgrad.Minimize(fn.NegLog()).From(vec(-1)).Step(step.Size(1)), subgrad.Diverged, "From", inf},
		"momentum":         {bowl.Using(subgrad.Accelerated()).Step(step.Size(50)), subgrad.Diverged, "smaller step", 1e3},
		"rounding":         {bowl.Using(subgrad.Gradient()).Step(step.Backtracking()).Iters(1e6), subgrad.Stalled, "rounding", math.NaN()},
		"rounding, exact":  {bowl.Using(subgrad.Gradient()).Step(step.Exact()).Iters(1e6), subgrad.Stalled, "rounding", math.NaN()},
		"rounding, prox":   {bowl.Using(subgrad.Accelerated()).Step(step.Backtracking()).Iters(1e6), subgrad.Stalled, "rounding", math.NaN()},
		"wrong gradient":   {subgrad.Minimize(uphill).From(vec(1)).Using(subgrad.Gradient()), subgrad.Stalled, "gradient is wrong", 1},
		"small gradient":   {subgrad.Minimize(fn.LogSumExp().Affine(mat.NewDense(2, 1, vec(1, -2)), nil)).Using(subgrad.Gradient()).Tol(1e-4), subgrad.Converged, "gradient", math.NaN()},
		"strongly convex":  {bowl.Using(subgrad.Gradient()).Tol(1e-9), subgrad.Optimal, "", math.NaN()},
		"none feasible":    {absolute.SubjectTo(fn.Linear(vec(1)).Offset(9)).Step(step.Size(0.1)).Iters(5), subgrad.IterationLimit, "no feasible point", inf},
		"never feasible":   {absolute.SubjectTo(fn.L1().Offset(1)).Step(step.Size(1)), subgrad.Infeasible, "constraint 1", inf},
		"cut off":          {absolute.SubjectTo(fn.Linear(vec(1)).Offset(9)).Over(set.L1Ball(2)).Step(step.Size(1)), subgrad.Infeasible, "cut off", inf},
		"disjoint sets":    {subgrad.Feasible(disc, set.Ball(vec(3, 0), 1)).Iters(20), subgrad.Infeasible, "no common point", 1},
		"common point":     {subgrad.Feasible(disc, set.Ball(vec(1.5, 0), 1)).From(vec(0, 5)), subgrad.Optimal, "", 0},
		"false radius":     {trigProblem().Step(step.Length(0.1)).Within(0.01), subgrad.IterationLimit, "too small", math.NaN()},
		"no inner minimum": {subgrad.Minimize(fn.Linear(vec(1))).SubjectTo(fn.Linear(vec(-1))).Using(subgrad.DualSubgradient()), subgrad.Diverged, "bound x", inf},
	} {
		r := c.problem.MustSolve()
		if r.Status != c.status || !strings.Contains(r.Message, c.message) || math.Abs(r.F-c.best) > 1e-11 || (r.X == nil) != (r.F == inf) {
			t.Errorf("%s: want %v, %q and %v, got\n%v", name, c.status, c.message, c.best, r)
		}
		if r.Iters != len(r.Trace.F) || slices.ContainsFunc(r.Trace.Step, func(a float64) bool { return a < 0 }) {
			t.Errorf("%s: %d iterations, %d traced, with steps %v", name, r.Iters, len(r.Trace.F), r.Trace.Step)
		}
	}
}

func TestMistakes(t *testing.T) {
	A, b := trigData()
	fit := subgrad.Minimize(lasso(A, b, 1))
	var none context.Context
	for want, p := range map[string]subgrad.Problem{
		"the objective: fn: the zero Func":         {},
		"the objective: fn.Scale":                  subgrad.Minimize(fn.L1().Scale(-1)),
		"give a start with From":                   subgrad.Minimize(fn.L1()),
		"start has dimension 1, but the objective": fit.From(vec(1)),
		"x0[0] is NaN":                             absolute.From(vec(math.NaN())),
		"set 2 of Over has dimension 2":            fit.Over(set.Simplex()).Over(disc),
		"set 1 of Over: set.Box":                   absolute.Over(set.Box(vec(1), vec(0))),
		"constraint 1: fn.Huber":                   absolute.SubjectTo(fn.Huber(-1)),
		"names has dimension 1":                    fit.Names("a"),
		"step rule: step.Size":                     absolute.Step(step.Size(-1)),
		"gave the step -1 at iteration 1":          absolute.Step(step.Custom("mine", func(step.State) float64 { return -1 })),
		"subgrad.Iters":                            absolute.Iters(0),
		"subgrad.Tol":                              absolute.Tol(math.NaN()),
		"subgrad.Within":                           absolute.Within(-1),
		"context is nil":                           absolute.Context(none),
		"no sets":                                  subgrad.Feasible(),
		"zero Method":                              absolute.Using(subgrad.Method{}),
		"need not point downhill":                  absolute.Step(step.Backtracking()),
		"‖x‖₁ is not differentiable; use subgrad.Prox": fit.Using(subgrad.Gradient()),
		"‖Ax − b‖₁ is not differentiable and has no":   trigProblem().Using(subgrad.Accelerated()),
		"no split f = g + h; use subgrad.Subgradient":  fit.Over(set.Simplex()).Using(subgrad.ProximalGradient()),
		"straight line":           fit.Using(subgrad.ProximalGradient()).Step(step.Exact()),
		"cannot follow SubjectTo": fit.SubjectTo(fn.L2()).Using(subgrad.Accelerated()),
		"batch is 0":              fit.Using(subgrad.Stochastic(0)),
		"only 30 parts":           fit.Using(subgrad.Stochastic(31)),
		"no rows or terms":        absolute.Using(subgrad.Stochastic(1)),
		"a Polyak step needs f":   fit.Using(subgrad.Stochastic(1)).Step(step.Polyak(0)),
		"Seed applies to":         fit.Using(subgrad.Gradient().Seed(1)),
		"ConstraintStep applies":  fit.Using(subgrad.Accelerated()).ConstraintStep(step.Size(1)),
		"no constraint to price":  fit.Using(subgrad.DualSubgradient()),
		"Minimizer returned 0":    fit.SubjectTo(fn.L2()).Using(subgrad.DualSubgradient().Minimizer(func([]float64) []float64 { return nil })),
		"gives no projection":     fit.Over(set.Where(4, func([]float64) bool { return true })),
	} {
		if r, err := p.Solve(); r != nil || err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
	if err := absolute.Over(set.Empty()).Err(); !errors.Is(err, set.ErrEmpty) {
		t.Errorf("the empty set gave %v", err)
	}
}

func TestMustCertifyRefusesAnUnprovenAnswer(t *testing.T) {
	defer func() {
		if err, _ := recover().(error); err == nil || !strings.Contains(err.Error(), "IterationLimit") {
			t.Errorf("got %v, want a panic that gives the status", err)
		}
	}()
	absolute.Step(step.Size(0.3)).MustCertify()
}

func TestCancellation(t *testing.T) {
	for _, method := range []func(subgrad.Problem) subgrad.Problem{
		func(p subgrad.Problem) subgrad.Problem { return p },
		func(p subgrad.Problem) subgrad.Problem { return p.Step(step.Length(0.1)).Iters(math.MaxInt) },
	} {
		ctx, cancel := context.WithCancel(t.Context())
		f, calls := fn.L1().Residual(trigData()), 0
		counted := fn.Oracle(4, func(x, g []float64) float64 {
			if calls++; calls == 20 {
				cancel()
			}
			copy(g, f.Subgradient(x))
			return f.Value(x)
		})
		r := method(subgrad.Minimize(counted).From(vec(1, 1, 1, 1)).Context(ctx)).MustSolve()
		if wantStatus(t, r, subgrad.Canceled); r.F != f.Value(r.X) || r.F >= r.Trace.F[0] || calls > 30 {
			t.Errorf("after %d calls the best point is lost:\n%v", calls, r)
		}
	}
}

func TestStoppingOnTheBound(t *testing.T) {
	p := trigProblem().Step(step.Length(0.2).OverSqrtK()).Iters(1e6).Tol(1e-2)
	for _, bounded := range []subgrad.Problem{p.Within(3), p.Over(set.Ball(nil, 3)), p.Over(set.NormBall(inf, 2))} {
		r := bounded.MustSolve()
		if wantStatus(t, r, subgrad.Optimal); r.Iters > 1e5 || r.LowerBound > trigOptimum || r.Gap() > 1e-2*r.F {
			t.Errorf("want an early, true certificate:\n%v", r)
		}
	}
	if r := p.Iters(100).MustSolve(); r.LowerBound != -inf || r.Trace.LowerBound != nil {
		t.Errorf("with no radius and no set the bound is %v", r.LowerBound)
	}
}

func TestProblemsAreImmutable(t *testing.T) {
	start := vec(0.1, 0.1)
	base := subgrad.Minimize(fn.Linear(vec(1, 1))).From(start).Over(disc).Over(set.Whole()).Over(set.Whole())
	left, right := base.Over(set.Nonnegative()), base.Over(set.NormBall(inf, 0.5))
	start[0] = 9
	wantPoint(t, "values", vec(left.MustSolve().F, right.MustSolve().F, base.MustSolve().F), vec(0, -1, -math.Sqrt2), 1e-8)
	wantPoint(t, "the start", base.Step(step.Size(1)).MustSolve().Trace.X[0], vec(0.1, 0.1), 0)
}

func TestIteratesMatchTheTrace(t *testing.T) {
	p := trigProblem().Step(step.Length(0.1)).Iters(50)
	trace, seen := p.MustSolve().Trace, slices.Collect(p.Iterates())
	for k, it := range seen {
		got, want := slices.Concat(it.X, it.G, vec(float64(it.K), it.F, it.FBest, it.Step)), slices.Concat(trace.X[k], trace.G[k], vec(float64(k+1), trace.F[k], trace.FBest[k], trace.Step[k]))
		wantPoint(t, "iterate", got, want, 0)
	}
	for it := range p.Iters(math.MaxInt).Iterates() {
		if it.K == len(seen) {
			break
		}
	}
	if len(seen) != 50 {
		t.Errorf("ranged over %d iterates, want 50", len(seen))
	}
}

func TestIteratesAreKeptWhenCheapOrAskedFor(t *testing.T) {
	p := subgrad.Minimize(fn.L1()).From(data.Random().Vector(1 << 15)).Step(step.Size(1e-3))
	for _, c := range []struct {
		problem subgrad.Problem
		want    int
	}{{p.Iters(32), 32}, {p.Iters(33), 0}, {p.Iters(33).KeepIterates(), 33}} {
		if trace := c.problem.MustSolve().Trace; len(trace.X) != c.want || len(trace.G) != c.want {
			t.Errorf("kept %d of %d iterates, want %d", len(trace.X), len(trace.F), c.want)
		}
	}
}

func TestSweepIsIndependentOfCores(t *testing.T) {
	p, rules := subgrad.Minimize(fn.L1().Residual(data.Random().LAD(4000, 60))).Iters(40), step.Size(1).OverSqrtK().Decades(-6, -1)
	results := p.MustSweep(rules...)
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	for i, rule := range rules {
		alone := p.Step(rule).MustSolve()
		if wantPoint(t, rule.String(), results[i].Trace.F, alone.Trace.F, 0); alone.F < results.Best().F {
			t.Errorf("%v beats the best of the sweep", rule)
		}
	}
	if _, err := p.Sweep(step.Size(1), step.Size(0)); err == nil {
		t.Error("a broken rule was swept")
	}
	defer func() {
		if got := recover(); got != "mine" {
			t.Errorf("a rule's panic came out as %v", got)
		}
	}()
	p.MustSweep(step.Custom("", func(step.State) float64 { panic("mine") }))
}

func TestUsersTextStaysText(t *testing.T) {
	r := absolute.Names("<b>&").Step(step.Custom("<i>", func(step.State) float64 { return 0.3 })).MustSolve()
	for _, page := range []string{r.HTML(), subgrad.Results{r}.HTML()} {
		if strings.Contains(page, "<b>&") || strings.Contains(page, "<i>") || !strings.Contains(page, "&lt;i&gt;") {
			t.Errorf("markup got through:\n%s", page)
		}
	}
}

func TestTraceAsCSV(t *testing.T) {
	r := trigProblem().Step(step.Length(0.1)).Within(3).Iters(5).MustSolve()
	var out strings.Builder
	if err := r.Trace.WriteCSV(&out); err != nil {
		t.Fatal(err)
	}
	rows, err := csv.NewReader(strings.NewReader(out.String())).ReadAll()
	if err != nil || len(rows) != 6 || strings.Join(rows[0], " ") != "k f f_best step grad_norm lower_bound x0 x1 x2 x3" {
		t.Fatalf("%v\n%s", err, out.String())
	}
	var last []float64
	for _, cell := range rows[5] {
		v, _ := strconv.ParseFloat(cell, 64)
		last = append(last, v)
	}
	trace := r.Trace
	if want := append(vec(5, trace.F[4], trace.FBest[4], trace.Step[4], trace.GradNorm[4], trace.LowerBound[4]), trace.X[4]...); !floats.Equal(last, want) {
		t.Errorf("the last row is %v, want %v", last, want)
	}
}
