package linalg

import (
	"github.com/labrun-opt/labrun/core/internal/parallel"
	"github.com/labrun-opt/labrun/core/linalg/internal/kernel"
)

// A square of this order and its mirror image fit in the first cache.
const transposeOrder = 32

// pass is work on the rows of a, and perhaps of dst, that threads can share in bands.
type pass struct {
	band   func(p pass, rows span)
	a, dst Matrix
	scale  float64
}

var passTeams parallel.Teams[pass]

// RunPart starts from the bottom, where the rows of a triangle are longest.
func (p pass) RunPart(_, part int) {
	first := ((p.a.Rows-1)/transposeOrder - part) * transposeOrder
	p.band(p, span{first, min(first+transposeOrder, p.a.Rows)})
}

func (p pass) run() {
	bands := ceilDiv(p.a.Rows, transposeOrder)
	if threads := parallel.ForPass(p.a.Rows * p.a.Cols); threads > 1 {
		passTeams.Run(p, bands, threads)
		return
	}
	for part := range bands {
		p.RunPart(0, part)
	}
}

// Transpose sets dst to a'. They must share no entry.
func Transpose(a, dst Matrix) {
	a.mustBe(Plain, a.Rows, a.Cols)
	dst.mustBe(Transposed, a.Rows, a.Cols)
	pass{band: transposeBand, a: a, dst: dst}.run()
}

func transposeBand(p pass, rows span) {
	for j := 0; j < p.a.Cols; j += transposeOrder {
		kernel.Transpose(rows.len(), min(transposeOrder, p.a.Cols-j), p.a.address(rows.from, j), p.a.Stride, p.dst.address(j, rows.from), p.dst.Stride)
	}
}

// MirrorLower copies the lower triangle to the upper.
func MirrorLower(a Matrix) {
	a.mustBeSquare()
	pass{band: mirrorBand, a: a}.run()
}

func mirrorBand(p pass, rows span) {
	const small = 4
	a, first, end := p.a, rows.from, rows.to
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

// Symmetrize sets a to (a + a')/2.
func Symmetrize(a Matrix) {
	a.mustBeSquare()
	pass{band: symmetrizeBand, a: a}.run()
}

func symmetrizeBand(p pass, rows span) {
	a, first := p.a, rows.from
	if first > 0 {
		averageWithMirror(&a, rows)
	}
	for i := first + 1; i < rows.to; i++ {
		row, above := a.Row(i)[first:i], first*a.Stride+i
		for j, v := range row {
			mean := (v + a.Data[above]) / 2
			row[j], a.Data[above] = mean, mean
			above += a.Stride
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
	pass{band: scaleLowerBand, a: a, dst: dst, scale: 1}.run()
}

func scaleLowerBand(p pass, rows span) {
	for i := rows.from; i < rows.to; i++ {
		row := p.dst.Row(i)[:i+1]
		if copy(row, p.a.Row(i)); p.scale != 1 {
			Scale(p.scale, row)
		}
	}
}
