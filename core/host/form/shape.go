package form

import (
	"slices"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/internal/limits"
)

// shape is the pattern of a Newton matrix: that of the Lagrangian's Hessian, one clique
// per constraint in H, and below H one row for each of some columns of the Jacobian; and likewise the terms of the cones.
type shape struct {
	variables  int
	lagrangian linalg.Sym
	cliques    [][]int32
	jacobian   linalg.Sparse
	borders    []int
	cones      conePlan
}

func (s shape) order() int { return s.variables + len(s.borders) + len(s.cones.borders) }

func (s shape) border(k int) []int32 {
	if k >= len(s.borders) {
		return s.cones.borders[k-len(s.borders)].variables
	}
	variables, _ := s.jacobian.Column(s.borders[k])
	return variables
}

// A clique of fewer variables is a handful of kernel calls, and needs no border.
const leastBorder = 40

// shape returns the pattern with or without the dense terms as borders.
func (s *System) shape(bordered bool) shape {
	m := s.model
	shape := shape{variables: m.N, lagrangian: s.lagrangian, jacobian: m.Jacobian}
	for i := range m.Inequalities() {
		variables, _ := m.Jacobian.Column(i)
		shape.cliques = append(shape.cliques, variables)
	}
	for _, b := range m.blocks {
		shape.cliques = append(shape.cliques, b.Vars)
	}
	for j := range m.Equalities() {
		shape.borders = append(shape.borders, m.Inequalities()+j)
	}
	for i, variables := range shape.cliques[:m.Inequalities()] {
		// A border costs at most a few full rows of a factor, so it pays for a clique that is larger than those.
		if n := len(variables); bordered && n > leastBorder && n*n > 8*m.N {
			shape.borders, shape.cliques[i] = append(shape.borders, i), nil
		}
	}
	if s.coneTerms != nil {
		shape.cones = s.coneTerms.plan(bordered)
	}
	return shape
}

// sparseFill returns the share of the lower triangle above which dense storage is faster. If the cliques alone
// are much cheaper to factor than the whole, it grows with the order, as moving entries then counts for ever less.
func (s shape) sparseFill() float64 {
	const least, most, orderPerShare = 0.2, 0.6, 1500
	n, cubes := float64(s.order()), 0.0
	for _, variables := range s.cliques {
		size := float64(len(variables))
		cubes += size * size * size
	}
	if cubes > n*n*n/3 {
		return least
	}
	return min(max(least, n/orderPerShare), most)
}

// pattern returns the union of all parts and the diagonal, unless it is too full.
func (s shape) pattern() (pattern linalg.Sym, ok bool) {
	n, lagrangian := s.order(), s.lagrangian
	limit := int(min(s.sparseFill()*float64(n)*float64(n)/2, 1<<30))
	if lagrangian.N > 0 && lagrangian.IsDense() {
		return pattern, false
	}
	// Each product puts the rows of its second list into the columns of its first.
	products, borderRows := s.cones.products(), make([]int32, n-s.variables)
	products = slices.Grow(products, len(s.cliques)+len(borderRows))
	for _, variables := range s.cliques {
		products = append(products, [2][]int32{variables, variables})
	}
	for k := range borderRows {
		borderRows[k] = int32(s.variables + k)
		products = append(products, [2][]int32{s.border(k), borderRows[k : k+1]})
	}
	if slices.ContainsFunc(products, func(p [2][]int32) bool { return len(p[0])*len(p[1])/2 > limit }) {
		return pattern, false
	}
	reaching := productsByColumn(products, n)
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
		if cap(pattern.Row)-len(pattern.Row) < n-int(j) {
			limits.Take(5*(cap(pattern.Row)+n), sparseMatrix)
			pattern.Row = slices.Grow(pattern.Row, n)
		}
		include(j)
		if int(j) < lagrangian.N {
			include(lagrangian.Row[lagrangian.Ptr[j]:lagrangian.Ptr[j+1]]...)
		}
		for _, p := range reaching.Row[reaching.Ptr[j]:reaching.Ptr[j+1]] {
			include(products[p][1]...)
			limits.Spend(100 * len(products[p][1]))
		}
		if len(pattern.Row) > limit {
			return pattern, false
		}
		slices.Sort(pattern.Row[pattern.Ptr[j]:])
		pattern.Ptr[j+1] = int32(len(pattern.Row))
	}
	limits.Take(8*len(pattern.Row), sparseMatrix)
	pattern.Val = make([]float64, len(pattern.Row))
	return pattern, true
}

// productsByColumn lists for each of n columns the products whose first list has it.
func productsByColumn(products [][2][]int32, n int) linalg.Sparse {
	ptr := make([]int32, n+2)
	for _, p := range products {
		for _, j := range p[0] {
			ptr[j+2]++
		}
	}
	for j := range n {
		ptr[j+2] += ptr[j+1]
	}
	listed := make([]int32, ptr[n+1])
	for k, p := range products {
		for _, j := range p[0] {
			listed[ptr[j+1]] = int32(k)
			ptr[j+1]++
		}
	}
	return linalg.Sparse{Ptr: ptr[:n+1], Row: listed}
}
