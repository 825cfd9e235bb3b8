package lmi

import (
	"slices"

	"github.com/labrun-opt/labrun/core/internal/parallel"
	"github.com/labrun-opt/labrun/core/linalg"
)

// rowIndex lists lower-triangle entries by the rows of the full symmetric matrix.
// Nonempty row rows[a] has the columns col[ptr[a]:ptr[a+1]], whose values are those
// of the entries item[ptr[a]:ptr[a+1]].
type rowIndex struct {
	rows, ptr, col, item []int32
}

// newRowIndex indexes count entries. counter has one zero per row, and is left so.
func newRowIndex(counter []int32, count int, entry func(int) (row, col int32)) rowIndex {
	var index rowIndex
	visit := func(f func(item int, row, col int32)) {
		for item := range count {
			r, c := entry(item)
			if f(item, r, c); r != c {
				f(item, c, r)
			}
		}
	}
	visit(func(_ int, r, _ int32) {
		if counter[r]++; counter[r] == 1 {
			index.rows = append(index.rows, r)
		}
	})
	slices.Sort(index.rows)
	index.ptr = make([]int32, len(index.rows)+1)
	for a, r := range index.rows {
		index.ptr[a+1] = index.ptr[a] + counter[r]
		counter[r] = index.ptr[a]
	}
	total := index.ptr[len(index.rows)]
	index.col, index.item = make([]int32, total), make([]int32, total)
	visit(func(item int, r, c int32) {
		index.col[counter[r]], index.item[counter[r]] = c, int32(item)
		counter[r]++
	})
	for _, r := range index.rows {
		counter[r] = 0
	}
	return index
}

// rowsPerPart is how many rows a thread takes at a time.
const rowsPerPart = 16

// mul sets row a of dst to row rows[a] of the indexed matrix times B.
func (index *rowIndex) mul(values []float64, b, dst linalg.Matrix, scratch *Scratch) {
	weights := index.weights(values, scratch)
	// It is about three times slower than the product kernel.
	if threads := parallel.Threads(3 * len(index.item) * b.Cols); threads > 1 {
		parallel.Ranges(len(index.rows), rowsPerPart, threads, func(_, from, to int) { index.mulRows(from, to, weights, b, dst) })
		return
	}
	index.mulRows(0, len(index.rows), weights, b, dst)
}

func (index *rowIndex) mulRows(first, end int, weights []float64, b, dst linalg.Matrix) {
	for a := first; a < end; a++ {
		from, to := index.ptr[a], index.ptr[a+1]
		linalg.CombineRows(dst.Row(a), weights[from:to], index.col[from:to], b)
	}
}

// weights lists values in the order of the index.
func (index *rowIndex) weights(values []float64, scratch *Scratch) []float64 {
	weights := sized(&scratch.weights, len(index.item))
	for k, item := range index.item {
		weights[k] = values[item]
	}
	return weights
}

// sample returns the entries of Y'·Z at the places of an index with no empty row, for symmetric Z.
// It takes Y a panel of columns at a time, which need never leave the thread's cache.
func (index *rowIndex) sample(z linalg.Matrix, scratch *Scratch, columns func(from, to int, own *Scratch) linalg.Matrix) []float64 {
	const widest = 192
	n, threads := z.Rows, parallel.Threads((6*len(index.item)+16*z.Rows)*z.Rows)
	panels := (n + widest*threads - 1) / (widest * threads) * threads
	entries, own := sized(&scratch.sums, len(index.item)), scratch.forThreads(threads)
	parallel.Ranges(n, (n+8*panels-1)/(8*panels)*8, threads, func(thread, from, to int) {
		rows := matrixIn(&own[thread].packed, to-from, n)
		linalg.Transpose(columns(from, to, own[thread]), rows)
		for r := from; r < to; r++ {
			linalg.DotRows(entries[index.ptr[r]:], rows.Row(r-from), index.col[index.ptr[r]:index.ptr[r+1]], z)
		}
	})
	return entries
}
