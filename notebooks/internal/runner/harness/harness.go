// Package harness is linked into every program that the runner builds. It starts
// the chosen cell, watches its memory, and records how it ended.
//
// This file is copied into the cells' module, so it may import only the standard
// library.
package harness

import (
	"os"
	"runtime/debug"
	"runtime/metrics"
	"strconv"
	"time"
)

// The environment variables through which the runner directs a program.
const (
	CellVariable   = "COURSE_CELL"   // which cell to run
	EndingVariable = "COURSE_ENDING" // the file in which to record the ending
	MemoryVariable = "COURSE_MEMORY" // the limit in bytes, if any
)

// The endings that a program records.
const (
	Returned    = "returned"
	OutOfMemory = "out of memory"
)

var cell, endingFile = take(CellVariable), take(EndingVariable)

func take(name string) string {
	defer os.Unsetenv(name)
	return os.Getenv(name)
}

// The watch starts here, before any of a cell's variables is initialised.
func init() {
	if limit, _ := strconv.ParseInt(take(MemoryVariable), 10, 64); limit > 0 {
		debug.SetMemoryLimit(limit / 4 * 3) // so that garbage does not count
		go watchMemory(uint64(limit))
	}
}

func watchMemory(limit uint64) {
	samples := []metrics.Sample{{Name: "/memory/classes/total:bytes"}, {Name: "/memory/classes/heap/released:bytes"}}
	for range time.Tick(5 * time.Millisecond) {
		metrics.Read(samples)
		if samples[0].Value.Uint64()-samples[1].Value.Uint64() > limit {
			record(OutOfMemory)
			os.Exit(1)
		}
	}
}

func record(ending string) {
	_ = os.WriteFile(endingFile, []byte(ending), 0o600) // a missing record counts against the cell
}

// Run runs the cell that the runner chose.
func Run(cells map[string]func()) {
	cells[cell]()
	record(Returned)
}
