package conic

import (
	"math"

	"github.com/subgradient/subgradient/subgrad/internal/kernel"
)

// Iterate is an engine's state, in the model's own variables.
type Iterate struct {
	X []float64
	// Value is the objective at X, which only WorkingSets gives.
	Value float64
	// Bound is a dual value, and so at most the optimum; −Inf if there is none.
	Bound float64
	// Gap is what the engine believes is left to gain.
	Gap float64
	// Y has a multiplier for each of the model's rows.
	Y []float64
}

// program is a model laid out for linear algebra. Its rows come in three runs:
// general terms, terms in a single variable, and the cones' rows, negated so
// that their multipliers lie in the cones.
type program struct {
	n                      int
	c                      []float64
	constant               float64
	general, single, conic *kernel.Matrix
	nGeneral, nTerms       int
	terms                  []Term
	source                 []int // each term's row in the model
	cones                  []span
	b, lo, hi              []float64

	// A row's length is taken with each column divided by its scale.
	scale, length []float64
	// rounding is the relative imbalance that a dual feasible point may have.
	rounding float64
}

type span struct{ from, to int }

func (s span) of(x []float64) []float64 { return x[s.from:s.to] }

func newProgram(m *Model) *program {
	p := &program{n: m.n, rounding: 1e-12, c: m.objective.Linear.Coefficients(m.n), constant: m.objective.Linear.Const}
	var singles []int
	for i, t := range m.objective.Terms {
		switch _, _, count := t.lone(); {
		case count == 0:
			if !t.isConstraint() { // the caller tests feasibility on the problem itself
				value, _ := t.Loss.At(t.Const)
				p.constant += t.Weight * value
			}
		case count == 1 && t.Loss != zero:
			singles = append(singles, i)
		default:
			p.source = append(p.source, i)
		}
	}
	p.nGeneral = len(p.source)
	p.source = append(p.source, singles...)
	p.nTerms = len(p.source)
	p.terms = make([]Term, p.nTerms)
	forms := make([]Form, p.nTerms)
	for k, i := range p.source {
		t := m.objective.Terms[i]
		p.terms[k], forms[k] = t, t.Form
		p.lo, p.hi = append(p.lo, t.Weight*t.Lo), append(p.hi, t.Weight*t.Hi)
	}
	for _, cone := range m.cones {
		p.cones = append(p.cones, span{len(forms), len(forms) + len(cone)})
		for _, f := range cone {
			forms = append(forms, f.Scale(-1))
		}
	}
	for _, f := range forms {
		p.b = append(p.b, f.Const)
	}
	p.general = matrixOf(forms[:p.nGeneral], p.n, 0.2)
	p.single = matrixOf(forms[p.nGeneral:p.nTerms], p.n, 2)
	p.conic = matrixOf(forms[p.nTerms:], p.n, 0)
	p.equilibrate(forms)
	return p
}

// matrixOf stacks the forms, densely if they fill at least the given share.
func matrixOf(forms []Form, n int, denseFrom float64) *kernel.Matrix {
	stored := 0
	for _, f := range forms {
		stored += min(len(f.Value), n)
	}
	if float64(stored) >= denseFrom*float64(len(forms))*float64(n) {
		data := make([]float64, len(forms)*n)
		for i, f := range forms {
			f.addTo(data[i*n:(i+1)*n], 1)
		}
		return kernel.NewDense(len(forms), n, data)
	}
	start, index, value := []int{0}, []int32{}, []float64{}
	for _, f := range forms {
		for j, v := range f.entries {
			index, value = append(index, int32(j)), append(value, v)
		}
		start = append(start, len(index))
	}
	return kernel.NewSparse(len(forms), n, start, index, value)
}

// multiply sets r = Ax.
func (p *program) multiply(r, x []float64) {
	p.general.MulVec(r[:p.nGeneral], x)
	p.single.MulVec(r[p.nGeneral:p.nTerms], x)
	p.conic.MulVec(r[p.nTerms:], x)
}

// residual sets r = Ax + b.
func (p *program) residual(r, x []float64) {
	p.multiply(r, x)
	kernel.Axpy(1, p.b, r)
}

// pull returns Aᵀy.
func (p *program) pull(y []float64) []float64 {
	total, part := make([]float64, p.n), make([]float64, p.n)
	p.general.MulTransVec(total, y[:p.nGeneral])
	p.single.MulTransVec(part, y[p.nGeneral:p.nTerms])
	kernel.Axpy(1, part, total)
	p.conic.MulTransVec(part, y[p.nTerms:])
	kernel.Axpy(1, part, total)
	return total
}

// imbalance returns c + Aᵀy, and its size relative to the terms in it.
func (p *program) imbalance(y []float64) (excess []float64, relative float64) {
	excess = p.pull(y)
	kernel.Axpy(1, p.c, excess)
	force := 0.0
	for i, v := range y {
		force += v * p.length[i] * v * p.length[i]
	}
	force = math.Sqrt(force)
	for j, v := range excess {
		if v != 0 {
			relative = max(relative, math.Abs(v)/(math.Abs(p.c[j])+p.scale[j]*force))
		}
	}
	return excess, relative
}

// cancels reports whether column j of Aᵀy has terms large enough that their
// rounding could account for c[j].
func (p *program) cancels(j int, y []float64) bool {
	unit, column := make([]float64, p.n), make([]float64, len(y))
	unit[j] = 1
	p.multiply(column, unit)
	terms := 0.0
	for i, a := range column {
		terms += math.Abs(a * y[i])
	}
	return math.Abs(p.c[j]) <= 1e3*p.rounding*terms || p.rounding > 1e-12
}

// bound returns the dual value of y, which it first moves into its box, or
// −Inf unless y is dual feasible to rounding. Any x serves to evaluate the
// Lagrangian, and one near the optimum loses least to that rounding.
func (p *program) bound(x, y []float64) float64 {
	for i := range p.terms {
		y[i] = min(max(y[i], p.lo[i]), p.hi[i])
	}
	for _, cone := range p.cones {
		y[cone.from] = max(y[cone.from], kernel.Norm(y[cone.from+1:cone.to]))
	}
	excess, relative := p.imbalance(y)
	if !(relative <= p.rounding) {
		return -inf
	}
	for j, c := range p.c { // however small a cost is, something must balance it
		if c != 0 && excess[j]/c > 0.9 && !p.cancels(j, y) {
			return -inf
		}
	}
	r := make([]float64, len(y))
	p.residual(r, x)
	value := p.constant + kernel.Dot(p.c, x) + kernel.Dot(y, r)
	for i := range p.terms {
		conjugate, _, _ := p.terms[i].conjugate(y[i])
		value -= conjugate
	}
	for j, v := range excess {
		value -= 2*math.Abs(v*x[j]) + 1e-15*math.Abs(p.c[j]*x[j])
	}
	for i, v := range y {
		value -= math.Abs(v) * (1e-16*math.Abs(p.b[i]) + 1e-15*math.Abs(r[i]))
	}
	if math.IsNaN(value) {
		return -inf
	}
	return value
}
