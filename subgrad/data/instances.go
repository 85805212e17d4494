package data

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// PiecewiseLinear returns the m > n pieces of maxᵢ aᵢᵀx + bᵢ, for
// fn.MaxAffine(A, b). The entries are Gaussian, and the rows are then centred:
// the mean of the pieces is a constant, so their maximum is bounded below.
func (g Generator) PiecewiseLinear(m, n int) (A *mat.Dense, b []float64) {
	r := g.stream("PiecewiseLinear", m > n && n >= 1, "more pieces than variables, m > n ≥ 1", float64(m), float64(n))
	A = r.matrix(m, n)
	sum := make([]float64, n)
	for i := range m {
		addScaled(sum, 1, A.RawRowView(i))
	}
	for i := range m {
		addScaled(A.RawRowView(i), -1/float64(m), sum)
	}
	return A, r.vector(m)
}

// LAD returns a least-absolute-deviations problem, min ‖Ax − b‖₁. A is
// Gaussian, and b is A times a Gaussian vector plus Laplace noise of scale 1.
func (g Generator) LAD(m, n int) (A *mat.Dense, b []float64) {
	r := g.shaped("LAD", m, n)
	A = r.matrix(m, n)
	return A, response(A, r.vector(n), func() float64 { return r.sign() * r.exponential() })
}

// LeastL1 returns m ≤ n Gaussian equations, for min ‖x‖₁ subject to Ax = b.
func (g Generator) LeastL1(m, n int) (A *mat.Dense, b []float64) {
	r := g.stream("LeastL1", m >= 1 && m <= n, "no more equations than variables, 1 ≤ m ≤ n", float64(m), float64(n))
	return r.matrix(m, n), r.vector(m)
}

// LP returns the linear programme min cᵀx subject to Ax ≤ b, with m ≥ n
// Gaussian constraints, and its only minimiser x. The vectors c and x have
// length 1, and the origin is strictly feasible.
func (g Generator) LP(m, n int) (A *mat.Dense, b, c, x []float64) {
	r := g.stream("LP", m >= n && n >= 1, "at least as many constraints as variables, m ≥ n ≥ 1", float64(m), float64(n))
	A, x = r.matrix(m, n), r.direction(n)
	b, c = make([]float64, m), make([]float64, n)
	// n constraints pass through x, and −c is a positive combination of their
	// normals: these are the KKT conditions.
	for rank, i := range r.Perm(m) {
		a := A.RawRowView(i)
		height := dot(a, x)
		if rank >= n {
			b[i] = max(height, 0) + r.exponential()
			continue
		}
		floats.Scale(math.Copysign(1, height), a)
		b[i] = math.Abs(height)
		addScaled(c, -r.exponential(), a)
	}
	floats.Scale(1/math.Sqrt(dot(c, c)), c)
	return A, b, c, x
}

// SparseRegression returns data for the lasso: a Gaussian A, and b = Ax plus
// Gaussian noise of the given standard deviation. The planted x has k
// non-zeros, each from 1 to 2 in size. It is the truth to be recovered, and
// not the lasso's minimiser. With no noise this is a basis pursuit problem.
func (g Generator) SparseRegression(m, n, k int, noise float64) (A *mat.Dense, b, x []float64) {
	r := g.stream("SparseRegression", min(m, n) >= 1 && k >= 0 && k <= n && noise >= 0 && finite(noise),
		"m ≥ 1, n ≥ 1, 0 ≤ k ≤ n and a finite noise ≥ 0", float64(m), float64(n), float64(k), noise)
	A, x = r.matrix(m, n), make([]float64, n)
	for _, j := range r.Perm(n)[:k] {
		x[j] = r.sign() * (1 + portable(r.Float64()))
	}
	return A, response(A, x, func() float64 { return float64(noise * r.gaussian()) }), x
}

// TwoClass returns m points in n dimensions, as rows, with labels that
// alternate between +1 and −1. The classes are standard Gaussian clouds whose
// centres lie 3 apart, on opposite sides of the origin, so the best classifier
// errs on 6.7% of new points. [Signed] turns the result into an SVM's matrix.
func (g Generator) TwoClass(m, n int) (A *mat.Dense, y []float64) {
	r := g.shaped("TwoClass", m, n)
	axis := r.direction(n)
	A, y = r.matrix(m, n), make([]float64, m)
	for i := range y {
		y[i] = float64(1 - 2*(i%2))
		addScaled(A.RawRowView(i), 1.5*y[i], axis)
	}
	return A, y
}

// Quadratic returns ½xᵀQx + bᵀx, for fn.Quadratic(Q, b, 0), and its minimiser
// x, which is Gaussian. The eigenvalues of Q rise geometrically from 1 to cond,
// and its eigenvectors are random.
func (g Generator) Quadratic(n int, cond float64) (Q *mat.SymDense, b, x []float64) {
	r := g.stream("Quadratic", n >= 1 && cond >= 1 && cond <= 1e15 && (n > 1 || cond == 1),
		"n ≥ 1 and a condition number from 1 to 1e15 (only 1 if n = 1)", float64(n), cond)
	// Row i of B starts as eᵢ and is reflected n times, which keeps B orthogonal.
	B := mat.NewDense(n, n, nil)
	roots := make([]float64, n)
	for i := range n {
		B.Set(i, i, 1)
		roots[i] = math.Sqrt(cond)
		if i < n-1 {
			roots[i] = min(roots[i], portable(math.Pow(cond, float64(i)/float64(2*(n-1)))))
		}
	}
	for range n {
		u := r.direction(n)
		for i := range n {
			addScaled(B.RawRowView(i), -2*dot(B.RawRowView(i), u), u)
		}
	}
	Q = mat.NewSymDense(n, nil)
	for i := range n {
		floats.Mul(B.RawRowView(i), roots)
		for j := range i + 1 {
			Q.SetSym(i, j, dot(B.RawRowView(i), B.RawRowView(j)))
		}
	}
	b, x = make([]float64, n), r.vector(n)
	for i := range b {
		b[i] = -dot(mat.Row(nil, i, Q), x)
	}
	return Q, b, x
}

// WorstCase returns Nesterov's function of K variables,
//
//	f(x) = γ·maxᵢ xᵢ + (μ/2)‖x‖²,  γ = G√K/(1 + √K),  μ = G/(R(1 + √K)),
//
// as A = γI and μ, with its minimiser x and its optimum −RG/(2(1 + √K)):
//
//	f := fn.MaxAffine(A, nil).Plus(fn.SumSquares().Scale(mu / 2))
//
// The minimiser is at distance R from the origin, and f is G-Lipschitz on the
// ball ‖x‖ ≤ R. MaxAffine picks the first active piece, so a method that starts
// at 0 and moves in the span of its subgradients reaches one new coordinate a
// step, and f ≥ 0 at each of its first K iterates.
//
// It panics unless K, R and G are positive.
func WorstCase(K int, R, G float64) (A *Sparse, mu float64, x []float64, fStar float64) {
	require("WorstCase", K >= 1 && K <= maxSide && R > 0 && G > 0 && finite(R*G), "K from 1 to 2²⁶, and finite R > 0 and G > 0", float64(K), R, G)
	root := math.Sqrt(float64(K))
	A = &Sparse{cols: K}
	for i := range K {
		A.add(i, G*root/(1+root))
		A.endRow()
	}
	return A, G / (R * (1 + root)), slices.Repeat([]float64{-R / root}, K), -R * G / (2 * (1 + root))
}
