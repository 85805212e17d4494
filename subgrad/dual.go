package subgrad

import (
	"errors"
	"math"
	"slices"

	"github.com/subgradient/subgradient/subgrad/internal/core"
	"github.com/subgradient/subgradient/subgrad/internal/kernel"
	"github.com/subgradient/subgradient/subgrad/step"
)

const (
	dualName = "dual subgradient method"
	inexact  = "no lower bound: a point was found below the dual value, so the Minimizer is not exact"
)

// DualSubgradient is projected ascent on the multipliers, from λ = 0:
//
//	x⁽ᵏ⁾ = argmin L(x, λ⁽ᵏ⁾),  λ⁽ᵏ⁺¹⁾ = (λ⁽ᵏ⁾ + αₖg(x⁽ᵏ⁾))₊.
//
// It prices the constraints listed under Result.Multipliers; an equality's
// multiplier is not clipped. The other sets of Over confine the inner minimum,
// which the automatic solver finds unless you give a Minimizer.
//
// LowerBound is the best dual value that is proven, and Multipliers the λ with
// the best dual value. The iterates are seldom feasible, so X is the best found
// by moving their Average, or the latest of them, onto the constraints. The
// default rule is step.Length(1).OverSqrtK().
func DualSubgradient() Method {
	return Method{name: dualName, prepare: func(m Method, r *run) (func(*run), error) {
		l := newLagrangian(r, m.minimizer)
		if len(l.equality) == 0 {
			return nil, errors.New("there is no constraint to price; add one with SubjectTo, or Over with set.Affine or set.Polyhedron")
		}
		return l.ascend, r.presetRule(step.Length(1).OverSqrtK())
	}}
}

// Minimizer gives the dual method your own minimiser of the Lagrangian, as a
// function of the multipliers. It is your promise that the minimum is exact,
// and LowerBound rests on it; a spot check that disproves it withdraws the bound.
func (m Method) Minimizer(argmin func(multipliers []float64) []float64) Method {
	if m.minimizer = argmin; argmin == nil && m.err == nil {
		m.err = errors.New("subgrad: the Minimizer is nil")
	}
	return m.only(dualName, "Minimizer")
}

func (l *lagrangian) ascend(r *run) {
	lambda, g := make([]float64, len(l.equality)), make([]float64, len(l.equality))
	r.average = true
	for {
		x, proven := l.minimize(lambda)
		if x == nil {
			return
		}
		at := r.pointAt(x, l.evaluate(x, g), g)
		alpha := l.note(&at, lambda, proven)
		if !r.visit(&at) {
			return
		}
		for i := range lambda {
			if lambda[i] += alpha * g[i]; !l.equality[i] {
				lambda[i] = max(0, lambda[i])
			}
		}
	}
}

// note draws the bounds from an inner minimum, and returns the step from it.
func (l *lagrangian) note(at *point, lambda []float64, proven float64) float64 {
	r := l.r
	at.prices, at.estimate = lambda, true
	dual := at.f + kernel.Dot(lambda, at.g)
	if l.minimizer != nil {
		proven = dual
	}
	if dual > l.best {
		l.best, r.multipliers = dual, append(r.multipliers[:0], lambda...)
	}
	// The rule minimises −q, so it sees values mirrored, about f* if it has one.
	fStar, _ := r.rule.Target()
	at.step = r.rule.At(step.State{K: r.k + 1, F: 2*fStar - dual, FBest: 2*fStar - l.best, GradNorm: at.gradNorm})
	if !core.Finite(dual + at.step) {
		return at.step
	}

	at.infeasible = !l.feasible(at.x, at.g)
	if k := r.k + 1; k >= l.due || k == r.iters {
		l.due = k + k/8
		if l.minimizer != nil && l.improvable(at.x, lambda) {
			r.lower, r.note = -inf, inexact
		}
		l.recover(slices.Clone(at.x))
		if mean := r.mean.point(); mean != nil {
			l.recover(mean)
		}
	}
	if r.note == "" {
		r.lower = max(r.lower, proven)
	}
	if r.lower > r.fBest+1e-7*(math.Abs(r.fBest)+math.Abs(at.f)+math.Abs(r.fFirst)) {
		r.lower, r.note = -inf, inexact
	}
	return at.step
}
