// Package kernel holds the numerical inner loops: vectors, an immutable matrix, and
// passes over its rows that give the value and a subgradient of a loss together.
package kernel

import "math"

// Dot returns xᵀy.
func Dot(x, y []float64) float64 {
	mustMatch(len(x), len(y))
	s := 0.0
	for i, v := range x {
		s += v * y[i]
	}
	return s
}

// Axpy adds a·x to y.
func Axpy(a float64, x, y []float64) {
	mustMatch(len(x), len(y))
	for i, v := range x {
		y[i] += a * v
	}
}

// Norm returns ‖x‖₂ without overflow or underflow on the way. NaN and Inf propagate.
func Norm(x []float64) float64 {
	squares := Dot(x, x)
	if squares > 0x1p-900 && squares <= math.MaxFloat64 || math.IsNaN(squares) {
		return math.Sqrt(squares)
	}
	scale := 0x1p600 // a power of two, so scaling is exact
	if squares > 1 {
		scale = 0x1p-600
	}
	squares = 0
	for _, v := range x {
		v *= scale
		squares += float64(v * v)
	}
	return math.Sqrt(squares) / scale
}

func mustMatch(got, want int) {
	if got != want {
		panic("kernel: lengths do not match")
	}
}
