// Package triangles works on symmetric matrices that are kept as the entries of their lower triangles.
package triangles

import (
	"fmt"
	"math"
	"slices"

	"github.com/labrun-opt/labrun/core/linalg"
)

// ScaledIdentity returns the entries of value·I.
func ScaledIdentity(order int, value float64) []linalg.Entry {
	entries := make([]linalg.Entry, order)
	for i := range int32(order) {
		entries[i] = linalg.Entry{Row: i, Col: i, Val: value}
	}
	return entries
}

// Place returns where a sparse matrix stores an entry of its lower triangle.
func Place(s linalg.Sym, e linalg.Entry) int32 {
	k, _ := slices.BinarySearch(s.Row[s.Ptr[e.Col]:s.Ptr[e.Col+1]], e.Row)
	return s.Ptr[e.Col] + int32(k)
}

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
		if !linalg.Finite(e.Val) {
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
