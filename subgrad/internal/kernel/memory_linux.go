package kernel

import (
	"syscall"
	"unsafe"
)

// allocate asks for huge pages for a large matrix, which is then quicker both to fill and to read.
func allocate(n int) []float64 {
	const hugePage, adviseHuge = 2 << 20, 14
	data := make([]float64, n)
	if size := 8 * n; size >= 2*hugePage {
		_ = syscall.Madvise(unsafe.Slice((*byte)(unsafe.Pointer(&data[0])), size), adviseHuge) // only advice
	}
	return data
}
