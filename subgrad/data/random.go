package data

import (
	"fmt"
	"hash/fnv"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"
)

// Generator makes seeded random instances. It holds a seed and no state: the
// same call gives the same numbers, whatever was called before and on any
// machine. Different methods, or different seeds, give independent numbers.
//
// Sizes come in the order of a matrix: m rows, then n variables. Like gonum's
// constructors, a method panics on sizes that make no sense, naming them.
type Generator struct{ seed uint64 }

// Random returns the generator with the default seed, 0.
func Random() Generator { return Generator{} }

// Seed returns a generator with another seed.
func (Generator) Seed(seed int) Generator { return Generator{uint64(seed)} }

// Vector returns n standard Gaussian numbers.
func (g Generator) Vector(n int) []float64 {
	return g.stream("Vector", n >= 0, "n ≥ 0", float64(n)).vector(n)
}

// Matrix returns an m × n matrix of standard Gaussian numbers.
func (g Generator) Matrix(m, n int) *mat.Dense {
	return g.shaped("Matrix", m, n).matrix(m, n)
}

// Sparse returns an m × n matrix in which each entry, with probability
// density, is a standard Gaussian number, and is otherwise zero.
func (g Generator) Sparse(m, n int, density float64) *Sparse {
	r := g.stream("Sparse", min(m, n) >= 1 && max(m, n) <= maxSide && density >= 0 && density <= 1,
		"sides from 1 to 2²⁶ and a density from 0 to 1", float64(m), float64(n), density)
	// The gaps between non-zeros are geometric, so the zeros cost nothing.
	rate := portable(-math.Log1p(-density))
	gap := func() float64 { return math.Floor(r.exponential() / math.Abs(rate)) }
	s := &Sparse{cols: n}
	for range m {
		for j := gap(); j < float64(n); j += 1 + gap() {
			s.add(int(j), r.gaussian())
		}
		s.endRow()
	}
	return s
}

// stream is the source of one instance's numbers.
type stream struct{ *rand.Rand }

// stream checks a method's arguments and starts that method's own sequence.
func (g Generator) stream(method string, valid bool, need string, args ...float64) stream {
	require(method, valid, need, args...)
	name := fnv.New64a()
	name.Write([]byte(method))
	return stream{rand.New(rand.NewPCG(g.seed, name.Sum64()))}
}

func (g Generator) shaped(method string, m, n int) stream {
	return g.stream(method, min(m, n) >= 1, "m ≥ 1 and n ≥ 1", float64(m), float64(n))
}

func require(function string, valid bool, need string, args ...float64) {
	if !valid {
		panic(fmt.Errorf("data: %s needs %s, but its arguments are %.10g", function, need, args))
	}
}

// portable rounds away the last bits, in which the logarithms and powers of
// different processors disagree.
func portable(v float64) float64 { return float64(float32(v)) }

// dot is xᵀy with one order of summation and no fused multiply-add (the
// conversion forbids it), so that it too is the same on every processor.
func dot(x, y []float64) (sum float64) {
	for i, v := range x {
		sum += float64(v * y[i])
	}
	return sum
}

// addScaled is y += a·x, as portable as dot.
func addScaled(y []float64, a float64, x []float64) {
	for i, v := range x {
		y[i] += float64(a * v)
	}
}

func (r stream) gaussian() float64    { return portable(r.NormFloat64()) }
func (r stream) exponential() float64 { return portable(r.ExpFloat64()) }
func (r stream) sign() float64        { return float64(2*r.IntN(2) - 1) }

func (r stream) vector(n int) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = r.gaussian()
	}
	return x
}

func (r stream) matrix(m, n int) *mat.Dense { return mat.NewDense(m, n, r.vector(m*n)) }

// direction returns a uniformly distributed unit vector.
func (r stream) direction(n int) []float64 {
	x, unit := r.vector(n), make([]float64, n)
	addScaled(unit, 1/math.Sqrt(dot(x, x)), x)
	return unit
}

// response returns Ax plus a draw of noise for each row.
func response(A *mat.Dense, x []float64, noise func() float64) []float64 {
	b := make([]float64, A.RawMatrix().Rows)
	for i := range b {
		b[i] = dot(A.RawRowView(i), x) + noise()
	}
	return b
}
