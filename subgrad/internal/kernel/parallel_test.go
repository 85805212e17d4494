package kernel

import (
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"
)

// largeMatrices are each cut into several parts: a tall, a squat and a sparse one.
var largeMatrices = sync.OnceValue(func() []*Matrix {
	rng := newRand(1)
	return []*Matrix{denseMatrix(rng, 6001, 27), denseMatrix(rng, 403, 150), sparseMatrix(rng, 3000, 90, 30)}
})

func useCores(t *testing.T, n int) {
	before := runtime.GOMAXPROCS(n)
	t.Cleanup(func() { runtime.GOMAXPROCS(before) })
}

func TestAnyNumberOfCoresAndCallersGivesTheSameBits(t *testing.T) {
	for _, a := range largeMatrices() {
		if a.parts() < 2 {
			t.Fatalf("%d×%d is not shared out", a.rows, a.cols)
		}
		useCores(t, 1)
		want := everything(a)
		for _, c := range []struct{ cores, callers int }{{2, 1}, {7, 1}, {5, 3}} {
			useCores(t, c.cores)
			var callers sync.WaitGroup
			for range c.callers {
				callers.Go(func() {
					if !slices.Equal(everything(a), want) {
						t.Errorf("%d×%d differs with %+v", a.rows, a.cols, c)
					}
				})
			}
			callers.Wait()
		}
	}
}

func TestEveryPartRunsOnce(t *testing.T) {
	useCores(t, 4)
	var counts [maxParts]int
	j := job{do: func(part int) { counts[part]++ }}
	for run := range 20000 {
		parts := 1 + run%maxParts
		j.run(parts)
		for part, count := range counts {
			if count != bit(part < parts) {
				t.Fatalf("part %d of %d ran %d times", part, parts, count)
			}
		}
		clear(counts[:])
	}
}

func eventually(holds func() bool) bool {
	for start := time.Now(); !holds() && time.Since(start) < time.Minute; {
		time.Sleep(time.Millisecond)
	}
	return holds()
}

func TestWorkersComeAndGo(t *testing.T) {
	useCores(t, 3)
	idle := func() bool { return workers.Load() == 0 }
	eventually(idle)
	var inside atomic.Int32
	inParallel(3, func(int) {
		inside.Add(1)
		if !eventually(func() bool { return inside.Load() == 3 }) {
			t.Error("the parts did not run side by side")
		}
	})
	if !eventually(idle) {
		t.Errorf("%d workers are left", workers.Load())
	}
}

// testing.AllocsPerRun would use one core. The runtime may allocate a few goroutines and threads.
func TestEvaluatorsDoNotAllocate(t *testing.T) {
	if testing.Short() {
		t.Skip("too slow to emulate")
	}
	useCores(t, 2)
	const calls = 1000
	for _, a := range largeMatrices() {
		b := laplaceFit(newRand(1), a)
		for name, f := range map[string]evaluator{"Pass": a.Pass(b, squares), "KinkedPass": a.KinkedPass(b, -1, 1, nil), "MaxPass": a.MaxPass(b, true)} {
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			descend(f, a.cols, calls, 0.1/float64(a.rows))
			runtime.ReadMemStats(&after)
			if count := after.Mallocs - before.Mallocs; count > calls/5 {
				t.Errorf("%s at %d×%d: %d allocations in %d calls", name, a.rows, a.cols, count, calls)
			}
		}
	}
}
