package linalg

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/lapack"
	"gonum.org/v1/gonum/lapack/gonum"
)

// Eigenvalues returns the eigenvalues in ascending order, and overwrites a.
func Eigenvalues(a Matrix) []float64 { return eigen(a, lapack.EVNone) }

// Eigen is Eigenvalues that leaves the eigenvectors in the rows of a.
func Eigen(a Matrix) []float64 {
	values := eigen(a, lapack.EVCompute)
	columns := NewMatrix(a.Rows, a.Rows)
	Transpose(a, columns)
	for i := range a.Rows {
		copy(a.Row(i), columns.Row(i))
	}
	return values
}

func eigen(a Matrix, job lapack.EVJob) []float64 {
	values, work := make([]float64, a.Rows), make([]float64, 70*a.Rows+1)
	for i := range a.Rows {
		if !(NormInf(a.Row(i)[:i+1]) <= math.MaxFloat64) {
			Scale(math.NaN(), values)
			return values
		}
	}
	gonum.Implementation{}.Dsyev(job, blas.Lower, a.Rows, a.Data, max(1, a.Stride), values, work, len(work))
	return values
}
