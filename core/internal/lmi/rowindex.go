package lmi

import "slices"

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
