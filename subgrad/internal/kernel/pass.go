package kernel

import (
	"math"

	"gonum.org/v1/gonum/mat"
)

// MulVec sets dst to Ax.
func (a *Matrix) MulVec(dst, x []float64) {
	for i := range a.rows {
		dst[i] = a.RowDot(i, x)
	}
}

// MulTransVec sets dst to Aᵀy.
func (a *Matrix) MulTransVec(dst, y []float64) {
	clear(dst)
	for i := range a.rows {
		a.RowAxpy(i, y[i], dst)
	}
}

// AddGram adds Aᵀdiag(w)A to dst. A nil w is all ones.
func (a *Matrix) AddGram(dst *mat.SymDense, w []float64) {
	raw := dst.RawSymmetric()
	for i := range a.rows {
		index, value := a.Row(i)
		for p, u := range value {
			if w != nil {
				u *= w[i]
			}
			row := raw.Data[column(index, p)*raw.Stride:]
			for q := p; q < len(value); q++ {
				row[column(index, q)] += u * value[q]
			}
		}
	}
}

// SingularBounds returns least ≤ min ‖Ax‖/‖x‖ and greatest ≥ ‖A‖₂.
func (a *Matrix) SingularBounds() (least, greatest float64) {
	a.boundsOnce.Do(func() {
		a.greatest = Norm(a.value) * (1 + 1e-12)
		n, tall := min(a.rows, a.cols), a
		if n == 0 || n > 1200 {
			return
		}
		if a.rows < a.cols {
			tall = a.Transposed()
		}
		gram := mat.NewSymDense(n, nil)
		tall.AddGram(gram, nil)
		var eigen mat.EigenSym
		if eigen.Factorize(gram, false) {
			v := eigen.Values(nil)
			a.greatest = math.Sqrt(v[n-1] * (1 + 1e-12))
			if tall == a {
				a.least = math.Sqrt(max(0, v[0]-1e-12*v[n-1]))
			}
		}
	})
	return a.least, a.greatest
}

// Loss replaces the residuals r of rows first, first+1, … by their slopes
// and returns the sum of their losses. It is called concurrently on disjoint blocks.
type Loss func(r []float64, first int) float64

// Pass returns an evaluator of Σ loss(aᵢᵀx + bᵢ).
func (a *Matrix) Pass(b []float64, loss Loss) func(x, g []float64) float64 {
	r := make([]float64, a.rows)
	return func(x, g []float64) float64 {
		a.MulVec(r, x)
		if b != nil {
			Axpy(1, b, r)
		}
		f := loss(r, 0)
		if g != nil {
			a.MulTransVec(g, r)
		}
		for _, v := range x {
			if !finite(v) {
				return math.NaN()
			}
		}
		return f
	}
}

// KinkedPass returns an evaluator of Σ wᵢ·max(lo·rᵢ, hi·rᵢ), where r = Ax + b.
func (a *Matrix) KinkedPass(b []float64, lo, hi float64, w []float64) func(x, g []float64) float64 {
	return a.Pass(b, func(r []float64, first int) (sum float64) {
		for i, v := range r {
			slope := 0.0
			if v > 0 {
				slope = hi
			} else if v < 0 {
				slope = lo
			}
			if w != nil {
				slope *= w[first+i]
			}
			r[i] = slope
			sum += slope * v
		}
		return sum
	})
}

// MaxPass returns an evaluator of maxᵢ rᵢ, or of maxᵢ |rᵢ|, where r = Ax + b.
func (a *Matrix) MaxPass(b []float64, abs bool) func(x, g []float64) float64 {
	return a.Pass(b, func(r []float64, _ int) float64 {
		best, at, slope := math.Inf(-1), -1, 0.0
		for i, v := range r {
			s := 1.0
			if abs && v < 0 {
				v, s = -v, -1
			} else if abs && v == 0 {
				s = 0
			}
			if v > best || math.IsNaN(v) {
				best, at, slope = v, i, s
			}
		}
		clear(r)
		if at >= 0 {
			r[at] = slope
		}
		return best
	})
}
