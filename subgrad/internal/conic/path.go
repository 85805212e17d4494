package conic

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/subgradient/subgradient/subgrad/internal/kernel"
)

// path follows the central path by Mehrotra's predictor and corrector. With
// r = Ax + b, its conditions are
//
//	c + Aᵀy = 0,
//	rᵢ − ψᵢ′(yᵢ) + Σ sign·z = 0 and gap·z = μ at each finite side of yᵢ's box,
//	r + slack = 0 and slack ∘ y = μ on each cone.
type path struct {
	*newton
	x, y, slack []float64
	sides       []side
	degree      int

	// These belong to the latest linearisation.
	dual, primal         []float64 // what Newton's step must cancel, negated
	dualSize, primalSize float64
	scaled               [][]float64 // W·y on each cone
}

// side is one finite bound on a multiplier: gap = sign·(y − limit) > 0.
type side struct {
	row         int
	sign, limit float64
	gap, z      float64
}

type direction struct{ x, y, z, slack []float64 }

func newPath(system *newton, boost float64) *path {
	p := system.program
	s := &path{newton: system, y: make([]float64, len(p.b)), slack: make([]float64, len(p.b))}
	for i := range p.terms {
		if p.lo[i] > -inf {
			s.sides = append(s.sides, side{row: i, sign: 1, limit: p.lo[i]})
		}
		if p.hi[i] < inf {
			s.sides = append(s.sides, side{row: i, sign: -1, limit: p.hi[i]})
		}
	}
	s.degree = len(s.sides) + len(p.cones)
	s.start(boost)
	return s
}

// gap returns the complementarity after a step t along d.
func (s *path) gap(d direction, t float64) float64 {
	total := 0.0
	for k, side := range s.sides {
		if t > 0 {
			side.gap, side.z = side.gap+t*side.sign*d.y[side.row], side.z+t*d.z[k]
		}
		total += side.gap * side.z
	}
	for i := s.nTerms; i < len(s.y); i++ {
		y, slack := s.y[i], s.slack[i]
		if t > 0 {
			y, slack = y+t*d.y[i], slack+t*d.slack[i]
		}
		total += y * slack
	}
	return total
}

func (s *path) linearise() {
	w, r := make([]float64, s.nTerms), make([]float64, len(s.b))
	s.residual(r, s.x)
	s.primalSize, s.dualSize = math.SmallestNonzeroFloat64, math.SmallestNonzeroFloat64
	for i, length := range s.length {
		s.primalSize = max(s.primalSize, math.Abs(r[i]-s.b[i])/length)
		s.dualSize = max(s.dualSize, math.Abs(s.y[i])*length)
	}
	for i := range s.terms {
		if s.terms[i].Curve != Flat {
			_, slope, curvature := s.terms[i].conjugate(s.y[i])
			r[i], w[i] = r[i]-slope, curvature
		}
	}
	for _, side := range s.sides {
		r[side.row] += side.sign * side.z
		w[side.row] += side.z / side.gap
	}
	var scalings []scaling
	s.scaled = nil
	for _, cone := range s.cones {
		floats.Add(cone.of(r), cone.of(s.slack))
		W, scaled := nesterovTodd(cone.of(s.slack), cone.of(s.y)), slices.Clone(cone.of(s.y))
		W.apply(scaled, 1)
		scalings, s.scaled = append(scalings, W), append(s.scaled, scaled)
	}
	s.dual, _ = s.imbalance(s.y)
	floats.Scale(-1, s.dual)
	floats.Scale(-1, r)
	s.primal = r
	s.factor(w, scalings)
}

// toward returns Newton's direction to the point of the path at σμ, with the
// second-order terms of a predicted direction if there is one. Infeasibility
// shrinks only as fast as μ: any faster, and where one side has no interior the
// other's iterates run off to infinity.
func (s *path) toward(sigma float64, predicted *direction) direction {
	mu := sigma * s.gap(direction{}, 0) / float64(max(1, s.degree))
	p, q := floats.ScaleTo(make([]float64, s.n), 1-sigma, s.dual), floats.ScaleTo(make([]float64, len(s.b)), 1-sigma, s.primal)
	wanted := make([]float64, len(s.sides))
	for k, side := range s.sides {
		if wanted[k] = mu - side.gap*side.z; predicted != nil {
			wanted[k] -= side.sign * predicted.y[side.row] * predicted.z[k]
		}
		q[side.row] -= side.sign * wanted[k] / side.gap
	}
	for k, cone := range s.cones {
		W, target := s.scalings[k], make([]float64, cone.to-cone.from)
		if target[0] = mu; predicted != nil {
			dy, ds := slices.Clone(cone.of(predicted.y)), slices.Clone(cone.of(predicted.slack))
			W.apply(dy, 1)
			W.apply(ds, -1)
			floats.Sub(target, product(dy, ds))
		}
		push := quotient(target, s.scaled[k])
		W.apply(push, 1)
		floats.Sub(cone.of(q), push)
		floats.Add(cone.of(q), cone.of(s.slack))
	}

	d := direction{z: wanted, slack: make([]float64, len(q))}
	if mu == 0 && s.degree > 0 { // a prediction need not be precise
		d.x, d.y = s.solveOnce(p, q)
	} else {
		d.x, d.y = s.solve(p, q, s.dualSize, s.primalSize)
	}
	for k, side := range s.sides {
		d.z[k] = (wanted[k] - side.z*side.sign*d.y[side.row]) / side.gap
	}
	conic := d.slack[s.nTerms:]
	s.conic.MulVec(conic, d.x)
	floats.Scale(-1, conic)
	kernel.Axpy(1-sigma, s.primal[s.nTerms:], conic)
	return d
}

// room returns the step along d that reaches the boundary.
func (s *path) room(d direction) float64 {
	rate := 0.0
	for k, side := range s.sides {
		rate = max(rate, -side.sign*d.y[side.row]/side.gap, -d.z[k]/side.z)
	}
	for _, cone := range s.cones {
		rate = max(rate, exitRate(cone.of(s.y), cone.of(d.y)), exitRate(cone.of(s.slack), cone.of(d.slack)))
	}
	return 1 / rate
}

// advance takes one step, and returns its length; NaN means breakdown.
func (s *path) advance() float64 {
	d := s.toward(0, nil)
	if gap := s.gap(d, 0); s.degree > 0 {
		predicted := d
		reach := min(1, s.room(predicted))
		sigma := min(max(math.Pow(s.gap(predicted, reach)/gap, 3), 1e-4), 0.9)
		// After a short prediction its second-order terms can mislead.
		if d = s.toward(sigma, &predicted); s.room(d) < min(0.3, 2*reach) {
			if plain := s.toward(max(sigma, 0.3), nil); s.room(plain) > s.room(d) {
				d = plain
			}
		}
	}
	t := min(1, 0.99*s.room(d))
	if !(kernel.Norm(d.x)+kernel.Norm(d.y) < inf) || !(t > 0) {
		return math.NaN()
	}
	kernel.Axpy(t, d.x, s.x)
	kernel.Axpy(t, d.y, s.y)
	kernel.Axpy(t, d.slack, s.slack)
	for k := range s.sides {
		side := &s.sides[k]
		side.gap += t * side.sign * d.y[side.row]
		side.z += t * d.z[k]
		// Of y and its gap, the smaller is the more precise.
		if y := &s.y[side.row]; side.gap <= math.Abs(*y) || side.limit == 0 {
			*y = side.limit + side.sign*side.gap
		} else {
			side.gap = side.sign * (*y - side.limit)
		}
	}
	return t
}

// feasible returns the iterate after the Newton step that only removes its
// infeasibility, and whether that step stays inside every bound, as it does
// near the path.
func (s *path) feasible() (x, y []float64, inside bool) {
	x, y = s.solve(s.dual, s.primal, s.dualSize, s.primalSize)
	inside = !slices.ContainsFunc(s.sides, func(side side) bool { return math.Abs(y[side.row]) > side.gap })
	for _, cone := range s.cones {
		step := cone.of(y)
		inside = inside && max(exitRate(cone.of(s.y), step), exitRate(cone.of(s.y), floats.ScaleTo(slices.Clone(step), -1, step))) < 1
	}
	floats.Add(x, s.x)
	floats.Add(y, s.y)
	return x, y, inside
}
