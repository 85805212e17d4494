package kernel

import (
	"math"
	"sort"
)

const (
	maxBlock     = 256  // rows
	blockEntries = 2400 // to fit the first-level cache
	rowOverhead  = 16   // what a row costs besides its entries, in multiplications
	sparseCost   = 8    // what a sparse entry costs, likewise
)

// A dense matrix too large for the cache is streamed: read in small blocks, a row at a time, which
// processors foresee better than four side by side. Each use of a block prefetches half of
// a later one, so that the memory is never idle.
const (
	streamEntries = 1 << 20
	minStreamCols = 16   // shorter rows lie close enough together as it is
	maxStreamCols = 512  // longer ones have pages of their own
	streamBlock   = 1000 // entries
	streamLead    = 3072 // entries
)

// consecutive lists the rows of a block.
var consecutive = func() (rows [maxBlock]int32) {
	for i := range rows {
		rows[i] = int32(i)
	}
	return rows
}()

// Loss replaces the residuals r of rows first, first+1, … by their slopes
// and returns the sum of their losses. It is called concurrently on disjoint blocks.
type Loss func(r []float64, first int) float64

// Pass returns an evaluator of Σ loss(aᵢᵀx + bᵢ) that reads A once. A nil b is zero.
//
// An evaluator serves one goroutine. It returns the value at x and overwrites g, unless
// that is nil, with a subgradient. Both are NaN if x is not finite.
func (a *Matrix) Pass(b []float64, loss Loss) func(x, g []float64) float64 {
	p := a.newPass(b, func(_ int, r []float64, first int) float64 { return loss(r, first) })
	return func(x, g []float64) float64 {
		if !a.admits(x, g) {
			return math.NaN()
		}
		return p.run(x, g)
	}
}

// admits checks an evaluator's arguments. If x is not finite it fills g with NaN.
func (a *Matrix) admits(x, g []float64) bool {
	mustMatch(len(x), a.cols)
	if g != nil {
		mustMatch(len(g), a.cols)
	}
	if finite(Dot(x, x)) || firstNonFinite(x) < 0 {
		return true
	}
	for j := range g {
		g[j] = math.NaN()
	}
	return false
}

// A pass goes through the rows in blocks small enough to stay in the cache between their two
// uses: it forms a block's residuals, has visit turn them into slopes, and adds up slope × row.
// The rows are cut into parts with sums of their own, which are added in order at the end.
type pass struct {
	job
	a       *Matrix
	b, x, g []float64
	visit   func(part int, r []float64, first int) float64
	block   int
	streams bool
	shares  []share
}

// A share is one part's rows and workspace.
type share struct {
	from, to int
	r, g     []float64
	sum      float64
}

func (a *Matrix) newPass(b []float64, visit func(part int, r []float64, first int) float64) *pass {
	if b != nil {
		mustMatch(len(b), a.rows)
	}
	p := &pass{a: a, b: b, visit: visit, block: maxBlock, shares: make([]share, a.parts())}
	if a.dense() {
		entries := blockEntries
		if p.streams = a.streams(); p.streams {
			entries = streamBlock
		}
		p.block = min(max(entries/max(a.cols, 1)&^3, 4), maxBlock)
	}
	p.do = p.runPart
	size := padded(min(p.block, a.rows))
	r := make([]float64, len(p.shares)*size)
	for k := range p.shares {
		p.shares[k] = share{from: a.cut(k, len(p.shares)), to: a.cut(k+1, len(p.shares)), r: r[k*size:]}
	}
	return p
}

func (a *Matrix) streams() bool {
	return useSIMD && a.dense() && len(a.value) >= streamEntries && minStreamCols <= a.cols && a.cols <= maxStreamCols
}

// padded rounds a number of float64s up to whole cache lines.
func padded(n int) int { return (n + 7) &^ 7 }

// work estimates the cost of the rows before row i.
func (a *Matrix) work(i int) int {
	if a.dense() {
		return i * (a.cols + rowOverhead)
	}
	return a.start[i]*sparseCost + i*rowOverhead
}

// parts is kept low enough that adding up the parts' subgradients costs little.
func (a *Matrix) parts() int {
	work := a.work(a.rows)
	return split(work, work/(48*max(a.cols, 1)))
}

// cut returns the first row of a part, such that all parts cost about the same.
func (a *Matrix) cut(part, parts int) int {
	if part == parts {
		return a.rows
	}
	goal := a.work(a.rows) / parts * part
	return sort.Search(a.rows, func(i int) bool { return a.work(i) >= goal }) &^ 3
}

// run returns the sum of what visit returns. A nil x skips the residuals, and a nil g the subgradient.
func (p *pass) run(x, g []float64) (sum float64) {
	others := p.shares[1:]
	if g != nil && len(others) > 0 && others[0].g == nil {
		size := padded(len(g))
		space := make([]float64, len(others)*size)
		for k := range others {
			others[k].g = space[k*size:][:len(g)]
		}
	}
	p.x, p.g, p.shares[0].g = x, g, g
	p.job.run(len(p.shares))
	for k := range p.shares {
		sum += p.shares[k].sum
		if k > 0 && g != nil {
			Axpy(1, p.shares[k].g, g)
		}
	}
	p.x, p.g, p.shares[0].g = nil, nil, nil
	return sum
}

func (p *pass) runPart(part int) {
	s, sum := &p.shares[part], 0.0
	if p.g != nil {
		clear(s.g)
	}
	for first := s.from; first < s.to; first += p.block {
		r := s.r[:min(p.block, s.to-first)]
		p.residuals(r, first)
		sum += p.visit(part, r, first)
		p.accumulate(r, first, s.g)
	}
	s.sum = sum
}

func (p *pass) residuals(r []float64, first int) {
	switch {
	case p.x == nil && p.a.cols > 0:
		return
	case p.streams:
		dotStreamSIMD(r, p.a.value[first*p.a.cols:], p.x, streamLead*bit(p.g != nil))
	default:
		p.a.dotRows(r, first, consecutive[:len(r)], p.x)
	}
	if p.b != nil {
		Axpy(1, p.b[first:first+len(r)], r)
	}
}

func (p *pass) accumulate(slopes []float64, first int, g []float64) {
	switch {
	case p.g == nil:
	case !p.streams:
		p.a.axpyRows(slopes, first, g, 0)
	case p.x != nil:
		p.a.axpyRows(slopes, first, g, streamLead+len(slopes)*p.a.cols/2)
	default: // the block is not in the cache yet
		for k, slope := range slopes {
			p.a.RowAxpy(first+k, slope, g)
		}
	}
}
