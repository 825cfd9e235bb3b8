// Package triangles makes a symmetric matrix of one that was given in full.
package triangles

import (
	"fmt"
	"math"

	"github.com/labrun-opt/labrun/core/linalg"
)

// MergeDense is Merge for all entries of m.
func MergeDense(m linalg.Matrix) (linalg.Sym, error) {
	var entries []linalg.Entry
	for i := range m.Rows {
		for j, v := range m.Row(i) {
			if v != 0 {
				entries = append(entries, linalg.Entry{Row: int32(i), Col: int32(j), Val: v})
			}
		}
	}
	return Merge(m.Rows, m.Cols, entries)
}

// Merge takes, and overwrites, the entries of both triangles, and averages what differs by rounding.
// One triangle alone is refused: it could mean the mirrored matrix, or half of that.
func Merge(rows, cols int, entries []linalg.Entry) (linalg.Sym, error) {
	const rounding = 1e-10 // of the largest entry
	if rows != cols {
		return linalg.Sym{}, fmt.Errorf("the matrix is %d×%d, and must be square", rows, cols)
	}
	var differences []linalg.Entry
	largest := 0.0
	for k, e := range entries {
		if math.IsNaN(e.Val - e.Val) {
			return linalg.Sym{}, fmt.Errorf("row %d, column %d is %g", e.Row+1, e.Col+1, e.Val)
		}
		largest, entries[k].Val = max(largest, math.Abs(e.Val)), e.Val/e.Multiplicity()
		if e.Row < e.Col {
			e.Val = -e.Val
		}
		if e.Row != e.Col {
			differences = append(differences, e)
		}
	}
	for e := range linalg.SparseSym(rows, differences).Entries {
		if math.Abs(e.Val) > rounding*largest {
			return linalg.Sym{}, fmt.Errorf("the matrix is not symmetric: row %d, column %d differs by %g from its mirror image; give both triangles",
				e.Row+1, e.Col+1, math.Abs(e.Val))
		}
	}
	return linalg.SparseSym(rows, entries), nil
}
