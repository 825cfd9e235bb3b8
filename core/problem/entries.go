package problem

import (
	"iter"
	"math"

	"github.com/labrun-opt/labrun/core/linalg"
)

// The judge sees a matrix as a sequence of lower-triangle entries that add up, so
// that a block of any order costs only what its coupled parts need.

// constant yields Sign·(Const - Limit·I), each position once.
func (b Block) constant(side Side) iter.Seq[linalg.Entry] {
	return func(yield func(linalg.Entry) bool) {
		for e := range b.Const.Entries {
			if e.Val *= side.Sign; e.Row != e.Col && !yield(e) {
				return
			}
		}
		for i := range b.Const.N {
			if !yield(linalg.Entry{Row: int32(i), Col: int32(i), Val: side.Sign * (b.Const.At(i, i) - side.Limit)}) {
				return
			}
		}
	}
}

// variable yields Sign·(Σ x_i Linear_i + nonlinear).
func (b Block) variable(side Side, x []float64, nonlinear linalg.Sym) iter.Seq[linalg.Entry] {
	return func(yield func(linalg.Entry) bool) {
		for i, e := range b.Linear.Entries {
			if e.Val *= side.Sign * x[i]; !yield(e) {
				return
			}
		}
		for e := range nonlinear.Entries {
			if e.Val *= side.Sign; !yield(e) {
				return
			}
		}
	}
}

func concat(parts ...iter.Seq[linalg.Entry]) iter.Seq[linalg.Entry] {
	return func(yield func(linalg.Entry) bool) {
		for _, part := range parts {
			for e := range part {
				if !yield(e) {
					return
				}
			}
		}
	}
}

// inner returns the share of an entry and its mirror image in a trace product with w.
func inner(e linalg.Entry, w linalg.Sym) float64 {
	return e.Multiplicity() * e.Val * w.At(int(e.Col), int(e.Row))
}

// positivePart returns max(0, λmax(sign·A)), or NaN if A is not finite. An eigenvalue
// is known only up to the rounding of the largest entry, and the doubt counts against it.
func positivePart(order int, sign float64, a iter.Seq[linalg.Entry]) float64 {
	nonzero := func(yield func(linalg.Entry) bool) {
		for e := range a {
			if e.Val != 0 && !yield(e) {
				return
			}
		}
	}
	partition := linalg.NewPartition(order, nonzero)
	parts := make([]linalg.Matrix, len(partition.Members))
	for p, members := range partition.Members {
		parts[p] = linalg.NewMatrix(len(members), len(members))
	}
	for e := range nonzero {
		parts[partition.Part[e.Row]].Row(int(partition.Local[e.Row]))[partition.Local[e.Col]] += sign * e.Val
	}
	largest := 0.0
	for _, part := range parts {
		size := linalg.NormInf(part.Data)
		if math.IsNaN(0 * size) {
			return math.NaN()
		}
		part.AddDiagonal(linalg.Roundoff * size)
		largest = max(largest, linalg.PositivePart(part, linalg.NewMatrix(part.Rows, part.Rows)))
	}
	return largest
}
