package problem

import (
	"math"
	"slices"

	"github.com/labrun-opt/labrun/core/linalg"
)

// Arrows says which parts of an affine block are second-order cones. In some order of its rows such a part is
//
//	[a w'; w b·D]
//
// with affine a, b and w and a constant positive diagonal D. It is semidefinite exactly when a, b >= 0 and a·b >= w'·D⁻¹·w.
// Every part of order 2 is one.
type Arrows struct {
	Head  []int32   // for each part the row of a, or -1 if it is no cone
	Scale []float64 // for each row but the head of a cone, its entry of D; the largest in a cone is 1
}

// Arrows finds the cones among the parts, for one side of the bound.
func (b Block) Arrows(side Side, parts linalg.Partition) Arrows {
	arrows := Arrows{Head: b.heads(parts), Scale: slices.Repeat([]float64{1}, b.Const.N)}
	var diagonal linalg.Sparse
	for k, rows := range parts.Members {
		if arrows.Head[k] < 0 || len(rows) == 2 {
			continue
		}
		if diagonal.Ptr == nil {
			diagonal = b.diagonalFunctions(side)
		}
		if !setScales(diagonal, rows, arrows.Head[k], arrows.Scale) {
			arrows.Head[k] = -1
		}
	}
	return arrows
}

// heads returns for each part a row that all its entries off the diagonal lie in, or -1.
func (b Block) heads(parts linalg.Partition) []int32 {
	heads, others, seen := slices.Repeat([]int32{-1}, len(parts.Members)), make([]int32, len(parts.Members)), make([]bool, len(parts.Members))
	for e := range b.Pattern {
		if e.Row == e.Col {
			continue
		}
		k := parts.Part[e.Row]
		if !seen[k] {
			heads[k], others[k], seen[k] = e.Col, e.Row, true
		}
		if others[k] != e.Row && others[k] != e.Col {
			others[k] = -1
		}
		if heads[k] != e.Row && heads[k] != e.Col {
			heads[k], others[k] = others[k], -1
		}
	}
	for k, rows := range parts.Members {
		if !seen[k] && len(rows) > 1 {
			heads[k] = rows[0]
		}
	}
	return heads
}

// diagonalFunctions has a column for each diagonal entry less the limit: its constant, as the row -1, and then its coefficients.
func (b Block) diagonalFunctions(side Side) linalg.Sparse {
	n := b.Const.N
	d := linalg.Sparse{Ptr: make([]int32, n+1)}
	for _, e := range b.Linear.Entries {
		if e.Row == e.Col && e.Val != 0 {
			d.Ptr[e.Row+1]++
		}
	}
	for r := range n {
		d.Ptr[r+1] += d.Ptr[r] + 1
	}
	d.Row, d.Val = make([]int32, d.Ptr[n]), make([]float64, d.Ptr[n])
	last := slices.Clone(d.Ptr[:n])
	for r, at := range last {
		d.Row[at], d.Val[at] = -1, b.Const.At(r, r)-side.Limit
	}
	for variable, e := range b.Linear.Entries {
		if e.Row == e.Col && e.Val != 0 {
			last[e.Row]++
			d.Row[last[e.Row]], d.Val[last[e.Row]] = int32(variable), e.Val
		}
	}
	return d
}

// setScales reports whether the diagonal entries of the rows but the head are positive multiples of each other, up to rounding.
func setScales(diagonal linalg.Sparse, rows []int32, head int32, scale []float64) bool {
	const rounding = 1e-13 // of the largest term: a constant may be what is left of a sum
	first := rows[0]
	if first == head {
		first = rows[1]
	}
	variables, reference := diagonal.Column(int(first))
	size, largest := linalg.NormInf(reference), 0.0
	lead := max(0, slices.IndexFunc(reference, func(v float64) bool { return math.Abs(v) == size }))
	for _, r := range rows {
		if r == head {
			continue
		}
		own, values := diagonal.Column(int(r))
		if !slices.Equal(own, variables) {
			return false
		}
		ratio := 1.0
		if size > 0 {
			ratio = values[lead] / reference[lead]
		}
		if !(ratio > 0) || !slices.EqualFunc(values, reference, func(v, w float64) bool { return math.Abs(v-ratio*w) <= rounding*ratio*size }) {
			return false
		}
		scale[r], largest = ratio, max(largest, ratio)
	}
	for _, r := range rows {
		if r != head {
			scale[r] /= largest
		}
	}
	return true
}
