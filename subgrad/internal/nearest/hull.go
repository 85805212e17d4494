package nearest

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/subgradient/subgradient/subgrad/internal/kernel"
)

// Atom is a point of a set, or a direction in which the set is unbounded.
type Atom struct {
	V   []float64
	Ray bool
	ID  int // the caller's own
}

// Mixture is the point nearest to x in the hull of the atoms offered so far:
// a convex combination of the points plus a conic one of the rays.
type Mixture struct {
	x       []float64
	scale   float64
	cone    *cone[Atom]
	scratch []float64
}

// NewMixture starts from one point. scale is the size of a typical
// difference between x and a point, and must be positive.
func NewMixture(x []float64, first Atom, scale float64) *Mixture {
	m := &Mixture{x, scale, newCone[Atom](len(x)), make([]float64, len(x)+1)}
	m.cone.offer(slices.Clone(m.column(first)), first)
	return m
}

// column lifts an atom by one dimension, where the hull becomes a cone.
func (m *Mixture) column(a Atom) []float64 {
	column := m.scratch
	clear(column[copy(column, a.V):])
	if !a.Ray {
		for i, x := range m.x {
			column[i] = (column[i] - x) / m.scale
		}
		column[len(m.x)] = 1
	}
	return column
}

// Direction points from the mixture towards x. It is more accurate than
// their difference, and nil once they coincide.
func (m *Mixture) Direction() []float64 {
	d := m.cone.residual[:len(m.x)]
	if !(kernel.Norm(d) > 1e-16) {
		return nil
	}
	return d
}

// Offer adds the most promising of the atoms, and reports whether that
// brought the mixture nearer to x.
func (m *Mixture) Offer(atoms ...Atom) bool {
	best, most := -1, 2e-15
	for i, a := range atoms {
		if gain := Cosine(m.column(a), m.cone.residual); gain > most {
			best, most = i, gain
		}
	}
	return best >= 0 && m.cone.offer(slices.Clone(m.column(atoms[best])), atoms[best])
}

// Atoms ranges over the atoms in use and their weights.
func (m *Mixture) Atoms(yield func(Atom, float64) bool) {
	total := 0.0
	for j, a := range m.cone.tags {
		if !a.Ray {
			total += m.cone.weight(j)
		}
	}
	for j, a := range m.cone.tags {
		w := m.cone.weight(j) / total
		if a.Ray {
			w *= m.scale
		}
		if !yield(a, w) {
			return
		}
	}
}

// Point returns the mixture.
func (m *Mixture) Point() []float64 {
	p := make([]float64, len(m.x))
	for a, w := range m.Atoms {
		kernel.Axpy(w, a.V, p)
	}
	return p
}

// InHull returns the point nearest to x of the set whose linear maximiser is
// extreme: Wolfe's method, extended to unbounded sets.
func InHull(x []float64, extreme func(d []float64) (point, ray []float64)) []float64 {
	first, _ := extreme(x)
	scale := floats.Distance(x, first, 2)
	if scale == 0 {
		return first
	}
	opposite, _ := extreme(floats.SubTo(make([]float64, len(x)), x, first))
	m := NewMixture(x, Atom{V: first}, max(scale, floats.Distance(x, opposite, 2)))
	for range patience(len(x)) {
		d := m.Direction()
		if d == nil {
			break
		}
		point, ray := extreme(d)
		if !m.Offer(Atom{V: point}, Atom{V: ray, Ray: true}) {
			break
		}
	}
	return m.Point()
}
