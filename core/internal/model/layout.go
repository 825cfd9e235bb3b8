package model

import (
	"fmt"
	"slices"

	"github.com/labrun-opt/labrun/core/linalg"
)

const (
	// Above this share of the lower triangle, dense storage is smaller and faster.
	maxSparseFill = 0.2
	// A dense matrix of this order takes 8 GiB, and its factor as much again.
	maxDenseOrder = 32768
)

// layout is the storage of a Newton matrix. Its pattern, that of the Lagrangian's
// Hessian plus one clique per constraint, never changes, so where each term goes
// is worked out once.
type layout struct {
	matrix  linalg.Sym
	cliques [][]int32
	// If the matrix is sparse, the place in it of each entry of each clique's lower
	// triangle, by rows, and of each entry of the Lagrangian's Hessian.
	cliqueAt     [][]int32
	lagrangianAt []int32
}

func newLayout(n int, cliques [][]int32, lagrangian linalg.Sym) (*layout, error) {
	l := &layout{cliques: cliques}
	pattern, sparse := sparsePattern(n, cliques, lagrangian)
	if !sparse {
		if n > maxDenseOrder {
			return nil, fmt.Errorf("the Newton matrix is dense and of order %d, above the limit of %d: use linsolve = \"cg\"", n, maxDenseOrder)
		}
		l.matrix = linalg.NewSym(n)
		return l, nil
	}
	l.matrix = pattern
	place := func(i, j int32) int32 {
		i, j = max(i, j), min(i, j)
		k, _ := slices.BinarySearch(pattern.Row[pattern.Ptr[j]:pattern.Ptr[j+1]], i)
		return pattern.Ptr[j] + int32(k)
	}
	l.cliqueAt = make([][]int32, len(cliques))
	for c, variables := range cliques {
		l.cliqueAt[c] = make([]int32, 0, len(variables)*(len(variables)+1)/2)
		for k, i := range variables {
			for _, j := range variables[:k+1] {
				l.cliqueAt[c] = append(l.cliqueAt[c], place(i, j))
			}
		}
	}
	for j := range int32(lagrangian.N) {
		for _, i := range lagrangian.Row[lagrangian.Ptr[j]:lagrangian.Ptr[j+1]] {
			l.lagrangianAt = append(l.lagrangianAt, place(i, j))
		}
	}
	return l, nil
}

// sparsePattern returns the union of the patterns and the diagonal, unless it is too full.
func sparsePattern(n int, cliques [][]int32, lagrangian linalg.Sym) (pattern linalg.Sym, ok bool) {
	limit := int(min(maxSparseFill*float64(n)*float64(n)/2, 1<<30))
	if lagrangian.N > 0 && lagrangian.IsDense() {
		return pattern, false
	}
	memberships := make([][]int32, n)
	for c, variables := range cliques {
		if len(variables)*len(variables)/2 > limit {
			return pattern, false
		}
		for _, i := range variables {
			memberships[i] = append(memberships[i], int32(c))
		}
	}
	pattern = linalg.Sym{N: n, Ptr: make([]int32, n+1)}
	seenIn := make([]int32, n) // the last column that has the row, plus one
	for j := range int32(n) {
		include := func(rows ...int32) {
			for _, i := range rows {
				if i >= j && seenIn[i] != j+1 {
					seenIn[i], pattern.Row = j+1, append(pattern.Row, i)
				}
			}
		}
		include(j)
		if lagrangian.N > 0 {
			include(lagrangian.Row[lagrangian.Ptr[j]:lagrangian.Ptr[j+1]]...)
		}
		for _, c := range memberships[j] {
			include(cliques[c]...)
		}
		if len(pattern.Row) > limit {
			return pattern, false
		}
		slices.Sort(pattern.Row[pattern.Ptr[j]:])
		pattern.Ptr[j+1] = int32(len(pattern.Row))
	}
	pattern.Val = make([]float64, len(pattern.Row))
	return pattern, true
}

// reset sets the matrix to the Lagrangian's Hessian.
func (l *layout) reset(lagrangian linalg.Sym) {
	h := l.matrix
	if !h.IsDense() {
		clear(h.Val)
		for k, at := range l.lagrangianAt {
			h.Val[at] = lagrangian.Val[k]
		}
		return
	}
	for i := range h.N {
		clear(h.Val[i*h.N : i*h.N+i+1])
	}
	for e := range lagrangian.Entries {
		h.Val[int(e.Row)*h.N+int(e.Col)] = e.Val
	}
}

func (l *layout) addDiagonal(i int32, v float64) {
	if h := l.matrix; h.IsDense() {
		h.Val[int(i)*(h.N+1)] += v
	} else {
		h.Val[h.Ptr[i]] += v
	}
}

// addRow adds weight·values to row k of a clique's lower triangle.
func (l *layout) addRow(clique, k int, weight float64, values []float64) {
	h := l.matrix
	if !h.IsDense() {
		for j, at := range l.cliqueAt[clique][k*(k+1)/2:][:len(values)] {
			h.Val[at] += weight * values[j]
		}
		return
	}
	i := int(l.cliques[clique][k])
	row := h.Val[i*h.N : i*h.N+i+1]
	for j, other := range l.cliques[clique][:len(values)] {
		if uint(other) < uint(len(row)) {
			row[other] += weight * values[j]
		} else {
			h.Val[int(other)*h.N+i] += weight * values[j]
		}
	}
}
