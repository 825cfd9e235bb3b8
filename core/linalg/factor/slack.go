package factor

import "github.com/labrun-opt/labrun/core/linalg"

// Slack factors matrices X = shift·I + scale·A = L·L', such as the slack of a matrix
// constraint. A is stored dense. While few of its entries have ever been nonzero, L is
// sparse, and solving with it is much cheaper than a product with X⁻¹. The zero value is
// ready for use, with matrices of one order.
type Slack struct {
	dense  linalg.Matrix
	sparse *simplicial // nil for good once dense is in use
}

// Below this order the dense kernels win whatever the pattern.
const leastSparseSlack = 48

// Factor reports whether X is positive definite. It reads the lower triangle of A.
// The other methods need a Factor that succeeded.
func (s *Slack) Factor(shift, scale float64, a linalg.Matrix) bool {
	if s.dense.Data == nil {
		if a.Rows >= leastSparseSlack {
			s.sparse = s.sparse.covering(a)
		}
		if s.sparse != nil {
			return s.sparse.factor(shift, scale, a)
		}
		s.dense = linalg.NewMatrix(a.Rows, a.Rows)
	}
	return linalg.FactorShifted(shift, scale, a, s.dense)
}

// Triangle returns a matrix with L in its lower triangle, unless L is sparse.
func (s *Slack) Triangle() (l linalg.Matrix, dense bool) { return s.dense, s.sparse == nil }

// Solve sets b to X⁻¹·b.
func (s *Slack) Solve(b linalg.Matrix) {
	if s.sparse != nil {
		s.sparse.solve(b)
		return
	}
	linalg.SolveLeft(s.dense, linalg.Plain, b)
	linalg.SolveLeft(s.dense, linalg.Transposed, b)
}

// SolveTriangle sets x to op(L)⁻¹·x. A sparse L is triangular in some order of its rows.
func (s *Slack) SolveTriangle(op linalg.Op, x []float64) {
	if s.sparse != nil {
		s.sparse.solveTriangle(op, x)
		return
	}
	linalg.SolveVector(s.dense, op, x)
}

// Invert sets all of dst to X⁻¹.
func (s *Slack) Invert(dst linalg.Matrix) {
	if s.sparse != nil {
		s.sparse.invert(dst)
		return
	}
	linalg.CholeskyInverse(s.dense, dst)
}
