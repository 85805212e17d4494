package core

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// Eigen returns the ascending eigenvalues of the symmetric part of a square
// matrix, and the eigenvectors as columns. The values are NaN if an entry is
// not finite.
func Eigen(A mat.Matrix) ([]float64, *mat.Dense) {
	n, _ := A.Dims()
	symmetric, finite := mat.NewSymDense(n, nil), true
	for i := range n {
		for j := i; j < n; j++ {
			v := A.At(i, j)/2 + A.At(j, i)/2
			symmetric.SetSym(i, j, v)
			finite = finite && Finite(v)
		}
	}
	var eigen mat.EigenSym
	vectors := mat.NewDense(n, n, nil)
	if !finite || !eigen.Factorize(symmetric, true) {
		return slices.Repeat([]float64{math.NaN()}, n), vectors
	}
	eigen.VectorsTo(vectors)
	return eigen.Values(nil), vectors
}
