package conic

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"

	"github.com/subgradient/subgradient/subgrad/internal/kernel"
)

// mostFactorised is the largest order that is factorised rather than solved
// by conjugate gradients.
const mostFactorised = 2500

// saddle solves
//
//	diag(h)·u + Mᵀv = p,  Mu − diag(w)·v = q,
//
// for h, w ≥ 0. It eliminates v where w > 0, which leaves a positive definite
// system in u; the rows with w = 0 are met through its Schur complement.
type saddle struct {
	blocks []*kernel.Matrix // M, in runs of rows
	h      []float64
	weight []float64 // 1/w, or for a kept row what it is augmented with
	kept   []int
	rows   [][]float64 // the kept rows
	pushed [][]float64 // and the reduced system's solutions for them
	// inverse and schur solve in place.
	inverse, schur func(x []float64)
}

func newSaddle(blocks []*kernel.Matrix, h, w []float64) *saddle {
	s := &saddle{blocks: blocks, h: h, weight: make([]float64, len(w))}
	for i, v := range w {
		if v > 0 {
			s.weight[i] = 1 / v
		} else {
			s.kept = append(s.kept, i)
		}
	}
	if len(s.kept) > 0 {
		s.augment()
	}
	if len(h) > mostFactorised {
		s.inverse = s.conjugateGradients(s.diagonal())
	} else {
		H := mat.NewSymDense(len(h), nil)
		for j, v := range h {
			H.SetSym(j, j, v)
		}
		s.eachBlock(func(M *kernel.Matrix, rows span) { M.AddGram(H, rows.of(s.weight)) })
		s.inverse = cholesky(H)
	}
	if k := len(s.kept); k > 0 {
		S := mat.NewSymDense(k, nil)
		for a, row := range s.rows {
			s.pushed = append(s.pushed, append([]float64(nil), row...))
			s.inverse(s.pushed[a])
			for b := range a + 1 {
				S.SetSym(a, b, kernel.Dot(s.rows[b], s.pushed[a]))
			}
		}
		s.schur = cholesky(S)
	}
	return s
}

func (s *saddle) eachBlock(do func(M *kernel.Matrix, rows span)) {
	from := 0
	for _, M := range s.blocks {
		rows, _ := M.Dims()
		if rows > 0 {
			do(M, span{from, from + rows})
		}
		from += rows
	}
}

func (s *saddle) diagonal() []float64 {
	d := append([]float64(nil), s.h...)
	s.eachBlock(func(M *kernel.Matrix, rows span) {
		for i, w := range rows.of(s.weight) {
			index, value := M.Row(i)
			for j, v := range (Form{Index: index, Value: value}).entries {
				d[j] += w * v * v
			}
		}
	})
	return d
}

// augment adds each kept row to the reduced system, which changes no solution
// but makes the system definite. The weight puts it on a par with the rest.
// Kept rows all lie in the first block.
func (s *saddle) augment() {
	d := s.diagonal()
	for _, i := range s.kept {
		row := make([]float64, len(d))
		s.blocks[0].RowAxpy(i, 1, row)
		s.rows = append(s.rows, row)
		share := 0.0
		for j, v := range row {
			if d[j] > 0 {
				share += v * v / d[j]
			}
		}
		if share == 0 {
			share = kernel.Dot(row, row)
		}
		if share > 0 {
			s.weight[i] = 1 / share
		}
	}
}

// cholesky factorises H, scaled to a unit diagonal, with the least ridge that
// lets it succeed.
func cholesky(H *mat.SymDense) func(x []float64) {
	raw := H.RawSymmetric()
	n := raw.N
	unit := make([]float64, n)
	for j := range unit {
		if d := H.At(j, j); d > 0 {
			unit[j] = 1 / math.Sqrt(d)
		}
	}
	work := blas64.Symmetric{N: n, Stride: n, Uplo: blas.Upper, Data: make([]float64, n*n)}
	for ridge := 1e-15; ridge < 10; ridge *= 30 {
		for i := range n {
			for j := i + 1; j < n; j++ {
				work.Data[i*n+j] = raw.Data[i*raw.Stride+j] * unit[i] * unit[j]
			}
			work.Data[i*n+i] = 1 + ridge
		}
		if _, ok := lapack64.Potrf(work); ok {
			break
		}
	}
	return func(x []float64) {
		floats.Mul(x, unit)
		for i := range n {
			x[i] /= work.Data[i*n+i]
			kernel.Axpy(-x[i], work.Data[i*n+i+1:(i+1)*n], x[i+1:])
		}
		for i := n - 1; i >= 0; i-- {
			x[i] = (x[i] - kernel.Dot(work.Data[i*n+i+1:(i+1)*n], x[i+1:])) / work.Data[i*n+i]
		}
		floats.Mul(x, unit)
	}
}

// conjugateGradients solves the reduced system without forming it.
func (s *saddle) conjugateGradients(diagonal []float64) func(x []float64) {
	n := len(diagonal)
	r, z, d, Hd := make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n)
	v := make([]float64, len(s.weight))
	return func(x []float64) {
		copy(r, x)
		clear(x)
		clear(d)
		first, previous := 0.0, inf
		for range 2000 {
			for j := range z {
				z[j] = r[j] / max(diagonal[j], math.SmallestNonzeroFloat64)
			}
			energy := kernel.Dot(r, z)
			if first = max(first, energy); !(energy > 1e-16*first) {
				return
			}
			floats.AddScaledTo(d, z, energy/previous, d)
			s.multiply(v, d)
			floats.Mul(v, s.weight)
			s.addPull(floats.MulTo(Hd, s.h, d), v)
			t := energy / kernel.Dot(d, Hd)
			kernel.Axpy(t, d, x)
			kernel.Axpy(-t, Hd, r)
			previous = energy
		}
	}
}

func (s *saddle) multiply(v, u []float64) {
	s.eachBlock(func(M *kernel.Matrix, rows span) { M.MulVec(rows.of(v), u) })
}

func (s *saddle) addPull(u, v []float64) {
	part := make([]float64, len(u))
	s.eachBlock(func(M *kernel.Matrix, rows span) {
		M.MulTransVec(part, rows.of(v))
		floats.Add(u, part)
	})
}

func (s *saddle) solve(p, q []float64) (u, v []float64) {
	u, v = append([]float64(nil), p...), floats.MulTo(make([]float64, len(q)), q, s.weight)
	s.addPull(u, v)
	s.inverse(u)
	multipliers := make([]float64, len(s.kept))
	if len(s.kept) > 0 {
		for a, i := range s.kept {
			multipliers[a] = kernel.Dot(s.rows[a], u) - q[i]
		}
		s.schur(multipliers)
		for a, pushed := range s.pushed {
			kernel.Axpy(-multipliers[a], pushed, u)
		}
	}
	s.multiply(v, u)
	floats.Sub(v, q)
	floats.Mul(v, s.weight)
	for a, i := range s.kept {
		v[i] = multipliers[a]
	}
	return u, v
}
