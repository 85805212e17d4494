package solver

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/subgradient/subgradient/subgrad/internal/core"
	"github.com/subgradient/subgradient/subgrad/internal/kernel"
)

// field turns a constrained problem into a direction at every point, one that
// leads away from the solutions. It evaluates f only at the projection p of x.
// To f's subgradient it adds an exact penalty on each violated constraint, and
// a steep normal along x − p.
type field struct {
	*search
	project func(x []float64)
	// pressed are rows that are penalised, because projecting on them is slow.
	pressed []core.Linear
	// A constraint costs push for each unit of distance, judged where it is
	// first violated; weights keeps that, so that the penalty is a function.
	push    float64
	weights []float64
	slope   float64 // a recent size of f's subgradients

	p, away      []float64
	value, merit float64 // f(p), without and with the penalty
	depth        float64 // how far p is outside the constraints, to first order
	allowed      bool    // p is feasible
	pool         *pool
}

func newField(s *search) *field {
	f := &field{
		search: s, project: s.Set.Project, pool: newPool(s.n),
		p: make([]float64, s.n), away: make([]float64, s.n), weights: make([]float64, len(s.constraints)),
	}
	slow := len(s.rows)+len(s.others) > 1 || slices.ContainsFunc(s.rows, func(r core.Linear) bool {
		_, b, equality := r.System()
		return !equality && len(b) > 1
	})
	if slow && s.n > 10 && len(s.others) <= 1 {
		f.pressed, f.project = s.rows, func(x []float64) {
			for _, part := range s.others {
				part.Project(x)
			}
		}
	}
	return f
}

// steepen sets the penalty to a multiple of f's slope.
func (f *field) steepen(multiple float64) {
	clear(f.weights)
	if f.push = multiple * f.slope; f.push == 0 {
		f.push = multiple
	}
}

// at writes the direction at x to g, and reports whether there is one: there is
// none outside the domain.
func (f *field) at(x, g []float64) bool {
	copy(f.p, x)
	f.project(f.p)
	f.value = f.f(f.p, g)
	length := kernel.Norm(g)
	defined := core.Finite(f.value) && core.Finite(length)
	if !defined && f.pressed != nil { // the rows guard f's domain after all
		f.pressed, f.project = nil, f.Set.Project
		return f.at(x, g)
	}
	if defined {
		f.pool.add(objective, f.p, f.value, g)
		if f.slope == 0 {
			f.slope = length
		}
		f.slope = min(max(length, 0.99*f.slope), 2*f.slope) // one wild step must not set it
	} else {
		clear(g)
	}
	if !f.penalise(g) || !defined && f.depth == 0 {
		return false
	}
	// Far along a level valley, rounding in f or in a constraint can pass for a gain.
	noise := 0.0
	if f.X != nil {
		noise = 1e-14 * f.slope * max(0, kernel.Norm(f.p)-kernel.Norm(f.X))
	}
	if f.allowed = f.allowed && defined; f.allowed && f.merit+noise < f.Answer.F {
		f.consider(f.p, f.value)
	}
	floats.SubTo(f.away, x, f.p)
	if distance := kernel.Norm(f.away); distance > 1e-14*(kernel.Norm(x)+f.Set.Size()) {
		kernel.Axpy(2*max(kernel.Norm(g), f.slope)/distance, f.away, g)
		f.pool.addNormals(f.others, x)
	}
	return true
}

// penalise adds the violated constraints at p to g and to the merit. It reports
// whether they are all defined there.
func (f *field) penalise(g []float64) bool {
	f.merit, f.depth, f.allowed = f.value, 0, f.rowsHold(f.pressed, f.p)
	for j, c := range f.constraints {
		value := c(f.p, f.g)
		length := kernel.Norm(f.g)
		if !core.Finite(value) || !core.Finite(length) {
			return false
		}
		f.allowed = f.allowed && satisfied(value, f.p, f.g, true)
		if value > 0 && length > 0 {
			f.pool.add(j, f.p, value, f.g)
			if f.weights[j] == 0 {
				f.weights[j] = f.push / length
			}
			kernel.Axpy(f.weights[j], f.g, g)
			f.merit, f.depth = f.merit+f.weights[j]*value, max(f.depth, value/length)
		}
	}
	for _, system := range f.pressed {
		A, b, equality := system.System()
		for i, length := range A.RowNorms() {
			if excess := (A.RowDot(i, f.p) - b[i]) / length; excess > 0 || equality && excess < 0 {
				A.RowAxpy(i, math.Copysign(f.push/length, excess), g)
				f.merit, f.depth = f.merit+f.push*math.Abs(excess), max(f.depth, math.Abs(excess))
			}
		}
	}
	return true
}
