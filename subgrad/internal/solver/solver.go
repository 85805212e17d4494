// Package solver is the automatic solver. It writes a problem as a conic model
// where it can, and hands that to an engine with a dual certificate; any other
// problem goes to Shor's r-algorithm, with a certificate from its cuts. The
// engines only propose: every point is judged on the problem as given.
package solver

import (
	"math"

	"gonum.org/v1/gonum/floats"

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
	// lenient allows constraints the rounding of the largest coordinate.
	lenient bool
	// doubted is set once a feasible value has refuted a bound.
	doubted bool
	// nonzero is the size of the first value that had one.
	nonzero float64
	// The floors belong to the best point, whose value was floorsAt.
	floor, zeroFloor, floorsAt float64
}

// Solve solves p. visit, which may be nil, sees each iteration, the start
// first, and stops the search by returning false.
func Solve(p Problem, visit func(Visit) bool) Answer {
	n := len(p.Start)
	s := &search{Problem: p, Answer: Answer{F: inf, Lower: -inf}, n: n, f: p.F.Evaluator(n), g: make([]float64, n), visit: visit, floorsAt: inf}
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
	if s.nonzero == 0 && core.Finite(value) {
		s.nonzero = math.Abs(value)
	}
	s.reviewBound()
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

// scale is that of core.Proven: at the default tolerance, it makes the floor
// the change in f when the best point moves by rounding. A value that is 0 for
// all purposes gets a wider floor, since such a move changes nothing beside a
// smooth minimum, or where the variables that count are themselves 0.
func (s *search) scale() float64 {
	if s.X == nil {
		return 0
	}
	if F := s.Answer.F; F != s.floorsAt {
		s.floorsAt, s.floor, s.zeroFloor = F, s.response(1e-14, 0), 0
		common := floats.Norm(s.X, inf)
		if math.Abs(F) <= 10*s.response(1e-14, common) {
			s.zeroFloor = min(s.response(1e-6, common), 1e-12*s.response(1, common))
		}
		if s.zeroFloor == 0 && F == 0 { // 0 at a start of 0 borrows the size of another iterate
			s.zeroFloor = 1e-12 * s.nonzero
		}
	}
	if s.Lower > s.floor {
		return 1e12 * s.floor
	}
	return 1e12 * max(s.floor, s.zeroFloor)
}

// response returns the change in f when each coordinate of the best point moves
// by a share of its size, its travel and a size common to all.
func (s *search) response(share, common float64) (total float64) {
	z := make([]float64, s.n)
	for _, side := range []float64{share, -share} {
		for j, v := range s.X {
			z[j] = v + side*math.Copysign(common+math.Abs(v)+math.Abs(v-s.Start[j]), math.Sin(float64(j*j+1)))
		}
		for _, part := range s.others {
			part.Project(z)
		}
		if change := math.Abs(s.f(z, nil) - s.Answer.F); change < inf {
			total += change
		}
	}
	return total
}

// size is what an error in the best value is relative to.
func (s *search) size() float64 { return max(math.Abs(s.Answer.F), 1e-6*s.scale()) }

func (s *search) proven() bool {
	return s.settled(1) || s.Lower > -inf && core.Proven(s.Answer.F, s.Lower, s.Tol, s.scale())
}

// settled reports that the gap is well inside the tolerance, with no help from
// the floor. The last digits are cheap, and they sharpen x and the multipliers.
func (s *search) settled(share float64) bool {
	return core.Proven(s.Answer.F, s.Lower, s.Tol*share, 0)
}

func (s *search) raise(bound float64) {
	if bound > s.Lower && !s.doubted {
		s.Lower = bound
		s.reviewBound()
	}
}

// reviewBound withdraws, for good, a bound that a feasible value refutes.
func (s *search) reviewBound() {
	if excess := s.Lower - s.Answer.F; excess > 1e-7*math.Abs(s.Answer.F) && excess > 1e-10*s.scale() && (s.Answer.F != 0 || s.scale() > 0) {
		s.Lower, s.doubted = -inf, true
	}
}
