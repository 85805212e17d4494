//go:build amd64 || arm64

package kernel

// Each routine has a twin in portable.go that says what it does. None checks a length.

//go:noescape
func dotSIMD(x, y []float64) float64

//go:noescape
func axpySIMD(a float64, x, y []float64)

//go:noescape
func dotRowsSIMD(r, a []float64, rows []int32, x []float64)

//go:noescape
func axpyRowsSIMD(c, a, g []float64, lead int)

//go:noescape
func gramTileSIMD(c, u, v []float64, stride, count int)
