package kernel

import "golang.org/x/sys/cpu"

var (
	hasFMA    = cpu.X86.HasFMA
	useSIMD   = cpu.X86.HasAVX2 && cpu.X86.HasFMA
	useAVX512 = cpu.X86.HasAVX512F
)

//go:noescape
func reachingSIMD(key, norm []float64, reach, floor float64) (mask uint64)

// prefetch asks for x to be brought to the second-level cache.
//
//go:noescape
func prefetch(x []float64)
