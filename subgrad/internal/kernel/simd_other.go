//go:build !amd64 && !arm64

package kernel

import "runtime"

const hasFMA = runtime.GOARCH != "386" && runtime.GOARCH != "wasm"

var useSIMD, useAVX512 = false, false

var (
	dotSIMD      = dotGo
	axpySIMD     = axpyGo
	dotRowsSIMD  = dotRowsGo
	axpyRowsSIMD = axpyRowsGo
	gramTileSIMD = gramTileGo
	reachingSIMD = reachingGo
)

func prefetch([]float64) {}
