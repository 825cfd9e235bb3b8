package linalg

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/lapack"
	"gonum.org/v1/gonum/lapack/gonum"
)

// Op says whether a kernel uses a matrix or its transpose.
type Op bool

// The two ways to use a matrix.
const (
	Plain      Op = false
	Transposed Op = true
)

// Kernel names the instruction set in use.
func Kernel() string { return "portable" }

func applied(a Matrix, op Op) Matrix {
	if op == Plain {
		return a
	}
	t := NewMatrix(a.Cols, a.Rows)
	Transpose(a, t)
	return t
}

func product(alpha float64, a, bt Matrix, beta float64, c Matrix, lower bool) {
	for i := range c.Rows {
		for j := range c.Cols {
			if lower && j > i {
				break
			}
			v := 0.0
			if a.Cols > 0 {
				v = alpha * Dot(a.Row(i), bt.Row(j))
			}
			if beta != 0 {
				v += beta * c.Row(i)[j]
			}
			c.Row(i)[j] = v
		}
	}
}

// Gemm sets c to alpha·op(a)·op(b) + beta·c.
func Gemm(alpha float64, a Matrix, opA Op, b Matrix, opB Op, beta float64, c Matrix) {
	product(alpha, applied(a, opA), applied(b, !opB), beta, c, false)
}

// GemmLower is Gemm on the lower triangle of c.
func GemmLower(alpha float64, a Matrix, opA Op, b Matrix, opB Op, beta float64, c Matrix) {
	product(alpha, applied(a, opA), applied(b, !opB), beta, c, true)
}

// Syrk sets the lower triangle of c to alpha·op(a)·op(a)' + beta·c.
func Syrk(alpha float64, a Matrix, op Op, beta float64, c Matrix) {
	GemmLower(alpha, a, op, a, !op, beta, c)
}

// SolveLeft sets b to op(L)⁻¹·b.
func SolveLeft(l Matrix, op Op, b Matrix) {
	t := applied(b, Transposed)
	SolveRight(l, !op, t)
	Transpose(t, b)
}

// SolveRight sets b to b·op(L)⁻¹.
func SolveRight(l Matrix, op Op, b Matrix) {
	for i := 0; i < b.Rows && b.Cols > 0; i++ {
		SolveVector(l, !op, b.Row(i))
	}
}

// SolveVector sets x to op(L)⁻¹·x.
func SolveVector(l Matrix, op Op, x []float64) {
	for i := range l.Rows {
		if op == Plain {
			x[i] = (x[i] - Dot(l.Row(i)[:i], x[:i])) / l.Row(i)[i]
		} else {
			i = l.Rows - 1 - i
			x[i] /= l.Row(i)[i]
			Axpy(-x[i], l.Row(i)[:i], x[:i])
		}
	}
}

// Cholesky factors the lower triangle in place, and reports whether it is positive definite.
func Cholesky(a Matrix) bool {
	for i := range a.Rows {
		row := a.Row(i)[:i]
		SolveVector(a.Slice(0, i, 0, i), Plain, row)
		d := a.Row(i)[i] - Dot(row, row)
		if !(d > 0) || math.IsInf(d, 0) {
			return false
		}
		a.Row(i)[i] = math.Sqrt(d)
	}
	return true
}

// CholeskySolve sets x to (L·L')⁻¹·x.
func CholeskySolve(l Matrix, x []float64) {
	SolveVector(l, Plain, x)
	SolveVector(l, Transposed, x)
}

// CholeskyInverse sets dst to (L·L')⁻¹.
func CholeskyInverse(l, dst Matrix) {
	for i := range l.Rows {
		clear(dst.Row(i))
		dst.Row(i)[i] = 1
		CholeskySolve(l, dst.Row(i))
	}
	MirrorLower(dst)
}

// Gemv sets y to alpha·op(a)·x + beta·y.
func Gemv(alpha float64, a Matrix, op Op, x []float64, beta float64, y []float64) {
	Gemm(alpha, View(1, len(x), x), Plain, a, !op, beta, View(1, len(y), y))
}

// Symv sets y to A·x from the lower triangle of A.
func Symv(a Matrix, x, y []float64) {
	for i := range a.Rows {
		y[i] = Dot(a.Row(i)[:i+1], x[:i+1])
		Axpy(x[i], a.Row(i)[:i], y[:i])
	}
}

// CombineRows sets dst to Σ weights[k]·b.Row(rows[k]).
func CombineRows(dst []float64, weights []float64, rows []int32, b Matrix) {
	clear(dst)
	for k, w := range weights {
		Axpy(w, b.Row(int(rows[k])), dst)
	}
}

// Symmetrize sets a to (a + a')/2.
func Symmetrize(a Matrix) {
	for i := range a.Rows {
		for j := range i {
			a.Row(i)[j] = (a.Row(i)[j] + a.Row(j)[i]) / 2
		}
	}
	MirrorLower(a)
}

// MirrorLower copies the lower triangle to the upper.
func MirrorLower(a Matrix) {
	for i := range a.Rows {
		for j := range i {
			a.Row(j)[i] = a.Row(i)[j]
		}
	}
}

// Transpose sets dst to a'.
func Transpose(a, dst Matrix) {
	for i := range a.Rows {
		for j := range a.Cols {
			dst.Row(j)[i] = a.Row(i)[j]
		}
	}
}

// CopyLower copies the lower triangle of a to dst.
func CopyLower(a, dst Matrix) {
	for i := range a.Rows {
		copy(dst.Row(i), a.Row(i)[:i+1])
	}
}

// Eigenvalues returns the eigenvalues in ascending order, and overwrites a.
func Eigenvalues(a Matrix) []float64 { return eigen(a, lapack.EVNone) }

// Eigen is Eigenvalues that leaves the eigenvectors in the rows of a.
func Eigen(a Matrix) []float64 {
	values := eigen(a, lapack.EVCompute)
	Transpose(applied(applied(a, Transposed), Transposed), a)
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
