// Package parallel runs independent jobs on all cores.
package parallel

import (
	"iter"
	"runtime"
	"sync"
	"sync/atomic"
)

// maxWorkers bounds memory, since each job may start a linker.
const maxWorkers = 8

// Map applies work to each item, several at a time, and yields the results in
// the items' order as they become ready. No work outlives the loop.
func Map[T, R any](items []T, work func(T) R) iter.Seq2[T, R] {
	return func(yield func(T, R) bool) {
		results := make([]chan R, len(items))
		for i := range results {
			results[i] = make(chan R, 1)
		}
		var taken atomic.Int64
		var workers sync.WaitGroup
		defer workers.Wait()
		defer taken.Store(int64(len(items)))
		for range min(runtime.GOMAXPROCS(0), maxWorkers) {
			workers.Go(func() {
				for i := taken.Add(1) - 1; i < int64(len(items)); i = taken.Add(1) - 1 {
					results[i] <- work(items[i])
				}
			})
		}
		for i, item := range items {
			if !yield(item, <-results[i]) {
				return
			}
		}
	}
}
