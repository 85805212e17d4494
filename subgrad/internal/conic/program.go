package conic

import (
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
