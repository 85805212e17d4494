package kernel

import (
	"math"
	"math/bits"
	"slices"
)

const (
	minScreenRows = 128
	maxPause      = 64 // full passes between two attempts to screen, where steps are long
	maxDetour     = 2  // passes' worth of rows read off course before a new heading is taken
	epsilon       = 0x1p-52
)

// A screen picks out the rows that matter at a new point, without reading the others.
// A row that had some height when it was last read stays below a floor
// until height + rate × (the path since then) reaches it, and is not due before.
type screen struct {
	job
	odometer
	a *Matrix
	b []float64

	// visit is given due rows with their residuals, and must note their heights.
	visit func(part int, rows []int32, r []float64)

	called       bool
	armed        bool // every row's height has been noted
	pause, sleep int  // the length of the last pause, and the full passes left of it
	reads        int  // rows read by the last sweep
	detour       int  // rows read off course

	key      []float64 // height − rate × path, when the row was last read
	greatest float64   // row norm
	reach    float64   // path, with room for rounding errors
	floor    float64
	lanes    []lane
	used     int // lanes
}

// A lane is the workspace of one part of a sweep.
type lane struct {
	rows  [maxBlock + 64]int32
	r     [maxBlock + 64]float64
	reads int
}

// arm reports whether the full pass about to be made at x should note every row's height.
func (s *screen) arm(x []float64) bool {
	if !s.called || s.a.rows < minScreenRows { // many evaluators are called only once
		s.called = true
		return false
	}
	if s.key == nil {
		s.do, s.odometer = s.sweepPart, newOdometer(s.a)
		s.greatest = slices.Max(s.a.RowNorms())
		s.key = make([]float64, s.a.rows)
		s.lanes = make([]lane, split(s.a.work(s.a.rows), maxParts))
	}
	if !s.armed && s.sleep <= 2 { // a sweep has moved already, and a heading needs only two steps
		s.moveTo(x)
	}
	s.armed = s.sleep == 0 && s.inRange(Norm(x))
	s.sleep = max(s.sleep-1, 0)
	if s.armed {
		s.reset(s.a)
		s.reads, s.detour = 0, 0
	}
	return s.armed
}

// inRange reports that no product of a rate with a length up to this can overflow.
func (s *screen) inRange(length float64) bool { return s.greatest*max(length, 1) < 0x1p1000 }

// note records a row's height at the present point, rounded up.
func (s *screen) note(i int, height float64) {
	s.key[i] = float64(math.Abs(height)*(4*epsilon)) + height - float64(s.rates[i]*s.path)
}

// sweep moves to x and visits the rows that may reach floor there.
// It reports false if a full pass is called for instead.
func (s *screen) sweep(x []float64, floor float64) bool {
	s.detour += s.reads * bit(s.moveTo(x))
	extent := s.euclidean + Norm(x) // no point since arming was longer
	s.reach = math.FMA(float64(len(x)+16)*4*epsilon, extent, s.path)
	s.floor = floor - 0x1p-1000 // room for underflow
	if !s.inRange(extent) || !s.pays(s.sample()) {
		s.backOff()
		return false
	}
	if s.straight && s.detour > maxDetour*s.a.rows {
		return false
	}
	s.used = split(s.cost(s.reads), len(s.lanes))
	s.run(s.used)
	s.reads = 0
	for k := range s.used {
		s.reads += s.lanes[k].reads
	}
	s.pause -= bit(s.pause > 0)
	return true
}

// backOff leaves screening alone for a while: twice as long each time that it fails.
func (s *screen) backOff() {
	s.sleep, s.pause = s.pause, min(2*s.pause+1, maxPause)
}

// sample estimates the number of due rows from a few stretches.
func (s *screen) sample() int {
	due, stretches := 0, min(s.a.rows/minScreenRows, 16)
	for k := range stretches {
		due += bits.OnesCount64(s.due(s.a.rows / stretches * k))
	}
	return s.a.rows * due / (64 * stretches)
}

// cost estimates the work of a sweep. A row out of turn is slower to fetch, and has to be noted.
func (s *screen) cost(reads int) int {
	return s.a.rows + reads*(s.a.work(s.a.rows)/s.a.rows*5/4+2*rowOverhead)
}

func (s *screen) pays(reads int) bool { return s.cost(reads) < s.a.work(s.a.rows) }

// due returns a bit for each of the 64 rows from first on.
func (s *screen) due(first int) uint64 {
	end := min(first+64, s.a.rows)
	if useSIMD && end-first == 64 {
		return reachingSIMD(s.key[first:end], s.rates[first:end], s.reach, s.floor)
	}
	return reachingGo(s.key[first:end], s.rates[first:end], s.reach, s.floor)
}

// firstRow returns where a part of the present sweep begins.
func (s *screen) firstRow(part int) int {
	return min((s.a.rows+63)/64*part/s.used*64, s.a.rows)
}

func (s *screen) sweepPart(part int) {
	l := &s.lanes[part]
	l.reads = 0
	for first, end := s.firstRow(part), s.firstRow(part+1); first < end; {
		count := 0
		for ; first < end && count < maxBlock; first += 64 {
			for mask := s.due(first); mask != 0; mask &= mask - 1 {
				l.rows[count] = int32(first + bits.TrailingZeros64(mask))
				count++
			}
		}
		rows, r := l.rows[:count], l.r[:count]
		s.a.dotRows(r, 0, rows, s.x)
		if s.b != nil {
			for k, i := range rows {
				r[k] += s.b[i]
			}
		}
		s.visit(part, rows, r)
		l.reads += count
	}
}
