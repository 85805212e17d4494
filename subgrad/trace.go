package subgrad

import (
	"encoding/csv"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"

	"github.com/subgradient/subgradient/subgrad/internal/core"
)

// Trace is the history of a run: entry k−1 belongs to x⁽ᵏ⁾. It takes 32 bytes
// an iteration, and 8 more for each of LowerBound and FAverage that is kept.
type Trace struct {
	F        []float64 // f(x⁽ᵏ⁾), feasible or not; NaN where Stochastic did not evaluate it
	FBest    []float64 // the least feasible value so far; +Inf before the first
	Step     []float64 // αₖ; NaN for the automatic solver
	GradNorm []float64 // ‖G[k−1]‖₂; NaN where there is no G

	// LowerBound is the best proven bound so far; nil if there never was one.
	LowerBound []float64
	// FAverage is f at the averaged iterate, if Averaged was asked for.
	FAverage []float64
	// Feasible tells which iterates met the constraints; nil if all did.
	Feasible []bool

	// X holds the iterates, if KeepIterates was asked for or they come to at
	// most 2²⁰ numbers; else it is nil, as are G and Multipliers.
	X [][]float64
	// G holds the direction used at each iterate: a subgradient of f or of the
	// violated constraint, a batch's estimate of one, or for the dual method
	// the constraints' values. The automatic solver keeps none.
	G [][]float64
	// Multipliers holds the dual method's λ⁽ᵏ⁾.
	Multipliers [][]float64
}

const cheapIterates = 1 << 20

// recorder fills a trace, allocating only when its storage runs out.
type recorder struct {
	Trace
	slab    []float64
	average core.Eval
}

// push appends without ever reserving room past the run's limit.
func push[T float64 | bool | []float64](column []T, v T, limit int) []T {
	if n := len(column); n == cap(column) {
		room := 8*n + 1024
		if n >= 1<<21 {
			room = max(2*n, 1<<24)
		}
		column = append(make([]T, 0, max(n+1, min(room, limit))), column...)
	}
	return append(column, v)
}

func (t *recorder) add(r *run, at *point) {
	earlier := len(t.F)
	t.F = push(t.F, at.f, r.iters)
	t.FBest = push(t.FBest, r.fBest, r.iters)
	t.Step = push(t.Step, at.step, r.iters)
	t.GradNorm = push(t.GradNorm, at.gradNorm, r.iters)
	if r.lower == -inf { // there is none yet, or it has been withdrawn
		t.LowerBound = nil
	} else if t.LowerBound == nil {
		t.LowerBound = append([]float64{}, slices.Repeat([]float64{-inf}, earlier)...)
	}
	if t.LowerBound != nil {
		t.LowerBound = push(t.LowerBound, r.lower, r.iters)
	}
	if t.Feasible == nil && at.infeasible {
		t.Feasible = append([]bool{}, slices.Repeat([]bool{true}, earlier)...)
	}
	if t.Feasible != nil {
		t.Feasible = push(t.Feasible, !at.infeasible, r.iters)
	}
	if r.average {
		t.FAverage = push(t.FAverage, t.valueAtMean(r, at), r.iters)
	}

	if !r.keep && r.k*max(r.n, len(at.g)) > cheapIterates {
		t.X, t.G, t.Multipliers, t.slab = nil, nil, nil, nil
		return
	}
	t.X = t.keep(t.X, at.x, r)
	t.G = t.keep(t.G, at.g, r)
	t.Multipliers = t.keep(t.Multipliers, at.prices, r)
}

func (t *recorder) valueAtMean(r *run, at *point) float64 {
	if r.mean.mean == nil || at.skipped {
		return math.NaN()
	}
	if t.average == nil {
		t.average = r.evaluator(r.f)
	}
	return t.average(r.mean.mean, nil)
}

func (t *recorder) keep(rows [][]float64, v []float64, r *run) [][]float64 {
	n := len(v)
	if n == 0 {
		return rows
	}
	if len(t.slab) < n {
		t.slab = make([]float64, n*max(1, min(r.k+16, 1<<16/n)))
	}
	row := t.slab[:n:n]
	t.slab = t.slab[n:]
	copy(row, v)
	return push(rows, row, r.iters)
}

// WriteCSV writes the trace with one row for each iteration and full
// precision. The columns are k, f, f_best, step and grad_norm, then those of
// lower_bound, f_average, feasible and x0, x1, … that the trace holds.
func (t Trace) WriteCSV(w io.Writer) error {
	header := []string{"k"}
	cells := []func(i int) string{func(i int) string { return strconv.Itoa(i + 1) }}
	add := func(name string, length int, cell func(i int) string) {
		if length == len(t.F) {
			header, cells = append(header, name), append(cells, cell)
		}
	}
	number := func(v float64) string { return strconv.FormatFloat(v, 'g', -1, 64) }
	names := []string{"f", "f_best", "step", "grad_norm", "lower_bound", "f_average"}
	for j, column := range [][]float64{t.F, t.FBest, t.Step, t.GradNorm, t.LowerBound, t.FAverage} {
		add(names[j], len(column), func(i int) string { return number(column[i]) })
	}
	add("feasible", len(t.Feasible), func(i int) string { return strconv.FormatBool(t.Feasible[i]) })
	for j := 0; len(t.X) > 0 && j < len(t.X[0]); j++ {
		add(fmt.Sprint("x", j), len(t.X), func(i int) string { return number(t.X[i][j]) })
	}

	out := csv.NewWriter(w)
	row := header
	for i := 0; out.Write(row) == nil && i < len(t.F); i++ {
		for j, cell := range cells {
			row[j] = cell(i)
		}
	}
	out.Flush()
	return out.Error()
}
