package conic

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/subgradient/subgradient/subgrad/internal/kernel"
)

// Sparse is a model made of smooth losses and, on each variable, a penalty
// max(lo·x, hi·x) + ridge·x²/2 that holds most variables at 0: the lasso and
// its relatives.
type Sparse struct {
	losses    []Term
	penalties []penalty
	constant  float64

	gathered [][]float64 // dense columns, by variable
	scaled   []float64   // storage for the working columns
}

type penalty struct{ lo, hi, ridge float64 }

func (p penalty) at(x float64) float64 {
	if x == 0 {
		return 0
	}
	return max(p.lo*x, p.hi*x) + p.ridge*x*x/2
}

// excess returns how far a force v lies outside what the kink can hold.
func (p penalty) excess(v float64) float64 { return v - min(max(v, p.lo), p.hi) }

// AsSparse returns the model in that form, or nil if it has another.
func (m *Model) AsSparse() *Sparse {
	if !m.Supported() || m.cones != nil || kernel.Norm(m.objective.Linear.Value) != 0 {
		return nil
	}
	s := &Sparse{penalties: make([]penalty, m.n), gathered: make([][]float64, m.n), constant: m.objective.Linear.Const}
	for _, t := range m.objective.Terms {
		j, a, count := t.lone()
		switch alone := count == 1 && t.Const == 0; {
		case alone && t.Curve == Flat:
			p := &s.penalties[j]
			p.lo, p.hi = p.lo+t.Weight*min(a*t.Lo, a*t.Hi), p.hi+t.Weight*max(a*t.Lo, a*t.Hi)
		case alone && t.Loss == HalfSquare:
			s.penalties[j].ridge += t.Weight * a * a
		case t.Curve == Square || t.Curve == Logistic:
			s.losses = append(s.losses, t)
		default:
			return nil
		}
	}
	unheld := 0
	for _, p := range s.penalties {
		if !(p.lo < 0 && p.hi > 0) {
			unheld++
		}
	}
	if unheld > m.n/10 || len(s.losses) == 0 {
		return nil
	}
	return s
}

// WorkingSets takes Newton steps on the variables that are non-zero or most
// want to be, each found by coordinate descent, until it can do no better or
// yield returns false.
func (s *Sparse) WorkingSets(yield func(Iterate) bool) {
	n, rows := len(s.penalties), len(s.losses)
	x, force := make([]float64, n), make([]float64, n)
	r, y, root := make([]float64, rows), make([]float64, rows), make([]float64, rows)
	for i, t := range s.losses {
		r[i] = t.Const
	}
	for range 100 {
		clear(force)
		for i := range s.losses {
			t := &s.losses[i]
			_, slope := t.Loss.At(r[i])
			y[i], root[i] = t.Weight*slope, math.Sqrt(t.Weight*t.curvature(r[i], slope))
			t.addTo(force, -y[i])
		}
		working := s.choose(x, force)
		columns := s.columns(working, root)
		value, bound := s.value(x, r), s.bound(x, r, y, force, working, columns, root)
		if !yield(Iterate{X: x, Value: value, Bound: bound}) || len(working) == 0 {
			return
		}

		d := descent{columns: columns, residual: floats.DivTo(make([]float64, rows), y, root)}
		for _, j := range working {
			d.x, d.penalties = append(d.x, x[j]), append(d.penalties, s.penalties[j])
		}
		finished := d.run()
		dx, dr := make([]float64, len(working)), make([]float64, rows)
		for k, j := range working {
			dx[k] = d.x[k] - x[j]
		}
		columns.MulTransVec(dr, dx)
		floats.Div(dr, root)
		nextX, nextR := slices.Clone(x), make([]float64, rows)
		for t := 1.0; ; t /= 2 {
			for k, j := range working {
				nextX[j] = (1-t)*x[j] + t*d.x[k]
			}
			if s.value(nextX, floats.AddScaledTo(nextR, r, t, dr)) <= value+1e-14*math.Abs(value) {
				break
			}
			if t < 1e-9 {
				return
			}
		}
		if slices.Equal(x, nextX) || !finished {
			yield(Iterate{X: nextX, Value: s.value(nextX, nextR), Bound: -inf})
			return
		}
		x, r = nextX, nextR
	}
}

// curvature returns the positive second derivative that models the loss at r.
func (l Loss) curvature(r, slope float64) float64 {
	switch {
	case l.Curve == Logistic:
		return max(-slope*(1+slope), 1e-9)
	case r != slope: // the tail of Huber's loss, under its tightest parabola
		return slope / r
	}
	return 1
}

func (s *Sparse) value(x, r []float64) float64 {
	total := s.constant
	for i := range s.losses {
		value, _ := s.losses[i].Loss.At(r[i])
		total += s.losses[i].Weight * value
	}
	for j, p := range s.penalties {
		total += p.at(x[j])
	}
	return total
}

// choose lists the variables that are non-zero or unheld, and as many again of
// those that their kink fails to hold.
func (s *Sparse) choose(x, force []float64) []int {
	var working, waiting []int
	for j, p := range s.penalties {
		if x[j] != 0 || p.lo == 0 || p.hi == 0 {
			working = append(working, j)
		} else if p.excess(force[j]) != 0 {
			waiting = append(waiting, j)
		}
	}
	strain := func(j int) float64 { return max(force[j]/s.penalties[j].lo, force[j]/s.penalties[j].hi) }
	slices.SortStableFunc(waiting, func(a, b int) int { return cmp.Compare(strain(b), strain(a)) })
	working = append(working, waiting[:min(len(waiting), max(100, len(working)))]...)
	slices.Sort(working)
	return working
}

// bound shrinks the losses' slopes y until every kink holds its force, and
// returns their dual value. A side with no kink must be balanced to rounding.
func (s *Sparse) bound(x, r, y, force []float64, working []int, columns *kernel.Matrix, root []float64) float64 {
	shrink, margin := 1.0, 0.0
	size := kernel.Norm(floats.DivTo(make([]float64, len(y)), y, root))
	for j, p := range s.penalties {
		excess := p.excess(force[j])
		switch held := force[j] - excess; {
		case excess == 0 || p.ridge > 0:
		case held != 0:
			shrink = min(shrink, held/force[j])
		default:
			k, _ := slices.BinarySearch(working, j)
			if !(math.Abs(excess) <= 1e-12*size*columns.RowNorms()[k]) {
				return -inf
			}
			margin += 2 * math.Abs(excess*x[j])
		}
	}
	value := s.constant - margin
	for i := range s.losses {
		conjugate, _, _ := s.losses[i].conjugate(shrink * y[i])
		value += shrink*y[i]*r[i] - conjugate
	}
	for j, p := range s.penalties {
		if value += shrink * force[j] * x[j]; p.ridge > 0 {
			excess := p.excess(shrink * force[j])
			value -= excess * excess / (2 * p.ridge)
		}
	}
	return value
}
