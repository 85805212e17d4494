package kernel

import (
	"math/bits"
	"runtime"
	"sync"
	"sync/atomic"
	"time"
)

const (
	maxParts = 64      // one bit of job.todo each
	partWork = 1 << 15 // the fewest multiplications worth handing to another core

	// Waking a thread takes longer than many passes do, so a worker
	// looks out this long for the next job. Then it ends.
	linger = 100 * time.Microsecond
)

var (
	board   [16]atomic.Pointer[job] // the jobs that workers may join
	callers atomic.Int32            // goroutines inside job.run, each of which keeps a core busy
	workers atomic.Int32
)

// split returns into how many parts to cut so much work: a power of two, at most limit.
// It ignores the number of cores, so that sums are always taken in the same order.
func split(work, limit int) int {
	return 1 << (bits.Len(uint(max(1, min((work+partWork/2)/partWork, limit, maxParts)))) - 1)
}

// A job calls do once for every part, on the cores that are free. It can be run again and again.
type job struct {
	do func(part int)

	todo       atomic.Uint64 // the parts that nobody has taken
	parts      atomic.Int32
	seats      atomic.Int32 // the goroutines expected, the caller included
	seated     atomic.Int32
	runs       atomic.Int32
	unfinished atomic.Int32
	finished   sync.WaitGroup
}

// inParallel runs a job once.
func inParallel(parts int, do func(part int)) { (&job{do: do}).run(parts) }

// run returns when every part is done. The caller works too, so it never waits for a worker to start.
func (j *job) run(parts int) {
	if parts == 1 {
		j.do(0)
		return
	}
	spare := int32(runtime.GOMAXPROCS(0)) - callers.Add(1)
	defer callers.Add(-1)
	spare = max(0, min(spare, int32(parts-1)))
	j.parts.Store(int32(parts))
	j.seats.Store(spare + 1)
	j.seated.Store(0)
	j.runs.Add(1)
	j.unfinished.Store(int32(parts))
	j.finished.Add(1)
	j.todo.Store(1<<parts - 1)
	if slot := j.post(spare); slot != nil {
		defer slot.Store(nil)
	}
	j.work(0)
	spinUntil(func() bool { return j.unfinished.Load() == 0 })
	j.finished.Wait()
}

// work takes parts until none is left, starting with the seat's own share. Every
// other run goes backwards, and so begins with the rows that are still in the cache.
func (j *job) work(seat int) {
	for todo := j.todo.Load(); todo != 0; todo = j.todo.Load() {
		parts, seats := int(j.parts.Load()), int(j.seats.Load())
		var part int
		if j.runs.Load()&1 == 1 {
			from := seat * parts / seats
			part = from + bits.TrailingZeros64(bits.RotateLeft64(todo, -from))
		} else {
			to := (seat + 1) * parts / seats
			part = to - 1 - bits.LeadingZeros64(bits.RotateLeft64(todo, -to))
		}
		part &= maxParts - 1
		if !j.todo.CompareAndSwap(todo, todo&^(1<<part)) {
			continue
		}
		j.do(part)
		if j.unfinished.Add(-1) == 0 {
			j.finished.Done()
		}
	}
}

// post puts the job on the board for so many workers, and returns its slot, if it gets one.
func (j *job) post(wanted int32) *atomic.Pointer[job] {
	for i := 0; wanted > 0 && i < len(board); i++ {
		if board[i].CompareAndSwap(nil, j) {
			hire(wanted)
			return &board[i]
		}
	}
	return nil
}

func hire(wanted int32) {
	for n := workers.Load(); n < wanted; n = workers.Load() {
		if workers.CompareAndSwap(n, n+1) {
			go worker()
		}
	}
}

func worker() {
	defer workers.Add(-1)
	for spinUntil(joinJob) && int(workers.Load()+callers.Load()) <= runtime.GOMAXPROCS(0) {
	}
}

func joinJob() (joined bool) {
	for i := range board {
		if j := board[i].Load(); j != nil && j.todo.Load() != 0 {
			j.work(int(j.seated.Add(1)))
			joined = true
		}
	}
	return joined
}

// spinUntil polls done for about as long as linger, and reports whether it came true.
func spinUntil(done func() bool) bool {
	var start time.Time
	for polls := 1; !done(); polls++ {
		switch {
		case polls%1024 != 0:
		case start.IsZero():
			start = time.Now()
		case time.Since(start) > linger:
			return false
		default:
			runtime.Gosched()
		}
	}
	return true
}
