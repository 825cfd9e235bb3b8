package factor

import (
	"math"
	"slices"

	"github.com/labrun-opt/labrun/core/internal/parallel"
	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/linalg/ordering"
	"github.com/labrun-opt/labrun/internal/limits"
)

// simplicial is a sparse factorisation L·D·L' with unit L, laid out for solves with as
// many right-hand sides as it has rows. Its indices are places in the order of elimination.
type simplicial struct {
	order, place []int32
	// Column i of pattern lists the columns before i where row i of A may be nonzero.
	pattern linalg.Sparse
	// A substitution makes entry k a combination of entries, the first of which is k itself.
	// Forwards the weights are 1 and row k of -L; backwards, 1/D_k and column k of -L.
	forward, backward linalg.Sparse

	row    []float64
	next   []int32
	panels []linalg.Matrix // one for each thread
}

const (
	// A solve costs about twice as much per entry as a product does, and the factorisation
	// runs without the tuned kernels. They pay while L has under n²/sparseSlackRatio entries.
	sparseSlackRatio = 10
	// This many right-hand sides fill the vector registers.
	panelWidth = 64
)

// covering returns s, which may be nil, if its pattern holds the nonzeros of a. Otherwise
// it analyses the union of the two, and returns nil if that is too full.
func (s *simplicial) covering(a linalg.Matrix) *simplicial {
	if s != nil && s.covers(a) {
		return s
	}
	n, limit := a.Rows, a.Rows*a.Rows/sparseSlackRatio
	pattern := linalg.Sparse{Rows: n, Ptr: make([]int32, n+1)}
	for i := range n {
		var known []int32
		if s != nil {
			known, _ = s.pattern.Column(i)
		}
		for j, v := range a.Row(i)[:i] {
			if len(known) > 0 && int(known[0]) == j {
				known, v = known[1:], 1
			}
			if v != 0 {
				pattern.Row = append(pattern.Row, int32(j))
			}
		}
		if pattern.Ptr[i+1] = int32(len(pattern.Row)); len(pattern.Row) > limit {
			return nil
		}
	}
	pattern.Val = make([]float64, len(pattern.Row))
	return newSimplicial(pattern, limit)
}

func (s *simplicial) covers(a linalg.Matrix) bool {
	for i := range a.Rows {
		columns, _ := s.pattern.Column(i)
		row, from := a.Row(i), int32(0)
		for _, j := range columns {
			if linalg.NormInf(row[from:j]) != 0 {
				return false
			}
			from = j + 1
		}
		if linalg.NormInf(row[from:i]) != 0 {
			return false
		}
	}
	return true
}

// newSimplicial returns nil if the factor has more entries than limit.
func newSimplicial(pattern linalg.Sparse, limit int) *simplicial {
	n := pattern.Rows
	s := &simplicial{pattern: pattern, place: make([]int32, n), row: make([]float64, n), next: make([]int32, n)}
	graph := ordering.NewGraph(linalg.Sym{N: n, Ptr: pattern.Ptr, Row: pattern.Row}, nil, n)
	tree := ordering.NewTree(graph, ordering.MinimumDegree(graph))
	entries, _ := tree.Cost(graph)
	if int(entries) > limit {
		return nil
	}
	empty := func() linalg.Sparse {
		return linalg.Sparse{Rows: n, Ptr: make([]int32, n+1), Row: make([]int32, int(entries)), Val: make([]float64, int(entries))}
	}
	s.order, s.forward, s.backward = tree.Order, empty(), empty()
	for k, i := range s.order {
		s.place[i], s.backward.Ptr[k+1] = int32(k), s.backward.Ptr[k]+1+tree.Below[k]
	}
	// Row k of L has the places on the paths from its earlier neighbours up to k.
	reachedBy := make([]int32, n)
	copy(s.next, s.backward.Ptr)
	for k := range int32(n) {
		row := append(s.forward.Row[s.forward.Ptr[k]:s.forward.Ptr[k]], k)
		for _, i := range graph.Neighbours(s.order[k]) {
			for j := s.place[i]; j < k && reachedBy[j] != k; j = tree.Parent[j] {
				reachedBy[j], row = k, append(row, j)
			}
		}
		slices.Sort(row[1:])
		s.forward.Ptr[k+1] = s.forward.Ptr[k] + int32(len(row))
		for _, j := range row {
			s.backward.Row[s.next[j]] = k
			s.next[j]++
		}
	}
	return s
}

// factor finds each row of L by a substitution with the rows above it.
func (s *simplicial) factor(shift, scale float64, a linalg.Matrix) bool {
	row, columns := s.row, s.backward
	for k, i := range s.order {
		places, weights := s.forward.Column(k)
		for _, j := range places {
			row[j] = scale * a.Row(int(max(i, s.order[j])))[min(i, s.order[j])]
		}
		pivot := row[k] + shift
		limits.Spend(10 * len(places) * len(places))
		for e := 1; e < len(places); e++ {
			j := places[e]
			first, end, entry := columns.Ptr[j], s.next[j], row[j]
			values := columns.Val[first+1 : end]
			for p, later := range columns.Row[first+1 : end] {
				row[later] += values[p] * entry
			}
			weights[e] = -entry * columns.Val[first]
			pivot += entry * weights[e]
			columns.Val[end], s.next[j] = weights[e], end+1
		}
		if !(pivot > 0 && pivot <= math.MaxFloat64) {
			return false
		}
		weights[0], columns.Val[columns.Ptr[k]], s.next[k] = 1, 1/pivot, columns.Ptr[k]+1
	}
	return true
}

// solveTriangle solves with the Cholesky factor L·√D.
func (s *simplicial) solveTriangle(op linalg.Op, x []float64) {
	y := s.row
	for k, i := range s.order {
		y[k] = x[i]
	}
	if op == linalg.Plain {
		for k, i := range s.order {
			places, weights := s.forward.Column(k)
			y[k] = gatheredDot(weights, places, y)
			x[i] = y[k] * math.Sqrt(s.backward.Val[s.backward.Ptr[k]])
		}
		return
	}
	for k, i := range slices.Backward(s.order) {
		places, weights := s.backward.Column(k)
		y[k] = y[k]*math.Sqrt(weights[0]) + gatheredDot(weights[1:], places[1:], y)
		x[i] = y[k]
	}
}

func gatheredDot(weights []float64, places []int32, y []float64) (sum float64) {
	for e, j := range places {
		sum += weights[e] * y[j]
	}
	return sum
}

func (s *simplicial) solve(b linalg.Matrix) {
	s.eachPanel(b.Cols, func(panel linalg.Matrix, first int) {
		for i, k := range s.place {
			copy(panel.Row(int(k)), b.Row(i)[first:])
		}
		s.substitute(panel)
		for i, k := range s.place {
			copy(b.Row(i)[first:], panel.Row(int(k)))
		}
	})
}

func (s *simplicial) invert(dst linalg.Matrix) {
	s.eachPanel(dst.Cols, func(panel linalg.Matrix, first int) {
		clear(panel.Data)
		for j, k := range s.place[first : first+panel.Cols] {
			panel.Row(int(k))[j] = 1
		}
		s.substitute(panel)
		for i := first; i < dst.Rows; i++ {
			copy(dst.Row(i)[first:], panel.Row(int(s.place[i])))
		}
	})
	linalg.MirrorLower(dst)
}

// eachPanel calls solve with workspace for each group of columns, from the given first one.
func (s *simplicial) eachPanel(columns int, solve func(panel linalg.Matrix, first int)) {
	n, threads := len(s.order), parallel.Threads(4*len(s.forward.Val)*columns)
	for len(s.panels) < threads {
		s.panels = append(s.panels, linalg.NewMatrix(n, panelWidth))
	}
	parallel.For((columns+panelWidth-1)/panelWidth, threads, func(thread, part int) {
		first := part * panelWidth
		limits.Spend(4 * len(s.forward.Val) * panelWidth)
		solve(linalg.View(n, min(panelWidth, columns-first), s.panels[thread].Data), first)
	})
}

func (s *simplicial) substitute(panel linalg.Matrix) {
	for k := range panel.Rows {
		if places, weights := s.forward.Column(k); len(places) > 1 {
			linalg.CombineRows(panel.Row(k), weights, places, panel)
		}
	}
	for k := panel.Rows - 1; k >= 0; k-- {
		places, weights := s.backward.Column(k)
		linalg.CombineRows(panel.Row(k), weights, places, panel)
	}
}
