package kernel

const hasFMA = true

// Every arm64 processor has NEON. These are variables so that tests can choose.
var useSIMD, useAVX512 = true, false

func reachingSIMD(key, norm []float64, reach, floor float64) uint64 {
	return reachingGo(key, norm, reach, floor) // NEON has no instruction to gather a bit mask
}

func dotStreamSIMD(r, a, x []float64, _ int) {
	for i := range r {
		r[i] = dotSIMD(a[i*len(x):][:len(x)], x)
	}
}
