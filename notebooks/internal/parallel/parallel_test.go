package parallel

import (
	"slices"
	"sync/atomic"
	"testing"
	"time"
)

func TestResultsKeepTheirOrder(t *testing.T) {
	var got []int
	for _, square := range Map([]int{9, 1, 5, 0}, func(n int) int {
		time.Sleep(time.Duration(n) * time.Millisecond)
		return n * n
	}) {
		got = append(got, square)
	}
	if !slices.Equal(got, []int{81, 1, 25, 0}) {
		t.Errorf("got %v", got)
	}
}

func TestNoWorkOutlivesTheLoop(t *testing.T) {
	var started, running atomic.Int32
	for range Map(make([]int, 10_000), func(int) int {
		started.Add(1)
		running.Add(1)
		defer running.Add(-1)
		time.Sleep(5 * time.Millisecond)
		return 0
	}) {
		break
	}
	if running.Load() != 0 || started.Load() == 10_000 {
		t.Errorf("%d started, %d still running", started.Load(), running.Load())
	}
}
