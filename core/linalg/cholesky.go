package linalg

import (
	"math"

	"github.com/labrun-opt/labrun/core/linalg/internal/kernel"
)

const (
	// Up to this order the factorisation uses no vectors.
	scalarCholeskyOrder = 11
	// Up to this order the factorisation goes strip by strip, without recursion.
	stripCholeskyOrder = 192
)

// Cholesky replaces the lower triangle of a by L, where L·L' = A, and leaves the rest
// alone. It reports whether A is finite and positive definite; if not, the triangle
// holds nothing of use.
func Cholesky(a Matrix) bool {
	a.mustBeSquare()
	n := a.Rows
	if n <= scalarCholeskyOrder {
		return choleskyScalar(n, a.Data, a.Stride)
	}
	if n <= stripCholeskyOrder {
		return choleskyByStrips(&a)
	}
	// A leading block of one product's depth sends most work through one pass over the rest.
	split := min(halve(n), blockDepth/kernel.TileMultiple*kernel.TileMultiple)
	leading, below, trailing := a.Slice(0, split, 0, split), a.Slice(split, n, 0, split), a.Slice(split, n, split, n)
	if !Cholesky(leading) {
		return false
	}
	SolveRight(leading, Transposed, below)
	Syrk(-1, below, Plain, 1, trailing)
	return Cholesky(trailing)
}

// choleskyScalar checks only the pivots: any entry that is not finite reaches one.
func choleskyScalar(n int, a []float64, stride int) bool {
	for j := range n {
		rowJ := a[j*stride:][:j]
		pivot := a[j*stride+j]
		for _, v := range rowJ {
			pivot -= v * v
		}
		if !(pivot > 0 && pivot <= math.MaxFloat64) {
			return false
		}
		root := math.Sqrt(pivot)
		a[j*stride+j] = root
		for i := j + 1; i < n; i++ {
			rowI := a[i*stride:][:j+1]
			sum := rowI[j]
			for p, v := range rowJ {
				sum -= v * rowI[p]
			}
			rowI[j] = sum / root
		}
	}
	return true
}

// choleskyByStrips builds L' beside L, since the strips of L' are rows that the
// kernel can solve for.
func choleskyByStrips(a *Matrix) bool {
	n, height := a.Rows, kernel.TileRows()
	upper, work := borrowMatrix(n, n)
	defer work.release()
	s := kernel.Strip{Alpha: -1, Beta: 1, ARow: a.Stride, ACol: 1, BRow: upper.Stride, BPanel: kernel.TileCols()}
	for i := 0; i < n; i += height {
		next := min(i+height, n)
		s.Rows, s.Depth, s.A = next-i, i, a.address(i, 0)
		if i > 0 {
			s.Diagonal, s.Solve, s.Cols = true, false, s.Rows
			s.B, s.C, s.CRow = upper.address(0, i), a.address(i, i), a.Stride
			s.Run()
		}
		if !choleskyScalar(s.Rows, a.Data[i*a.Stride+i:], a.Stride) {
			return false
		}
		if next < n {
			s.Diagonal, s.Solve, s.Cols = false, true, n-next
			s.B, s.C, s.CRow = upper.address(0, next), upper.address(i, next), upper.Stride
			kernel.Transpose(s.Cols, s.Rows, a.address(next, i), a.Stride, s.C, s.CRow)
			s.Run()
			kernel.Transpose(s.Rows, s.Cols, s.C, s.CRow, a.address(next, i), a.Stride)
		}
	}
	return true
}

// CholeskySolve sets x to (L·L')⁻¹·x.
func CholeskySolve(l Matrix, x []float64) {
	SolveVector(l, Plain, x)
	SolveVector(l, Transposed, x)
}
