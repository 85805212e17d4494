package conic

import (
	"cmp"
	"slices"

	"github.com/subgradient/subgradient/subgrad/internal/kernel"
)

// Form is an affine function of a model's variables. With a nil Index, Value
// holds the coefficients of the first variables. The slices are never written
// to, so a form can share a row with the user's matrix.
type Form struct {
	Index []int32
	Value []float64
	Const float64
}

// Apply returns the forms of A·args + b. A nil b is zero.
func Apply(A *kernel.Matrix, b []float64, args []Form) []Form {
	rows, _ := A.Dims()
	plain := areFirstVariables(args)
	out := make([]Form, rows)
	for i := range out {
		index, value := A.Row(i)
		if out[i] = (Form{Index: index, Value: value}); !plain {
			out[i] = out[i].of(args)
		}
		if b != nil {
			out[i].Const += b[i]
		}
	}
	return out
}

// of returns f with forms put in for its variables.
func (f Form) of(args []Form) Form {
	if f.Index == nil {
		return Combine(f.Value, args[:len(f.Value)]).Offset(f.Const)
	}
	used := make([]Form, len(f.Index))
	for k, j := range f.Index {
		used[k] = args[j]
	}
	return Combine(f.Value, used).Offset(f.Const)
}

func areFirstVariables(args []Form) bool {
	for j, f := range args {
		if len(f.Index) != 1 || int(f.Index[0]) != j || f.Value[0] != 1 || f.Const != 0 {
			return false
		}
	}
	return true
}

// Combine returns Σ weights[i]·forms[i]. Nil weights are ones.
func Combine(weights []float64, forms []Form) Form {
	type entry struct {
		j int32
		v float64
	}
	var out Form
	var entries []entry
	for i, f := range forms {
		w := 1.0
		if weights != nil {
			w = weights[i]
		}
		out.Const += w * f.Const
		if f.Index == nil {
			out.Value = padded(out.Value, len(f.Value))
			f.addTo(out.Value, w)
		}
		for k, j := range f.Index {
			if v := w * f.Value[k]; v != 0 {
				entries = append(entries, entry{j, v})
			}
		}
	}
	if len(out.Value) > 0 {
		for _, e := range entries {
			out.Value = padded(out.Value, int(e.j)+1)
			out.Value[e.j] += e.v
		}
		return out
	}
	slices.SortStableFunc(entries, func(a, b entry) int { return cmp.Compare(a.j, b.j) })
	for _, e := range entries {
		if last := len(out.Index) - 1; last >= 0 && out.Index[last] == e.j {
			out.Value[last] += e.v
		} else {
			out.Index, out.Value = append(out.Index, e.j), append(out.Value, e.v)
		}
	}
	return out
}

func padded(x []float64, n int) []float64 {
	return append(x, make([]float64, max(0, n-len(x)))...)
}

// Scale returns a·f.
func (f Form) Scale(a float64) Form { return Combine([]float64{a}, []Form{f}) }

// Plus returns f + h.
func (f Form) Plus(h Form) Form { return Combine(nil, []Form{f, h}) }

// Minus returns f − h.
func (f Form) Minus(h Form) Form { return Combine([]float64{1, -1}, []Form{f, h}) }

// Offset returns f + c.
func (f Form) Offset(c float64) Form {
	f.Const += c
	return f
}

// At evaluates f.
func (f Form) At(x []float64) float64 {
	if f.Index == nil {
		return f.Const + kernel.Dot(f.Value, x[:len(f.Value)])
	}
	sum := f.Const
	for k, j := range f.Index {
		sum += f.Value[k] * x[j]
	}
	return sum
}

// Coefficients returns f's linear part as a vector of length n.
func (f Form) Coefficients(n int) []float64 {
	a := make([]float64, n)
	f.addTo(a, 1)
	return a
}

func (f Form) addTo(dst []float64, a float64) {
	if f.Index == nil {
		kernel.Axpy(a, f.Value, dst[:len(f.Value)])
		return
	}
	for k, j := range f.Index {
		dst[j] += a * f.Value[k]
	}
}

// entries ranges over the non-zero coefficients.
func (f Form) entries(yield func(j int, v float64) bool) {
	for k, v := range f.Value {
		if f.Index != nil {
			k = int(f.Index[k])
		}
		if v != 0 && !yield(k, v) {
			return
		}
	}
}

func (f Form) lone() (variable int, coefficient float64, count int) { return Lone(f.Index, f.Value) }

// Lone counts the non-zeros of a matrix row, stopping at 2, and returns the
// place and value of the first.
func Lone(index []int32, values []float64) (place int, value float64, count int) {
	for k, v := range values {
		if v == 0 {
			continue
		}
		if count++; count > 1 {
			break
		}
		if place, value = k, v; index != nil {
			place = int(index[k])
		}
	}
	return place, value, count
}
