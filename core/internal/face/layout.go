package face

import (
	"math"
	"slices"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
)

// multipliersOf lays out the multipliers of a solution of the given problem by the places of the table.
func (t *table) multipliersOf(s problem.Solution) []float64 {
	y := make([]float64, t.size)
	for _, c := range t.scalars {
		if all := c.among(s); len(all) > 0 {
			place := t.entries[c.entry].place
			if y[place] = c.sign * all[c.index]; c.twoSided {
				y[place] = max(y[place], 0)
			}
		}
	}
	for _, side := range t.sides {
		if len(s.Blocks) > 0 {
			t.scatter(*s.Blocks[side.block].Side(side.Side), side.rows(), y)
		}
	}
	return y
}

// solution is the inverse of multipliersOf.
func (t *table) solution(x, y []float64) problem.Solution {
	s := problem.Solution{
		X: x, Bounds: make([]float64, len(x)), Constraints: make([]float64, len(t.given.G)), Blocks: make([]problem.BlockMultipliers, len(t.given.Blocks)),
	}
	for _, c := range t.scalars {
		c.among(s)[c.index] += c.sign * y[t.entries[c.entry].place]
	}
	for _, side := range t.sides {
		*s.Blocks[side.block].Side(side.Side) = t.matrix(y, side.rows())
	}
	return s
}

// among returns the multipliers that include that of c.
func (c scalar) among(s problem.Solution) []float64 {
	if c.onVariable {
		return s.Bounds
	}
	return s.Constraints
}

// scatter writes a matrix on some rows, which ascend, to its places. Elements that have none have no effect.
func (t *table) scatter(w linalg.Sym, rows []int, y []float64) {
	if !w.IsFactored() {
		for e := range w.Entries {
			if a, b := rows[e.Row], rows[e.Col]; t.hasPlace(a, b) {
				y[t.place(a, b)] = e.Val
			}
		}
		return
	}
	set := func(a, b int) {
		i, _ := slices.BinarySearch(rows, a)
		if j, found := slices.BinarySearch(rows, b); found {
			y[t.place(a, b)] = w.At(i, j)
		}
	}
	for _, group := range t.byCone(rows) {
		for i, a := range group {
			if head := t.head(a); head != none {
				set(a, a)
				set(a, head)
				continue
			}
			for _, b := range group[:i+1] {
				set(a, b)
			}
		}
	}
}

func (t *table) hasPlace(a, b int) bool {
	head := t.head(a)
	return t.rows[a].cone == t.rows[b].cone && (head == none || a == b || a == head || b == head)
}

// factored is matrix for rows that include those of an arrow. Their cones share the columns of the factor.
func (t *table) factored(y []float64, rows []int, groups [][]int) linalg.Sym {
	rank := 2
	for _, group := range groups {
		if t.head(group[0]) == none {
			rank = max(rank, len(group))
		}
	}
	factor := linalg.NewMatrix(len(rows), rank)
	factorRow := func(row int) []float64 {
		at, _ := slices.BinarySearch(rows, row)
		return factor.Row(at)
	}
	for _, group := range groups {
		if t.head(group[0]) != none {
			t.completeArrow(y, group, factorRow)
			continue
		}
		vectors := t.gather(y, group)
		for j, value := range linalg.Eigen(vectors) {
			for i, v := range vectors.Row(j) {
				factorRow(group[i])[j] = v * math.Sqrt(max(0, value))
			}
		}
	}
	return linalg.Factored(factor)
}

// matrix is the inverse of scatter, for rows that ascend. It is factored if some are of an arrow, or else dense if they are of one cone.
func (t *table) matrix(y []float64, rows []int) linalg.Sym {
	groups := t.byCone(rows)
	if slices.ContainsFunc(groups, func(group []int) bool { return t.head(group[0]) != none }) {
		return t.factored(y, rows, groups)
	}
	if len(groups) == 1 {
		return linalg.Sym{N: len(rows), Val: t.gather(y, rows).Data}
	}
	var entries []linalg.Entry
	for _, group := range groups {
		local := make([]int32, len(group))
		for i, a := range group {
			at, _ := slices.BinarySearch(rows, a)
			local[i] = int32(at)
			for j, b := range group[:i+1] {
				entries = append(entries, linalg.Entry{Row: local[i], Col: local[j], Val: y[t.place(a, b)]})
			}
		}
	}
	return linalg.SparseSym(len(rows), entries)
}
