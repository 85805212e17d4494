package subgrad_test

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/subgradient/subgradient/subgrad"
	"github.com/subgradient/subgradient/subgrad/fn"
	"github.com/subgradient/subgradient/subgrad/set"
)

// Each family plants a solution: it draws x* and a dual point first, and then
// bends the data until they satisfy the optimality conditions. So the optimum is
// known without solving anything.

type instance struct {
	problem subgrad.Problem
	f       fn.Func
	x       []float64
	// zeros marks a unique x whose zeros must be exact.
	zeros bool
}

// draw is the randomness of one instance, and its units.
type draw struct {
	*rand.Rand
	size             int     // the most variables
	spread           float64 // decades that the columns' units span, either way
	unit             float64 // of the responses
	collinear, tying bool
}

func newDraw(seed, family, size int) draw {
	d := draw{Rand: rand.New(rand.NewPCG(uint64(seed), uint64(family))), size: size}
	d.spread, d.unit = float64(seed%3*2), math.Pow10(d.IntN(13)-6)
	d.collinear, d.tying = seed%4 == 1, seed%5 == 2
	return d
}

func (d draw) between(lo, hi int) int { return lo + d.IntN(hi-lo+1) }

func (d draw) vector(n int, scale float64) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = scale * d.NormFloat64()
	}
	return x
}

// weight draws from (0, 1), and for a degenerate instance often an end point.
func (d draw) weight() float64 {
	if d.tying && d.IntN(4) == 0 {
		return 0
	}
	return 0.05 + 0.9*d.Float64()
}

// design draws correlated columns in their own units, and an x that suits them.
func (d draw) design(m, n int) (*mat.Dense, []float64) {
	A, x, shared := mat.NewDense(m, n, nil), d.vector(n, d.unit), d.vector(m, 1)
	for j := range n {
		column := along(d.vector(m, 1), 2*d.Float64(), shared)
		if d.collinear && j >= 2 && j == n-1 {
			column = along(scaled(x[0], mat.Col(nil, 0, A)), x[1], mat.Col(nil, 1, A))
			column = along(scaled(1/floats.Norm(column, inf), column), float64(d.IntN(2))*1e-5, d.vector(m, 1))
		}
		unit := math.Pow(10, d.spread*(2*d.Float64()-1))
		A.SetCol(j, scaled(unit, column))
		x[j] /= unit
	}
	return A, x
}

// balance bends each column of A along y, until Aᵀy = want.
func balance(A *mat.Dense, y, want []float64) {
	for j, got := range times(A.T(), y) {
		A.SetCol(j, along(mat.Col(nil, j, A), (want[j]-got)/floats.Dot(y, y), y))
	}
}

// kinked draws residuals, some zero, and slopes of the kink [lo, hi] at them.
func (d draw) kinked(m, zeros int, lo, hi, scale float64) (r, y []float64) {
	r, y = d.vector(m, scale), make([]float64, m)
	for i := range r {
		if y[i] = lo; i < zeros {
			r[i], y[i] = 0, lo+d.weight()*(hi-lo)
		} else if r[i] > 0 {
			y[i] = hi
		}
	}
	return r, y
}

func (d draw) regression(lo, hi float64) (A *mat.Dense, b, x []float64) {
	n := d.between(1, d.size)
	m := n + d.between(2, 8*n)
	A, x = d.design(m, n)
	r, y := d.kinked(m, d.between(n/2, n), lo, hi, d.unit)
	balance(A, y, make([]float64, n))
	return A, along(times(A, x), -1, r), x
}

func unconstrained(f fn.Func, x []float64) instance {
	return instance{problem: subgrad.Minimize(f), f: f, x: x}
}

// maxAffine returns pieces whose maximum is least, at level, at x.
func (d draw) maxAffine(n int, level float64) (A *mat.Dense, b, x []float64) {
	m := n + d.between(2, 4*n)
	A, x = d.design(m, n)
	y, b := make([]float64, m), scaled(-1, slices.Repeat(vec(-level), m))
	for i, active := 0, d.between(n/2+2, n+2); i < m; i++ {
		if i < active {
			y[i] = d.weight() + float64(max(0, 2-i))
		} else {
			b[i] -= level * d.weight()
		}
	}
	balance(A, y, make([]float64, n))
	return A, along(b, -1, times(A, x)), x
}

// sparse zeroes most of x, and returns a subgradient of its ℓ₁ norm.
func (d draw) sparse(x []float64, most int) []float64 {
	signs := make([]float64, len(x))
	for j, kept := 0, d.between(1, most); j < len(x); j++ {
		if signs[j] = math.Copysign(1, x[j]); j >= kept {
			x[j], signs[j] = 0, signs[j]*(1-d.weight())
		}
	}
	return signs
}

func (d draw) elasticNet(ridged bool) instance {
	m, n := d.between(6, 2*d.size), d.between(2, 6*d.size)
	A, x := d.design(m, n)
	force := d.sparse(x, min(n, m/3))
	r, lambda, ridge := d.vector(m, d.unit), d.unit*math.Pow10(-d.IntN(3)), 0.0
	if ridged {
		ridge = lambda / floats.Norm(x, inf)
	}
	balance(A, r, along(scaled(-lambda, force), -ridge, x))
	in := unconstrained(lasso(A, along(times(A, x), -1, r), lambda).Plus(fn.SumSquares().Scale(ridge/2)), x)
	in.zeros = !d.tying && !d.collinear && d.spread == 0
	return in
}

// program draws an LP, or with a Hessian a QP, with inequalities, equalities
// and a box, stated through Over or SubjectTo.
func (d draw) program(quadratic bool) instance {
	n := d.between(2, 3*d.size)
	m, equalities := d.between(n, 3*n), d.IntN(n/3+1)
	A, x := d.design(m+equalities, n)
	b, y := times(A, x), d.vector(m+equalities, 1)
	for i, active := 0, d.between(1, n); i < m; i++ {
		if y[i] = d.weight() + float64(max(0, 1-i)); i >= active {
			y[i], b[i] = 0, b[i]+d.unit*d.weight()
		}
	}
	c := scaled(-1, times(A.T(), y))
	f := fn.Linear(c)
	if quadratic {
		rows := d.between(1, n+2)
		root := mat.NewDense(rows, n, d.vector(rows*n, 1))
		root.Apply(func(_, j int, v float64) float64 { return v * mat.Norm(A.ColView(j), inf) }, root)
		var Q mat.SymDense
		Q.SymOuterK(1/d.unit, root.T())
		f = fn.Quadratic(&Q, along(c, -1, times(&Q, x)), 0)
	}
	p := subgrad.Minimize(f)
	if d.IntN(2) == 0 {
		p = p.Over(set.Polyhedron(A.Slice(0, m, 0, n), b[:m]))
	} else {
		for i := range m {
			p = p.SubjectTo(fn.Linear(A.RawRowView(i)).Offset(-b[i]))
		}
	}
	if equalities > 0 {
		p = p.Over(set.Affine(A.Slice(m, m+equalities, 0, n), b[m:]))
	}
	if d.IntN(2) == 0 {
		lo, hi := make([]float64, n), make([]float64, n)
		for j, v := range x {
			lo[j], hi[j] = v-math.Abs(v)*d.weight(), v+math.Abs(v)*math.Pow10(d.IntN(4))
		}
		p = p.Over(set.Box(lo, hi))
	}
	return instance{problem: p, f: f, x: x}
}

// pressed draws least absolute deviations, pressed against a constraint.
func (d draw) pressed() instance {
	n := d.between(2, d.size)
	m := n + d.between(2, 5*n)
	A, x := d.design(m, n)
	var normal []float64
	var confine func(subgrad.Problem) subgrad.Problem
	over := func(c set.Set) { confine = func(p subgrad.Problem) subgrad.Problem { return p.Over(c) } }
	under := func(g fn.Func) {
		confine = func(p subgrad.Problem) subgrad.Problem { return p.SubjectTo(g.Offset(-g.Value(x))) }
	}
	switch normal = x; d.IntN(5) {
	case 0:
		over(set.Ball(nil, floats.Norm(x, 2)))
	case 1:
		under(fn.SumSquares())
	case 2:
		normal = d.sparse(x, n)
		over(set.L1Ball(floats.Norm(x, 1)))
	case 3:
		normal = d.sparse(x, n)
		under(fn.L1())
	case 4:
		normal = d.sparse(x, n)
		for j, v := range x {
			x[j], normal[j] = math.Abs(v), math.Abs(normal[j])-1
		}
		over(set.Nonnegative())
	}
	r, y := d.kinked(m, d.between(0, n), -1, 1, d.unit)
	balance(A, y, scaled(-d.unit/(floats.Norm(x, 2)*max(floats.Norm(normal, 2), 1e-300)), normal))
	f := fn.L1().Residual(A, along(times(A, x), -1, r))
	return instance{problem: confine(subgrad.Minimize(f)), f: f, x: x}
}

// hidden turns an instance into an oracle, with a region that holds its solution.
func (d draw) hidden(in instance) instance {
	f := fn.Oracle(len(in.x), func(x, g []float64) float64 {
		copy(g, in.f.Subgradient(x))
		return in.f.Value(x)
	})
	p, reach := subgrad.Minimize(f), make([]float64, len(in.x))
	for j, v := range in.x {
		reach[j] = math.Abs(v) * (1 + 3*d.weight())
	}
	switch d.IntN(3) {
	case 0:
		p = p.Within(3 * floats.Norm(in.x, 2))
	case 1:
		p = p.Over(set.Ball(nil, 2*floats.Norm(in.x, 2)))
	case 2:
		p = p.Over(set.Box(scaled(-1, reach), reach))
	}
	return instance{problem: p, f: f, x: in.x}
}

var families = []struct {
	name  string
	plant func(d draw) instance
}{
	{"least absolute deviations", func(d draw) instance {
		A, b, x := d.regression(-1, 1)
		return unconstrained(fn.L1().Residual(A, b), x)
	}},
	{"quantile regression", func(d draw) instance {
		tau := 0.02 + 0.96*d.Float64()
		A, b, x := d.regression(-tau, 1-tau)
		return unconstrained(fn.QuantileLoss(A, b, tau), x)
	}},
	{"Chebyshev fit", func(d draw) instance {
		A, b, x := d.maxAffine(d.between(1, d.size), d.unit)
		return unconstrained(fn.LInf().Affine(A, b), x)
	}},
	{"piecewise-linear maximum", func(d draw) instance {
		A, b, x := d.maxAffine(d.between(1, d.size), d.unit)
		return unconstrained(fn.MaxAffine(A, b).Offset(-3*d.unit), x)
	}},
	{"lasso", func(d draw) instance { return d.elasticNet(false) }},
	{"elastic net", func(d draw) instance { return d.elasticNet(true) }},
	{"support vector machine", func(d draw) instance {
		m, n := d.between(5, 10*d.size), d.between(1, d.size)
		d.unit = 1
		A, x := d.design(m, n)
		r, y := d.kinked(m, d.between(0, min(m-1, n)), -1, 0, 1)
		r[m-1], y[m-1] = -1, -1
		ridge := 1 / floats.Dot(x, x)
		balance(A, y, scaled(-ridge, x))
		offset := along(r, -1, times(A, x))
		floats.AddConst(1, offset)
		return unconstrained(fn.Hinge().Affine(A, offset).Plus(fn.SumSquares().Scale(ridge/2)), x)
	}},
	{"ℓ₁-regularised logistic regression", func(d draw) instance {
		m, n := d.between(6, 6*d.size), d.between(2, 6*d.size)
		d.unit = 1
		A, x := d.design(m, n)
		force, margins, lambda := d.sparse(x, min(n, m/3)), d.vector(m, 3), math.Pow10(-d.IntN(3))
		balance(A, fn.Logistic().Subgradient(margins), scaled(-lambda, force))
		return unconstrained(fn.Logistic().Affine(A, along(margins, -1, times(A, x))).Plus(fn.L1().Scale(lambda)), x)
	}},
	{"basis pursuit", func(d draw) instance {
		m := d.between(3, d.size)
		A, x := d.design(m, d.between(m+1, 8*m))
		force := d.sparse(x, m)
		balance(A, d.vector(m, 1), force)
		return instance{problem: subgrad.Minimize(fn.L1()).Over(set.Affine(A, times(A, x))), f: fn.L1(), x: x}
	}},
	{"linear program", func(d draw) instance { return d.program(false) }},
	{"quadratic program", func(d draw) instance { return d.program(true) }},
	{"constrained fit", draw.pressed},
	{"oracle, piecewise linear", func(d draw) instance {
		d.spread /= 2
		A, b, x := d.maxAffine(d.between(1, d.size), d.unit)
		return d.hidden(unconstrained(fn.MaxAffine(A, b), x))
	}},
	{"oracle, lasso", func(d draw) instance {
		d.spread, d.size = d.spread/2, d.size/5+3
		return d.hidden(d.elasticNet(false))
	}},
}
