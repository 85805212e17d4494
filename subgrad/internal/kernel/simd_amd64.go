package kernel

import "golang.org/x/sys/cpu"

var (
	hasFMA    = cpu.X86.HasFMA
	useSIMD   = cpu.X86.HasAVX2 && cpu.X86.HasFMA
	useAVX512 = cpu.X86.HasAVX512F
)

//go:noescape
func reachingSIMD(key, norm []float64, reach, floor float64) (mask uint64)

// dotStreamSIMD sets r[i] to the product of x with row i of a, a row at a time.
// It prefetches half as many entries as it reads, from lead entries into a.
//
//go:noescape
func dotStreamSIMD(r, a, x []float64, lead int)
