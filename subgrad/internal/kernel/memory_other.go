//go:build !linux

package kernel

func allocate(n int) []float64 { return make([]float64, n) }
