package conic

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/subgradient/subgradient/subgrad/internal/kernel"
)

// This file is the algebra of the second-order cone {u : u₀ ≥ ‖u₁…‖}.

// depth returns √(u₀² − ‖u₁…‖²).
func depth(u []float64) float64 {
	tail := kernel.Norm(u[1:])
	return math.Sqrt(u[0]-tail) * math.Sqrt(u[0]+tail)
}

// product returns the Jordan product of u and v.
func product(u, v []float64) []float64 {
	out := floats.ScaleTo(make([]float64, len(u)), u[0], v)
	kernel.Axpy(v[0], u, out)
	out[0] = kernel.Dot(u, v)
	return out
}

// quotient returns the v whose product with u is d.
func quotient(d, u []float64) []float64 {
	size := depth(u)
	head := (u[0]*d[0] - kernel.Dot(u[1:], d[1:])) / size / size
	v := floats.AddScaledTo(make([]float64, len(u)), d, -head, u)
	floats.Scale(1/u[0], v)
	v[0] = head
	return v
}

// exitRate returns 1/t for the t at which u + t·d leaves the cone, or a
// number ≤ 0 if it never does.
func exitRate(u, d []float64) float64 {
	size := depth(u)
	w := scaling{size, floats.ScaleTo(make([]float64, len(u)), 1/size, u)}
	d = slices.Clone(d)
	w.apply(d, -1) // maps u to (1, 0, …, 0)
	return kernel.Norm(d[1:]) - d[0]
}

// scaling is a multiple of the hyperbolic rotation that takes (1, 0, …, 0) to axis.
type scaling struct {
	gain float64
	axis []float64
}

// nesterovTodd returns the scaling W with W·y = W⁻¹·s.
func nesterovTodd(s, y []float64) scaling {
	ds, dy := depth(s), depth(y)
	twice := math.Sqrt(2 + 2*kernel.Dot(s, y)/ds/dy)
	axis := floats.ScaleTo(make([]float64, len(s)), 1/(ds*twice), s)
	kernel.Axpy(-1/(dy*twice), y, axis)
	axis[0] = math.Hypot(1, kernel.Norm(axis[1:]))
	return scaling{math.Sqrt(ds / dy), axis}
}

// apply multiplies u by W, or by W⁻¹ if power is −1.
func (w scaling) apply(u []float64, power float64) {
	along := power * kernel.Dot(w.axis[1:], u[1:])
	kernel.Axpy(power*(u[0]+along/(1+w.axis[0])), w.axis[1:], u[1:])
	u[0] = w.axis[0]*u[0] + along
	floats.Scale(math.Pow(w.gain, power), u)
}

// inverseRows writes W⁻¹ times the rows of A from the given one, by row, to dst.
func (w scaling) inverseRows(dst []float64, A *kernel.Matrix, first int) {
	_, n := A.Dims()
	along, common := dst[:n], make([]float64, n)
	for i := 1; i < len(w.axis); i++ {
		A.RowAxpy(first+i, -w.axis[i], along)
	}
	A.RowAxpy(first, 1, common)
	kernel.Axpy(1/(1+w.axis[0]), along, common)
	A.RowAxpy(first, w.axis[0], along)
	for i := 1; i < len(w.axis); i++ {
		row := dst[i*n : (i+1)*n]
		A.RowAxpy(first+i, 1, row)
		kernel.Axpy(-w.axis[i], common, row)
	}
	floats.Scale(1/w.gain, dst)
}
