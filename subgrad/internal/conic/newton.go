package conic

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/subgradient/subgradient/subgrad/internal/kernel"
)

// newton solves Aᵀdy = p and A·dx − W·dy = q, where W is diagonal on the terms
// and the square of a scaling on each cone.
type newton struct {
	*program
	w        []float64
	scalings []scaling
	// transposed is set when the system is reduced to the rows, not the variables.
	transposed *kernel.Matrix
	saddle     *saddle
}

// newNewton chooses the cheaper side to reduce to. Past the size of a
// factorisation it prefers the rows, where an inexact solution still leaves the
// dual feasible.
func newNewton(p *program) *newton {
	s := &newton{program: p}
	free := len(p.free())
	if len(p.cones) == 0 && p.nGeneral > 0 && (2*(p.nGeneral+free) < p.n || p.n > mostFactorised && free <= 100) {
		s.transposed = p.general.Transposed()
	}
	return s
}

func (s *newton) factor(w []float64, scalings []scaling) {
	s.w, s.scalings = w, scalings
	h := make([]float64, s.n)
	for i := s.nGeneral; i < s.nTerms; i++ {
		j, a, _ := s.terms[i].lone()
		h[j] += a * a / w[i]
	}
	if s.transposed != nil {
		s.saddle = newSaddle([]*kernel.Matrix{s.transposed}, w[:s.nGeneral], h)
		return
	}
	rows := len(s.b) - s.nTerms
	scaled := make([]float64, rows*s.n)
	for k, cone := range s.cones {
		scalings[k].inverseRows(scaled[(cone.from-s.nTerms)*s.n:(cone.to-s.nTerms)*s.n], s.conic, cone.from-s.nTerms)
	}
	blocks := []*kernel.Matrix{s.general, kernel.NewDense(rows, s.n, scaled)}
	s.saddle = newSaddle(blocks, h, slices.Concat(w[:s.nGeneral], slices.Repeat([]float64{1}, rows)))
}

func (s *newton) solveOnce(p, q []float64) (dx, dy []float64) {
	p, q, dy = slices.Clone(p), slices.Clone(q), make([]float64, len(q))
	for i := s.nGeneral; i < s.nTerms; i++ {
		j, a, _ := s.terms[i].lone()
		p[j] += a * q[i] / s.w[i]
	}
	for k, cone := range s.cones {
		s.scalings[k].apply(cone.of(q), -1)
	}
	var v []float64
	if s.transposed != nil {
		floats.Scale(-1, q[:s.nGeneral])
		v, dx = s.saddle.solve(q[:s.nGeneral], p)
		floats.Scale(-1, dx)
	} else {
		dx, v = s.saddle.solve(p, slices.Concat(q[:s.nGeneral], q[s.nTerms:]))
	}
	copy(dy, v[:s.nGeneral])
	copy(dy[s.nTerms:], v[s.nGeneral:])
	for i := s.nGeneral; i < s.nTerms; i++ {
		j, a, _ := s.terms[i].lone()
		dy[i] = (a*dx[j] - q[i]) / s.w[i]
	}
	for k, cone := range s.cones {
		s.scalings[k].apply(cone.of(dy), -1)
	}
	return dx, dy
}

// solve refines the solution until its errors are rounding beside the dual
// and primal sizes given, or stop shrinking.
func (s *newton) solve(p, q []float64, dualSize, primalSize float64) (dx, dy []float64) {
	dx, dy = s.solveOnce(p, q)
	bestX, bestY, least := dx, dy, inf
	for range 8 {
		p2, q2, size := s.leftOver(p, q, dx, dy, dualSize, primalSize)
		if !(size < least) {
			break
		}
		bestX, bestY = dx, dy
		if size < 1e-14 || size > least/2 {
			break
		}
		least = size
		dx, dy = s.solveOnce(p2, q2)
		floats.Add(dx, bestX)
		floats.Add(dy, bestY)
	}
	return bestX, bestY
}

func (s *newton) leftOver(p, q, dx, dy []float64, dualSize, primalSize float64) (p2, q2 []float64, size float64) {
	p2, q2 = s.pull(dy), make([]float64, len(q))
	for j := range p2 {
		p2[j] = p[j] - p2[j]
		size = max(size, math.Abs(p2[j])/(s.scale[j]*dualSize))
	}
	s.multiply(q2, dx)
	floats.SubTo(q2, q, q2)
	for i, w := range s.w {
		q2[i] += w * dy[i]
		size = max(size, math.Abs(q2[i])/(s.length[i]*primalSize+math.Abs(q[i])))
	}
	// A cone's rows hold by construction, and to check them only adds noise.
	clear(q2[s.nTerms:])
	return p2, q2, size
}
