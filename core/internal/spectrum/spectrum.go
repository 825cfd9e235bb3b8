// Package spectrum bounds the eigenvalues of a matrix that is given as a sum of lower-triangle entries.
package spectrum

import (
	"iter"
	"math"
	"slices"

	"github.com/labrun-opt/labrun/core/linalg"
)

// A part of this order or more is kept sparse if it has at most this share of the entries of a full one.
const leastSparse, mostFill = 150, 0.1

// PositivePart returns max(0, λmax(A)), or NaN if A is not finite. An eigenvalue
// is known only up to the rounding of the largest entry, or in a graded matrix of each row's own, and the doubt counts against it.
func PositivePart(order int, a iter.Seq[linalg.Entry]) float64 { return positivePart(order, 1, a) }

// RelativePositivePart is PositivePart with each row and each column divided by the root of its size.
func RelativePositivePart(a iter.Seq[linalg.Entry], sizes []float64) float64 {
	return positivePart(len(sizes), 1, scaled(a, sizes, -0.5))
}

// IsNegativeDefinite reports whether A is that by more than rounding.
func IsNegativeDefinite(order int, a iter.Seq[linalg.Entry]) bool {
	diagonal := make([]float64, order)
	for e := range a {
		if e.Row == e.Col {
			diagonal[e.Row] += e.Val
		}
	}
	return slices.Max(diagonal) < 0 && PositivePart(order, a) == 0
}

// NegativePart is PositivePart of -w, with each row and each column multiplied by the root of its size, if there are sizes.
// A dense multiplier is mostly definite, which one factorisation shows.
func NegativePart(w linalg.Sym, sizes []float64) float64 {
	switch {
	case w.IsFactored():
		return 0 * linalg.NormInf(w.Val)
	case sizes != nil:
		return positivePart(w.N, -1, scaled(w.Entries, sizes, 0.5))
	case w.IsDense() && linalg.FactorShifted(-linalg.Roundoff*linalg.NormInf(w.Val), 1, w.Matrix(), linalg.NewMatrix(w.N, w.N)):
		return 0
	}
	return positivePart(w.N, -1, w.Entries)
}

func positivePart(order int, sign float64, a iter.Seq[linalg.Entry]) float64 {
	largest := 0.0
	for _, part := range parts(order, sign, a) {
		size := linalg.NormInf(part.Val)
		switch {
		case math.IsNaN(0 * size):
			return math.NaN()
		case part.IsDense():
			largest = max(largest, doubtedPositivePart(part.Matrix(), linalg.Roundoff*size))
		default:
			largest = max(largest, sparsePositivePart(part, size))
		}
	}
	return largest
}

// parts returns those of sign·A that no entry couples. The dense ones have only their lower triangles, and the sparse ones store their diagonals.
func parts(order int, sign float64, a iter.Seq[linalg.Entry]) []linalg.Sym {
	nonzero := func(yield func(linalg.Entry) bool) {
		for e := range a {
			if e.Val != 0 && !yield(e) {
				return
			}
		}
	}
	partition := linalg.NewPartition(order, nonzero)
	all, lists := make([]linalg.Sym, len(partition.Members)), make([][]linalg.Entry, len(partition.Members))
	for p, members := range partition.Members {
		if len(members) < leastSparse {
			all[p] = linalg.NewSym(len(members))
		}
	}
	var latest [][2]int // for each row, where its diagonal entry and its last other one are listed
	for e := range nonzero {
		p, row, col := partition.Part[e.Row], e.Row, e.Col
		n := len(partition.Members[p])
		e = linalg.Entry{Row: partition.Local[e.Row], Col: partition.Local[e.Col], Val: sign * e.Val}
		if all[p].N > 0 {
			all[p].Val[int(e.Row)*n+int(e.Col)] += e.Val
			continue
		}
		// Summing those at once keeps an arrow sparse, however many terms its entries have.
		if latest == nil {
			latest = make([][2]int, order)
		}
		kind := min(1, max(row-col, col-row))
		byRow, byCol := &latest[row][kind], &latest[col][kind]
		if addTo(lists[p], *byRow, e) || addTo(lists[p], *byCol, e) {
			continue
		}
		*byRow, *byCol = len(lists[p]), len(lists[p])
		if lists[p] = append(lists[p], e); float64(len(lists[p])) > mostFill*float64(n)*float64(n)/2 {
			all[p] = linalg.NewSym(n)
			for _, e := range lists[p] {
				all[p].Val[int(e.Row)*n+int(e.Col)] += e.Val
			}
		}
	}
	for p, members := range partition.Members {
		if all[p].N == 0 {
			for i := range int32(len(members)) {
				lists[p] = append(lists[p], linalg.Entry{Row: i, Col: i})
			}
			all[p] = linalg.SparseSym(len(members), lists[p])
		}
	}
	return all
}

// addTo adds e to an entry of a list, if that is at the same place.
func addTo(list []linalg.Entry, at int, e linalg.Entry) bool {
	same := at < len(list) && list[at].Row == e.Row && list[at].Col == e.Col
	if same {
		list[at].Val += e.Val
	}
	return same
}

// scaled multiplies each row and each column by a power of its size.
func scaled(a iter.Seq[linalg.Entry], sizes []float64, power float64) iter.Seq[linalg.Entry] {
	factors := make([]float64, len(sizes))
	for r, size := range sizes {
		factors[r] = math.Pow(size, power)
	}
	return func(yield func(linalg.Entry) bool) {
		for e := range a {
			if e.Val == 0 { // its row may have no size
				continue
			}
			if e.Val *= factors[e.Row] * factors[e.Col]; !yield(e) {
				return
			}
		}
	}
}
