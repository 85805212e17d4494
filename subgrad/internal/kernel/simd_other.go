//go:build !amd64 && !arm64

package kernel

import "runtime"

const hasFMA = runtime.GOARCH != "386" && runtime.GOARCH != "wasm"

var useSIMD, useAVX512 = false, false

var (
	dotSIMD       = dotGo
	axpySIMD      = axpyGo
	dotRowsSIMD   = dotRowsGo
	dotStreamSIMD = func(r, a, x []float64, _ int) { dotRowsGo(r, a, consecutive[:len(r)], x) }
	axpyRowsSIMD  = axpyRowsGo
	gramTileSIMD  = gramTileGo
	reachingSIMD  = reachingGo
)
