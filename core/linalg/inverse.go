package linalg

import "github.com/labrun-opt/labrun/core/linalg/internal/kernel"

const (
	// Up to this order the inverse is formed without recursion or packing.
	smallInverseOrder = 96
	// Up to this order a diagonal block is inverted by solving with the identity.
	inverseLeafOrder = 48
)

// CholeskyInverse sets all of dst to (L·L')⁻¹. dst must share no entry with l. The
// result is formed as X'·X from X = L⁻¹, which keeps it semidefinite up to rounding.
func CholeskyInverse(l, dst Matrix) {
	l.mustBeSquare()
	dst.mustBe(Plain, l.Rows, l.Rows)
	switch n := l.Rows; {
	case n == 0:
	case n == 1:
		x := 1 / l.Data[0]
		dst.Data[0] = x * x
	case n <= smallInverseOrder:
		smallInverse(&l, &dst)
	default:
		invertTriangle(l, dst)
		triangleGram(dst)
	}
	MirrorLower(dst)
}

// smallInverse sets the lower triangle of dst.
func smallInverse(l, dst *Matrix) {
	n, height := l.Rows, kernel.TileRows()
	x, work := borrowMatrix(n, n)
	clear(x.Data[:n*x.Stride])
	x.AddDiagonal(1)
	s := kernel.Strip{Solve: true, ARow: l.Stride, ACol: 1, BRow: x.Stride, BPanel: kernel.TileCols(), CRow: x.Stride}
	for i := 0; i < n; i += height {
		s.Rows = min(height, n-i)
		// The columns of X from j on are zero above row j.
		for j := 0; j <= i; j += s.BPanel {
			s.Cols, s.Depth = min(s.BPanel, i+s.Rows-j), i-j
			s.A, s.B, s.C = l.address(i, j), x.address(j, j), x.address(i, j)
			s.Run()
		}
	}
	s.Solve, s.Diagonal, s.Alpha = false, true, 1
	s.ARow, s.ACol, s.CRow = 1, x.Stride, dst.Stride
	for i := 0; i < n; i += height {
		s.Rows, s.Cols, s.Depth = min(height, n-i), min(i+height, n), n-i
		s.A, s.B, s.C = x.address(i, i), x.address(i, 0), dst.address(i, 0)
		s.Run()
	}
	work.release()
}

// invertTriangle sets the lower triangle of x to L⁻¹, and the rest of each tile on the
// diagonal to zero. Each row comes from substitution in X·L = I.
func invertTriangle(l, x Matrix) {
	n := l.Rows
	if n <= inverseLeafOrder {
		for i := range n {
			clear(x.Row(i))
		}
		x.AddDiagonal(1)
		SolveRight(l, Plain, x)
		return
	}
	half := halve(n)
	leading, below, trailing := l.Slice(0, half, 0, half), x.Slice(half, n, 0, half), x.Slice(half, n, half, n)
	invertTriangle(leading, x.Slice(0, half, 0, half))
	invertTriangle(l.Slice(half, n, half, n), trailing)
	coupling := product{alpha: -1, a: trailing, zeros: zerosAbove, b: l.Slice(half, n, 0, half), c: below}
	coupling.run()
	SolveRight(leading, Plain, below)
}

// triangleGram replaces the result X of invertTriangle by the lower triangle of X'·X.
// Rows of X add only to rows above their own, so each band can be taken out in turn.
func triangleGram(x Matrix) {
	n := x.Rows
	height := roundUp(ceilDiv(n, ceilDiv(n, blockDepth-kernel.TileMultiple)), kernel.TileMultiple)
	buffer, work := borrowMatrix(height, n)
	for first := 0; first < n; first += height {
		end := min(first+height, n)
		band := buffer.Slice(0, end-first, 0, end)
		for i := first; i < end; i++ {
			row := x.Row(i)[:i+1]
			clear(band.Row(i - first)[copy(band.Row(i-first), row):])
			clear(row)
		}
		update := product{alpha: 1, a: band, opA: Transposed, zeros: zerosBelow, b: band, beta: 1, c: x.Slice(0, end, 0, end), lower: true}
		update.run()
	}
	work.release()
}
