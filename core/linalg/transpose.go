package linalg

import "github.com/labrun-opt/labrun/core/linalg/internal/kernel"

// A square of this order and its mirror image fit in the first cache.
const transposeOrder = 32

// Transpose sets dst to a'. They must share no entry.
func Transpose(a, dst Matrix) {
	a.mustBe(Plain, a.Rows, a.Cols)
	dst.mustBe(Transposed, a.Rows, a.Cols)
	for i := 0; i < a.Rows; i += transposeOrder {
		for j := 0; j < a.Cols; j += transposeOrder {
			rows, cols := min(transposeOrder, a.Rows-i), min(transposeOrder, a.Cols-j)
			kernel.Transpose(rows, cols, a.address(i, j), a.Stride, dst.address(j, i), dst.Stride)
		}
	}
}

// MirrorLower copies the lower triangle to the upper.
func MirrorLower(a Matrix) {
	a.mustBeSquare()
	const small = 4
	for first := 0; first < a.Rows; first += transposeOrder {
		end := min(first+transposeOrder, a.Rows)
		for j := 0; j < first; j += transposeOrder {
			kernel.Transpose(end-first, transposeOrder, a.address(first, j), a.Stride, a.address(j, first), a.Stride)
		}
		for top := first; top < end; top += small {
			bottom := min(top+small, end)
			if top > first {
				kernel.Transpose(bottom-top, top-first, a.address(top, first), a.Stride, a.address(first, top), a.Stride)
			}
			for i := top + 1; i < bottom; i++ {
				for j := top; j < i; j++ {
					*a.address(j, i) = *a.address(i, j)
				}
			}
		}
	}
}

// Symmetrize sets a to (a + a')/2.
func Symmetrize(a Matrix) {
	a.mustBeSquare()
	for first := 0; first < a.Rows; first += transposeOrder {
		end := min(first+transposeOrder, a.Rows)
		if first > 0 {
			averageWithMirror(&a, span{first, end})
		}
		for i := first + 1; i < end; i++ {
			row, above := a.Row(i)[first:i], first*a.Stride+i
			for j, v := range row {
				mean := (v + a.Data[above]) / 2
				row[j], a.Data[above] = mean, mean
				above += a.Stride
			}
		}
	}
}

// averageWithMirror symmetrises the entries of the rows that lie left of rows.from.
func averageWithMirror(a *Matrix, rows span) {
	mirror, work := borrowMatrix(rows.len(), rows.from)
	above := a.Slice(0, rows.from, rows.from, rows.to)
	Transpose(above, mirror)
	for i := range mirror.Rows {
		row := a.Row(rows.from + i)[:rows.from]
		Combine(row, 0.5, row, 0.5, mirror.Row(i))
	}
	Transpose(a.Slice(rows.from, rows.to, 0, rows.from), above)
	work.release()
}

// CopyLower copies the lower triangle of a to dst.
func CopyLower(a, dst Matrix) {
	a.mustBeSquare()
	dst.mustBe(Plain, a.Rows, a.Rows)
	for i := range a.Rows {
		copy(dst.Row(i), a.Row(i)[:i+1])
	}
}
