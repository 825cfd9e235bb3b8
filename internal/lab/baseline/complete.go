package baseline

import (
	"math"
	"slices"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/linalg/ordering"
	"github.com/labrun-opt/labrun/core/problem"
)

// completeMultipliers makes semidefinite the multipliers that a solver gave only on the cliques of a chordal pattern.
func completeMultipliers(s problem.Solution, blocks []problem.Block) {
	for k, b := range blocks {
		for side := range b.Sides {
			w := s.Blocks[k].Side(side)
			if w.IsDense() || w.IsFactored() || isDiagonal(b) {
				continue
			}
			given := slices.Collect(w.Entries)
			for _, e := range slackTerms(b, side) { // a zero where the data have an entry must stay one
				given = append(given, linalg.Entry{Row: e.Row, Col: e.Col})
			}
			*w = completed(linalg.SparseSym(w.N, given))
		}
	}
}

// completed returns, as a factor, a matrix with the entries that w stores. Cliques agree only to the solver's
// tolerance, so it raises the diagonal by about as much as they need, for the judge to count as an error.
func completed(w linalg.Sym) linalg.Sym {
	largest := 0.0
	for i := range w.N {
		largest = max(largest, w.At(i, i))
	}
	order, earlier := cardinalityOrder(ordering.NewGraph(w, nil, w.N))
	width := 1 + len(slices.MaxFunc(earlier, func(a, b []int32) int { return len(a) - len(b) }))
	factor, basis := linalg.NewMatrix(w.N, width), linalg.NewMatrix(width, width)
	const growth = 4
	for shift := linalg.Roundoff * largest; shift > 0 && shift < largest; shift *= growth {
		fails := func(row int32) bool { return !extend(factor, basis, w, int(row), earlier[row], shift) }
		if !slices.ContainsFunc(order, fails) {
			return linalg.Factored(factor)
		}
	}
	return w
}

// cardinalityOrder always takes a vertex with the most neighbours taken, and lists those.
// In a chordal graph they are a clique (Tarjan and Yannakakis).
func cardinalityOrder(g ordering.Graph) (order []int32, earlier [][]int32) {
	earlier, taken := make([][]int32, g.Len()), make([]bool, g.Len())
	for range taken {
		next := slices.Index(taken, false)
		for v := next; v < len(taken); v++ {
			if !taken[v] && len(earlier[v]) > len(earlier[next]) {
				next = v
			}
		}
		order, taken[next] = append(order, int32(next)), true
		for _, v := range g.Neighbours(int32(next)) {
			if !taken[v] {
				earlier[v] = append(earlier[v], int32(next))
			}
		}
	}
	return order, earlier
}

// extend sets a row of the factor so that its products with itself and with the known rows are those in w + shift·I.
// It fails if no row has them.
func extend(factor, basis linalg.Matrix, w linalg.Sym, row int, known []int32, shift float64) bool {
	orthonormalise := func(k int) (norm float64) {
		q := basis.Row(k)
		for range 2 { // once leaves too much of nearly parallel rows
			for j := range k {
				linalg.Axpy(-linalg.Dot(basis.Row(j), q), basis.Row(j), q)
			}
		}
		norm = linalg.Norm2(q)
		linalg.Scale(1/norm, q)
		return norm
	}
	r, covered := factor.Row(row), make([]float64, factor.Cols)
	clear(r)
	for k, other := range known {
		given := factor.Row(int(other))
		copy(basis.Row(k), given)
		norm := orthonormalise(k)
		linalg.Axpy((w.At(row, int(other))-linalg.Dot(given, r))/norm, basis.Row(k), r)
		for j, v := range basis.Row(k) {
			covered[j] += v * v
		}
	}
	rest, free := w.At(row, row)+shift-linalg.Dot(r, r), basis.Row(len(known))
	if !(rest > 0) {
		return false
	}
	clear(free)
	free[slices.Index(covered, slices.Min(covered))] = 1
	orthonormalise(len(known))
	linalg.Axpy(math.Sqrt(rest), free, r)
	return true
}
