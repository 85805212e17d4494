// Package solver is the automatic solver. It writes a problem as a conic model
// where it can, and hands that to an engine with a dual certificate; any other
// problem goes to Shor's r-algorithm, with a certificate from its cuts. The
// engines only propose: every point is judged on the problem as given.
package solver

import (
	"math"
	"slices"

	"github.com/subgradient/subgradient/subgrad/internal/core"
	"github.com/subgradient/subgradient/subgrad/internal/kernel"
)

var inf = math.Inf(1)

// Function is what the solver needs of a core.Node.
type Function interface {
	Evaluator(n int) core.Eval
	Facts(n int) core.Facts
}

// Problem is to minimise F over Set, with every constraint at most 0.
type Problem struct {
	F           Function
	Set         core.Set
	Constraints []Function
	Start       []float64 // in Set
	Radius      float64   // a minimiser lies this near to Start; may be +Inf
	Tol         float64
}

// Visit is one iteration, with the state of the search after it.
type Visit struct {
	X            []float64
	F            float64
	Feasible     bool
	FBest, Lower float64
}

// Answer is the outcome. Its Status is core.Running if the caller stopped it.
type Answer struct {
	X           []float64
	F, Lower    float64
	Multipliers []float64
	Status      core.Status
	Method      string
	Message     string
}

// search is the state that the engines share.
type search struct {
	Problem
	Answer
	n           int
	f           core.Eval
	constraints []core.Eval
	rows        []core.Linear // the parts of Set that are given by rows
	others      []core.Set
	g           []float64
	visit       func(Visit) bool
	stopped     bool
	early       []float64 // f at the first few iterations
}

// Solve solves p. visit, which may be nil, sees each iteration, the start
// first, and stops the search by returning false.
func Solve(p Problem, visit func(Visit) bool) Answer {
	n := len(p.Start)
	s := &search{Problem: p, Answer: Answer{F: inf, Lower: -inf}, n: n, f: p.F.Evaluator(n), g: make([]float64, n), visit: visit}
	for _, c := range p.Constraints {
		s.constraints = append(s.constraints, c.Evaluator(n))
	}
	for _, part := range p.Set.Parts() {
		if system, ok := part.Shape().(core.Linear); ok {
			s.rows = append(s.rows, system)
		} else {
			s.others = append(s.others, part)
		}
	}
	s.Method = "automatic solver"
	s.propose(p.Start)
	if !s.stopped {
		s.byStructure()
	}
	if !s.stopped && s.Status == core.Running && !s.proven() {
		s.byDilation()
	}
	if s.proven() && s.Status != core.Unbounded {
		s.Status, s.Message = core.Optimal, ""
	}
	s.Lower = min(s.Lower, s.Answer.F)
	return s.Answer
}

// propose makes x an iteration, and reports whether the search may go on.
func (s *search) propose(x []float64) bool {
	value, feasible := math.NaN(), false
	if core.Finite(kernel.Norm(x)) {
		value, feasible = s.f(x, nil), s.feasible(x)
	}
	return s.report(x, value, feasible)
}

func (s *search) report(x []float64, value float64, feasible bool) bool {
	if feasible {
		s.consider(x, value)
	}
	if len(s.early) < 6 {
		s.early = append(s.early, value)
	}
	if s.visit != nil && !s.stopped {
		s.stopped = !s.visit(Visit{x, value, feasible, s.Answer.F, min(s.Lower, s.Answer.F)})
	}
	return !s.stopped
}

// consider keeps a feasible point if it is the best so far.
func (s *search) consider(x []float64, value float64) {
	if value < s.Answer.F && value > -inf {
		s.X, s.Answer.F = append(s.X[:0], x...), value
	}
}

func (s *search) feasible(x []float64) bool {
	return s.Set.Contains(x) && rowsHold(s.rows, x) && !slices.ContainsFunc(s.constraints, func(c core.Eval) bool {
		return !satisfied(c(x, s.g), x, s.g)
	})
}

// satisfied reports whether the value of a constraint with subgradient g is at
// most rounding. It goes by the terms gⱼxⱼ, which do not depend on the variables'
// units, as a distance would.
func satisfied(value float64, x, g []float64) bool {
	if value <= 0 {
		return true
	}
	terms := 0.0
	for j, v := range g {
		terms += math.Abs(v * x[j])
	}
	return terms < inf && value <= 1e-11*terms+2e-15*kernel.Norm(g)*kernel.Norm(x)
}

func rowsHold(systems []core.Linear, x []float64) bool {
	var row []float64
	for _, system := range systems {
		A, b, equality := system.System()
		for i := range b {
			excess := A.RowDot(i, x) - b[i]
			if equality {
				excess = math.Abs(excess)
			}
			if excess > 0 {
				row = append(row[:0], make([]float64, len(x))...)
				if A.RowAxpy(i, 1, row); !satisfied(excess, x, row) {
					return false
				}
			}
		}
	}
	return true
}

// scale is how far f has fallen from the start. A value that is exactly 0 there
// and here has no size of its own, and borrows one from the first iterations.
func (s *search) scale() float64 {
	for k, value := range s.early {
		if size := math.Abs(value - s.Answer.F); size > 0 && size < inf && (k == 0 || s.Answer.F == 0) {
			return size
		}
	}
	return 0
}

func (s *search) proven() bool { return core.Proven(s.Answer.F, s.Lower, s.Tol, s.scale()) }

// settled reports that the gap is well inside the tolerance, with no help from
// the floor. The last digits are cheap, and they sharpen x and the multipliers.
func (s *search) settled(share float64) bool {
	return core.Proven(s.Answer.F, s.Lower, s.Tol*share, 0)
}

// raise takes a lower bound, and reports whether it is the best so far.
func (s *search) raise(bound float64) bool {
	if !(bound > s.Lower) {
		return false
	}
	s.Lower = bound
	return true
}
