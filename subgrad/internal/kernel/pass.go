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

// A dense matrix too large for the cache is read in smaller blocks, and asked for ahead of its use.
// Processors do not foresee four rows read side by side, and would leave the memory idle between blocks.
const (
	streamEntries = 1 << 20
	streamBlock   = 800  // entries
	streamLead    = 2400 // entries
	streamCols    = 512  // from here on a row has pages of its own, and is foreseen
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
	return a.dense() && len(a.value) >= streamEntries && a.cols < streamCols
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
		var ahead []float64
		if from, size := first*p.a.cols+streamLead, len(r)*p.a.cols; p.streams && from+size <= len(p.a.value) {
			prefetch(p.a.value[from : from+size/2])
			ahead = p.a.value[from+size/2 : from+size]
		}
		if p.x != nil || p.a.cols == 0 {
			p.a.dotRows(r, first, consecutive[:len(r)], p.x)
		}
		if p.b != nil {
			Axpy(1, p.b[first:first+len(r)], r)
		}
		sum += p.visit(part, r, first)
		if ahead != nil {
			prefetch(ahead)
		}
		if p.g != nil {
			p.a.axpyRows(r, first, s.g)
		}
	}
	s.sum = sum
}
