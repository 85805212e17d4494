package conic

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/subgradient/subgradient/subgrad/internal/kernel"
)

// free lists the variables that no term holds by itself. Only among these can
// the rows be dependent.
func (p *program) free() []int {
	held := make([]bool, p.n)
	for _, t := range p.terms[p.nGeneral:] {
		j, _, _ := t.lone()
		held[j] = true
	}
	var free []int
	for j, is := range held {
		if !is {
			free = append(free, j)
		}
	}
	return free
}

// whitening is a change to n variables whose free columns are orthonormal.
// Newton's equations square the columns' condition number, which collinear data
// cannot afford. Directions that no row sees are dropped.
type whitening struct {
	old       []Form // the old variables, in the new
	n         int
	condition float64
	falls     bool // the objective falls along a dropped direction
}

// whiten returns the zero whitening if the columns are good as they are.
func (p *program) whiten() whitening {
	free := p.free()
	rows := len(p.b) - p.nTerms + p.nGeneral
	if len(free) == 0 || min(rows, len(free)) > mostFactorised || rows*len(free) > 1<<27 {
		return whitening{}
	}
	stack := p.freeColumns(free)
	if rows >= len(free) {
		gram := mat.NewSymDense(len(free), nil)
		stack.AddGram(gram, slices.Repeat([]float64{1}, rows))
		var factor mat.Cholesky
		if factor.Factorize(gram) && factor.Cond() < 1e6 {
			return whitening{}
		}
	}
	var svd mat.SVD
	var v mat.Dense
	var sigma []float64
	if rows > 0 {
		if !svd.Factorize(stack, mat.SVDThinV) {
			return whitening{}
		}
		svd.VTo(&v)
		sigma = svd.Values(nil)[:svd.Rank(2e-14)]
	}

	unseen := make([]float64, len(free))
	for k, j := range free {
		unseen[k] = p.c[j] / p.scale[j]
	}
	whole := kernel.Norm(unseen)
	for d := range sigma {
		direction := mat.Col(nil, d, &v)
		kernel.Axpy(-kernel.Dot(direction, unseen), direction, unseen)
	}

	fresh := Model{n: len(sigma)}
	old, condition := make([]Form, p.n), 1.0
	for k, j := range free {
		old[j].Value = make([]float64, len(sigma))
		for d, s := range sigma {
			old[j].Value[d] = v.At(k, d) / s / p.scale[j]
			condition = sigma[0] / s
		}
	}
	for j := range old {
		if old[j].Value == nil {
			old[j] = fresh.Variable()
		}
	}
	return whitening{old, fresh.n, condition, kernel.Norm(unseen) > 1e-9*whole}
}

// freeColumns returns the general and conic rows, equilibrated, on the given
// columns.
func (p *program) freeColumns(free []int) *kernel.Matrix {
	rows := len(p.b) - p.nTerms + p.nGeneral
	data, row := make([]float64, 0, rows*len(free)), make([]float64, p.n)
	for i := range p.b {
		clear(row)
		switch {
		case i < p.nGeneral:
			p.general.RowAxpy(i, 1/p.length[i], row)
		case i >= p.nTerms:
			p.conic.RowAxpy(i-p.nTerms, 1/p.length[i], row)
		default:
			continue
		}
		for _, j := range free {
			data = append(data, row[j]/p.scale[j])
		}
	}
	return kernel.NewDense(rows, len(free), data)
}

// mapped returns the model, in n variables, with h applied to every form.
func (m *Model) mapped(n int, h func(Form) Form) *Model {
	out := &Model{n: n, objective: Expr{h(m.objective.Linear), slices.Clone(m.objective.Terms)}}
	for i := range out.objective.Terms {
		t := &out.objective.Terms[i]
		t.Form = h(t.Form)
	}
	for _, cone := range m.cones {
		cone = slices.Clone(cone)
		for i := range cone {
			cone[i] = h(cone[i])
		}
		out.cones = append(out.cones, cone)
	}
	return out
}
