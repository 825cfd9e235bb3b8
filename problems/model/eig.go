package model

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/labrun-opt/labrun/core/linalg"
)

// Eig returns the column of the eigenvalues of a constant that is real or Hermitian. Those of a symmetric or Hermitian one ascend.
func Eig(a *Expr) *Expr {
	if err := checkSquare("eig", a); err != nil {
		return failure(err)
	}
	if !a.IsConstant() {
		return failuref("the eigenvalues of a variable are not smooth; write max(eig(X)), min(eig(X)), norm(X) for the largest modulus, or X >> 0")
	}
	values, err := a.embedded().dense()
	switch asymmetry := a.checkConstantSymmetry(); {
	case err != nil:
		return failure(err)
	case !linalg.Finite(linalg.NormInf(values.Data)):
		return failuref("eig needs finite entries")
	case values.Rows == 0:
		return Zeros(0, 1)
	case asymmetry != nil && a.IsComplex():
		return failuref("eig takes a complex matrix only if it is Hermitian, but %w", asymmetry)
	case asymmetry == nil:
		sorted, repeats := slices.Sorted(slices.Values(linalg.Eigenvalues(values))), values.Rows/a.matrix.Rows
		return tabulate(a.matrix.Rows, 1, func(i, _ int) float64 { return sorted[i*repeats] })
	}
	var eigen mat.Eigen
	if !eigen.Factorize(mat.NewDense(values.Rows, values.Cols, values.Data), mat.EigenNone) {
		return failuref("the eigenvalues of this matrix could not be found")
	}
	list := eigen.Values(nil)
	return tabulateComplex(len(list), 1, func(i, _ int) complex128 { return list[i] })
}
