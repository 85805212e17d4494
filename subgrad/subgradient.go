package subgrad

import (
	"github.com/subgradient/subgradient/subgrad/internal/kernel"
	"github.com/subgradient/subgradient/subgrad/step"
)

const subgradientName = "subgradient method"

// Subgradient is x⁽ᵏ⁺¹⁾ = Π(x⁽ᵏ⁾ − αₖg⁽ᵏ⁾), where Π projects onto the sets of
// Over. With SubjectTo, g⁽ᵏ⁾ belongs to the most violated constraint whenever
// there is one. The default rule is step.Length(1).OverSqrtK().
func Subgradient() Method {
	return Method{name: subgradientName, prepare: func(_ Method, r *run) (func(*run), error) {
		err := r.presetRule(step.Length(1).OverSqrtK())
		if len(r.constraints) > 0 {
			return constrained, err
		}
		return subgradient, err
	}}
}

func subgradient(r *run) {
	f := r.evaluator(r.f)
	for x, g := r.begin(); ; {
		at := r.pointAt(x, f(x, g), g)
		alpha := r.stepSize(&at)
		if !r.visit(&at) {
			return
		}
		kernel.Axpy(-alpha, g, x)
		r.project(x)
	}
}
