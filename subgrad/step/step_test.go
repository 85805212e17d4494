package step_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/subgradient/subgradient/subgrad/step"
)

func TestRules(t *testing.T) {
	at := step.State{K: 4, F: 10, FBest: 7, GradNorm: 2}
	for _, c := range []struct {
		rule    step.Rule
		formula string
		class   step.Class
		size    float64
	}{
		{step.Size(3), "α = 3", step.ConstantSize, 3},
		{step.Length(3), "α‖g‖ = 3", step.ConstantLength, 1.5},
		{step.Size(3).OverK().Offset(2), "α = 3/(2 + k)", step.SquareSummable, 0.5},
		{step.Size(3).OverSqrtK(), "α = 3/√k", step.Diminishing, 1.5},
		{step.Size(3).OverSqrtK().OverSqrtK(), "α = 3/k", step.SquareSummable, 0.75},
		{step.Length(3).OverK(), "α‖g‖ = 3/k", step.DiminishingLength, 0.375},
		{step.Size(8).Decay(1.5), "α = 8/k^1.5", step.Summable, 1},
		{step.Horizon(6, 2, 100), "α = 0.3", step.ConstantSize, 0.3},
		{step.Polyak(-2), "α = (f + 2)/‖g‖²", step.KnownOptimum, 3},
		{step.Polyak(0), "α = f/‖g‖²", step.KnownOptimum, 2.5},
		{step.Polyak(11), "α = (f − 11)/‖g‖²", step.KnownOptimum, 0},
		{step.PolyakEstimate(4).OverK(), "α = (f − f_best + 4/k)/‖g‖²", step.EstimatedOptimum, 1},
		{step.Backtracking().Alpha(0.1).Beta(0.8).Initial(2), "backtracking from 2, α = 0.1, β = 0.8", step.LineSearch, 2},
		{step.Custom("1/f", func(s step.State) float64 { return 1 / s.F }), "1/f", step.Unclassified, 0.1},
		{step.Size(2).OverK().Decades(-1, 1)[2], "α = 20/k", step.SquareSummable, 5},
	} {
		if c.rule.String() != c.formula || c.rule.Class() != c.class || math.Abs(c.rule.At(at)-c.size) > 1e-15 {
			t.Errorf("%v is %v with step %v; want %s, %v, %v", c.rule, c.rule.Class(), c.rule.At(at), c.formula, c.class, c.size)
		}
	}
}

func TestGuaranteeIsTheBasicInequality(t *testing.T) {
	const R, G = 3.0, 2.0
	for _, p := range []float64{0, 0.3, 0.5, 1, 2} {
		for _, rule := range []step.Rule{step.Size(0.7).Decay(p).Offset(3), step.Length(0.7).Decay(p)} {
			sum, squares := 0.0, 0.0
			for k := 1; k <= 200000; k++ {
				alpha := rule.At(step.State{K: k, GradNorm: G})
				sum, squares = sum+alpha, squares+alpha*alpha
				if want := (R*R + G*G*squares) / (2 * sum); (k <= 2 || k%50000 == 0) && math.Abs(rule.Guarantee(R, G, k)/want-1) > 1e-9 {
					t.Errorf("%v at k = %d guarantees %v, want %v", rule, k, rule.Guarantee(R, G, k), want)
				}
			}
		}
	}
	for _, rule := range []step.Rule{step.Horizon(R, G, 400), step.Polyak(1)} {
		if got := rule.Guarantee(R, G, 400); math.Abs(got-R*G/20) > 1e-15 {
			t.Errorf("%v guarantees %v, want RG/√K", rule, got)
		}
	}
	if got := step.Exact().Guarantee(R, G, 5); !math.IsInf(got, 1) {
		t.Errorf("a line search guarantees %v", got)
	}
}

func TestMistakes(t *testing.T) {
	for want, rule := range map[string]step.Rule{
		"zero Rule":           {},
		"step.Size: a is 0":   step.Size(0).OverK(),
		"γ is NaN":            step.Length(math.NaN()),
		"K is 0":              step.Horizon(1, 1, 0),
		"f* is +Inf":          step.Polyak(math.Inf(1)),
		"step.OverK: it appl": step.Polyak(1).OverK(),
		"p is -1":             step.Size(1).Decay(-1),
		"b is -1":             step.Size(1).Offset(-1),
		"α is 0.9":            step.Backtracking().Alpha(0.9),
		"β is 1":              step.Backtracking().Beta(1),
		"to Backtracking":     step.Size(1).Beta(0.5),
		"nil":                 step.Custom("mine", nil),
		"must ascend":         step.Size(1).Decades(2, 1)[0],
	} {
		if err := rule.Err(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

func ExampleRule_Class() {
	for _, rule := range []step.Rule{step.Size(1).OverK(), step.Length(1).OverSqrtK(), step.Size(1).Decay(2)} {
		fmt.Println(rule, "is", rule.Class())
	}
	// Output:
	// α = 1/k is square summable but not summable
	// α‖g‖ = 1/√k is nonsummable diminishing step lengths
	// α = 1/k^2 is summable: may stop short of the optimum
}

func ExampleRule_Guarantee() {
	fmt.Printf("%.3f\n", step.Horizon(2, 5, 10000).Guarantee(2, 5, 10000))
	// Output: 0.100
}
