package solver

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/subgradient/subgradient/subgrad/internal/core"
	"github.com/subgradient/subgradient/subgrad/internal/kernel"
)

// field turns a constrained problem into a direction at every point, one that
// leads away from the solutions. It evaluates f only at the projection p of x,
// and adds steep outward normals: x − p, and that of the most violated
// constraint.
type field struct {
	*search
	// Rows of a large polyhedron act as constraints: projecting is too slow.
	project   func(x []float64)
	rows      []core.Linear
	steepness float64 // of the normals, as a multiple of slope
	slope     float64 // a recent size of f's subgradients

	p, normal []float64
	value     float64 // f(p)
	allowed   bool    // p is feasible
	pool      *pool
}

func newField(s *search) *field {
	f := &field{search: s, project: s.Set.Project, steepness: 30, p: make([]float64, s.n), normal: make([]float64, s.n), pool: newPool(s.n)}
	var rows []core.Linear
	var rest []core.Set
	for _, part := range s.Set.Parts() {
		if system, ok := part.Shape().(core.Linear); ok {
			rows = append(rows, system)
		} else {
			rest = append(rest, part)
		}
	}
	slow := len(rows)+len(rest) > 1 || slices.ContainsFunc(rows, func(r core.Linear) bool {
		_, b, equality := r.System()
		return !equality && len(b) > 1
	})
	if slow && s.n > 10 && len(rest) <= 1 {
		f.rows, f.project = rows, func(x []float64) {
			for _, part := range rest {
				part.Project(x)
			}
		}
	}
	return f
}

// at writes the direction at x to g, and reports whether there is one: there is
// none outside the domain.
func (f *field) at(x, g []float64) bool {
	copy(f.p, x)
	f.project(f.p)
	f.value = f.f(f.p, g)
	length := kernel.Norm(g)
	defined := core.Finite(f.value) && core.Finite(length)
	if !defined && f.rows != nil { // the rows guard f's domain after all
		f.rows, f.project = nil, f.Set.Project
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
	push := f.steepness * max(f.slope, kernel.Norm(g))
	if push == 0 {
		push = 1
	}

	depth := f.worstConstraint()
	if math.IsNaN(depth) || !defined && depth <= 0 {
		return false
	}
	if depth > 0 {
		kernel.Axpy(push, f.normal, g)
	}
	if f.allowed = f.allowed && defined; f.allowed {
		f.consider(f.p, f.value)
	}
	floats.SubTo(f.normal, x, f.p)
	if away := kernel.Norm(f.normal); away > 1e-14*kernel.Norm(x) {
		kernel.Axpy(2*max(kernel.Norm(g), f.slope)/away, f.normal, g)
		f.pool.addNormals(f.Set, x)
	}
	return true
}

// worstConstraint finds the constraint that p is farthest outside, to first
// order. It returns that distance, and leaves its unit normal in f.normal.
func (f *field) worstConstraint() (depth float64) {
	f.allowed = true
	for j, c := range f.constraints {
		value := c(f.p, f.g)
		length := kernel.Norm(f.g)
		if !core.Finite(value) || !core.Finite(length) {
			return math.NaN()
		}
		f.allowed = f.allowed && satisfied(value, f.p, f.g)
		if value > 0 {
			f.pool.add(j, f.p, value, f.g)
		}
		if value > depth*length && length > 0 {
			depth = value / length
			floats.ScaleTo(f.normal, 1/length, f.g)
		}
	}
	rounding := 1e-12 * kernel.Norm(f.p)
	for _, system := range f.rows {
		A, b, equality := system.System()
		for i, length := range A.RowNorms() {
			excess, sign := (A.RowDot(i, f.p)-b[i])/length, 1.0
			if equality && excess < 0 {
				excess, sign = -excess, -1
			}
			if f.allowed = f.allowed && !(excess > rounding); excess > depth {
				depth = excess
				clear(f.normal)
				A.RowAxpy(i, sign/length, f.normal)
			}
		}
	}
	return depth
}
