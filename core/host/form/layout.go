package form

import (
	"slices"

	"github.com/labrun-opt/labrun/core/internal/parallel"
	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/internal/limits"
)

const sparseMatrix = "a sparse Newton matrix"

// layout is the storage of a Newton matrix. Its pattern never changes, so where each
// term goes is worked out once.
type layout struct {
	shape
	matrix    linalg.Sym
	assembled bool
	undamped  []float64 // the diagonal of H as it was assembled, once a damping has changed it
	// If the matrix is sparse, the place in it of each entry of each clique's lower
	// triangle, by rows, of each border, and of the Lagrangian's Hessian.
	cliqueAt, borderAt [][]int32
	lagrangianAt       []int32
	// Likewise the place of each number that addToRow is given in an assembly, noted in the first, and how many it has had in this one.
	places []int32
	placed int
}

func (s shape) denseLayout() *layout {
	limits.Expect(2*8*float64(s.order())*float64(s.order()), "a dense Newton matrix and its factor")
	return &layout{shape: s, matrix: linalg.NewSym(s.order())}
}

// sparseLayout returns nil if the pattern is too full.
func (s shape) sparseLayout() *layout {
	pattern, sparse := s.pattern()
	if !sparse {
		return nil
	}
	l := &layout{shape: s, matrix: pattern, cliqueAt: make([][]int32, len(s.cliques)), borderAt: make([][]int32, s.order()-s.variables)}
	for c, variables := range s.cliques {
		limits.Spend(500 * len(variables) * len(variables))
		limits.Take(2*len(variables)*len(variables), sparseMatrix)
		l.cliqueAt[c] = make([]int32, 0, len(variables)*(len(variables)+1)/2)
		for k, i := range variables {
			for _, j := range variables[:k+1] {
				l.cliqueAt[c] = append(l.cliqueAt[c], l.place(i, j))
			}
		}
	}
	for k := range l.borderAt {
		l.borderAt[k] = make([]int32, len(s.border(k)))
		for e, j := range s.border(k) {
			l.borderAt[k][e] = l.place(int32(s.variables+k), j)
		}
	}
	for j := range int32(s.lagrangian.N) {
		for _, i := range s.lagrangian.Row[s.lagrangian.Ptr[j]:s.lagrangian.Ptr[j+1]] {
			l.lagrangianAt = append(l.lagrangianAt, l.place(i, j))
		}
	}
	return l
}

// place returns that of an entry of a sparse matrix.
func (l *layout) place(i, j int32) int32 {
	h := &l.matrix
	i, j = max(i, j), min(i, j)
	k, _ := slices.BinarySearch(h.Row[h.Ptr[j]:h.Ptr[j+1]], i)
	return h.Ptr[j] + int32(k)
}

// reset sets the matrix to the Lagrangian's Hessian.
func (l *layout) reset(lagrangian linalg.Sym) {
	h := l.matrix
	if l.placed = 0; !h.IsDense() {
		clear(h.Val)
		for k, at := range l.lagrangianAt {
			h.Val[at] = lagrangian.Val[k]
		}
		return
	}
	parallel.Ranges(h.N, 64, parallel.ForPass(h.N*h.N/2), func(_, from, to int) {
		for i := from; i < to; i++ {
			clear(h.Val[i*h.N : i*h.N+i+1])
		}
	})
	for e := range lagrangian.Entries {
		h.Val[int(e.Row)*h.N+int(e.Col)] = e.Val
	}
}

func (l *layout) diagonal(i int) *float64 {
	if h := l.matrix; !h.IsDense() {
		return &h.Val[h.Ptr[i]]
	}
	return &l.matrix.Val[i*(l.matrix.N+1)]
}

// setBorder sets border k to weight·values, and its diagonal entry.
func (l *layout) setBorder(k int, weight float64, values []float64, diagonal float64) {
	h, i := l.matrix, l.variables+k
	*l.diagonal(i) = diagonal
	for e, j := range l.border(k) {
		if h.IsDense() {
			h.Val[i*h.N+int(j)] = weight * values[e]
		} else {
			h.Val[l.borderAt[k][e]] = weight * values[e]
		}
	}
}

// isolate gives some variables the rows and columns of the identity.
func (l *layout) isolate(variables []int32) {
	if variables == nil {
		return
	}
	h, isolated := l.matrix, make([]bool, l.matrix.N)
	for _, j := range variables {
		if isolated[j] = true; !h.IsDense() {
			clear(h.Val[h.Ptr[j]:h.Ptr[j+1]])
			continue
		}
		for i := range h.N {
			h.Val[max(i, int(j))*h.N+min(i, int(j))] = 0
		}
	}
	for at, i := range h.Row {
		if isolated[i] {
			h.Val[at] = 0
		}
	}
	for _, j := range variables {
		*l.diagonal(int(j)) = 1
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

// addToRow adds weight·values to some columns of row i of the lower triangle.
// Every assembly must make the same calls in the same order.
func (l *layout) addToRow(i int32, weight float64, columns []int32, values []float64) {
	h := &l.matrix
	values = values[:len(columns)]
	if h.Ptr == nil {
		row := h.Val[int(i)*h.N:]
		for e, j := range columns {
			row[j] += weight * values[e]
		}
		return
	}
	if l.placed == len(l.places) {
		for _, j := range columns {
			l.places = append(l.places, l.place(i, j))
		}
	}
	for e, at := range l.places[l.placed:][:len(values)] {
		h.Val[at] += weight * values[e]
	}
	l.placed += len(values)
}

// addSquare adds weight·u·u'.
func (l *layout) addSquare(weight float64, u vector) {
	for e, i := range u.variables {
		l.addToRow(i, weight*u.values[e], u.variables[:e+1], u.values)
	}
}

// addProduct adds weight·(u·v' + v·u').
func (l *layout) addProduct(weight float64, u, v vector) {
	for range 2 {
		upTo := 0
		for e, i := range u.variables {
			for upTo < len(v.variables) && v.variables[upTo] <= i {
				upTo++
			}
			if upTo > 0 {
				l.addToRow(i, weight*u.values[e], v.variables[:upTo], v.values)
			}
		}
		u, v = v, u
	}
}
