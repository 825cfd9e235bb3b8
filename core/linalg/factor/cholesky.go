package factor

import "github.com/labrun-opt/labrun/core/linalg"

// Cholesky factors positive definite matrices. The zero value is ready for use.
type Cholesky struct {
	analysis analysis
	matrix   linalg.Sym // the shifted matrix if sparse, and the factor if dense
	fronts   multifrontal
}

// Factor factors the shifted matrix, and reports whether it is positive definite.
// A dense matrix is read by its lower triangle; a sparse one must store its diagonal.
func (c *Cholesky) Factor(a linalg.Sym, shift Shift) (definite bool, err error) {
	sparse, err := c.analysis.prepare(a, a.N)
	if err != nil {
		return false, err
	}
	if !sparse {
		expandShifted(a, shift, &c.matrix)
		return linalg.Cholesky(c.matrix.Matrix()), nil
	}
	copyShifted(a, shift, &c.matrix)
	return c.fronts.factorSparse(c.matrix, &c.analysis, pivoting{definite: true}), nil
}

// Solve overwrites a right-hand side by the solution. The last Factor must have succeeded.
func (c *Cholesky) Solve(x []float64) {
	if c.matrix.IsDense() {
		linalg.CholeskySolve(c.matrix.Matrix(), x)
	} else {
		c.fronts.solve(x)
	}
}
