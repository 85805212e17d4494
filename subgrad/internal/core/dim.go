// Package core holds what functions and sets are made of. The public types
// fn.Func and set.Set convert to the handles here, which lets the solvers see
// a problem's structure without making that structure public.
package core

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/subgradient/subgradient/subgrad/internal/kernel"
)

// Tolerance is the relative distance at which a point counts as in a set or
// on a kink.
const Tolerance = 1e-10

// Dim is the set of lengths that a point may have: N, or if Open any from N up.
type Dim struct {
	N    int
	Open bool
}

// AnyDim admits points of every length.
var AnyDim = Dim{1, true}

// Fixed returns the one admitted length, or 0 if there are many.
func (d Dim) Fixed() int {
	if d.Open {
		return 0
	}
	return d.N
}

// Admits reports whether a point may have length n.
func (d Dim) Admits(n int) bool { return n == d.N || d.Open && n > d.N }

// Join returns the lengths that both admit, and whether there are any.
func (d Dim) Join(e Dim) (Dim, bool) {
	switch {
	case !d.Open:
		return d, e.Admits(d.N)
	case !e.Open:
		return e, d.Admits(e.N)
	}
	return Dim{max(d.N, e.N), true}, true
}

func (d Dim) String() string {
	if d.Open {
		return fmt.Sprint("at least ", d.N)
	}
	return fmt.Sprint(d.N)
}

// Vector returns a copy of x, which must be non-empty and finite.
func Vector(name string, x []float64) ([]float64, error) {
	if len(x) == 0 {
		return nil, fmt.Errorf("%s is empty", name)
	}
	for i, v := range x {
		if !Finite(v) {
			return nil, fmt.Errorf("%s[%d] is %v", name, i, v)
		}
	}
	return slices.Clone(x), nil
}

// System returns copies of A and b, which must be finite and agree in size.
// A nil b becomes zeros.
func System(A mat.Matrix, b []float64) (*kernel.Matrix, []float64, error) {
	a, err := kernel.From(A)
	if err != nil {
		return nil, nil, fmt.Errorf("matrix A: %w", err)
	}
	rows, cols := a.Dims()
	if b == nil {
		return a, make([]float64, rows), nil
	}
	if len(b) != rows {
		return nil, nil, fmt.Errorf("the matrix A is %d × %d, so b needs %d entries, not %d", rows, cols, rows, len(b))
	}
	b, err = Vector("b", b)
	return a, b, err
}

// Finite reports whether v is neither NaN nor infinite.
func Finite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }

// ErrEmpty marks a set that has no points.
var ErrEmpty = errors.New("the set is empty")

// Fault is the panic value of a mistake that shows only during evaluation.
type Fault struct{ error }

func (f Fault) Unwrap() error { return f.error }

// Fail panics with a Fault.
func Fail(err error) { panic(Fault{err}) }

// Recover, when deferred, turns a Fault into an error. Other panics, such as
// one in a user's oracle, pass through.
func Recover(err *error) {
	switch r := recover().(type) {
	case nil:
	case Fault:
		*err = r.error
	default:
		panic(r)
	}
}
