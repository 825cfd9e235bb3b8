package sdpa

import (
	"math"
	"slices"

	"github.com/labrun-opt/labrun/core/linalg"
)

// CSDP starts only from a slack and a multiplier that have Cholesky factors, which
// at a solution they often just fail to have. This file raises their diagonals.

const (
	epsilon = 0x1p-52
	// margin is the share of its diagonal that a matrix must be able to lose and
	// stay definite, so that a factorisation with other rounding succeeds too.
	margin = 16 * epsilon
	// mostMultiplierChange keeps the change of a multiplier at the level of rounding.
	mostMultiplierChange = 256 * epsilon
)

// interiorSlack adds to each decoupled part that is not definite a multiple of the
// identity, of the size of the part's violation or of rounding.
func interiorSlack(z linalg.Sym) linalg.Sym {
	return raiseDiagonal(z, math.MaxFloat64, func(part linalg.Matrix, unit []float64) {
		largest := linalg.NormInf(part.Data)
		if largest == 0 {
			largest = 1
		}
		for i := range unit {
			unit[i] = largest
		}
	})
}

// interiorMultiplier changes only parts that are singular to working precision.
// An indefinite multiplier is a fault of the solution, which the file must show.
func interiorMultiplier(y linalg.Sym) linalg.Sym {
	return raiseDiagonal(y, mostMultiplierChange, func(part linalg.Matrix, unit []float64) {
		for i := range unit {
			if unit[i] = part.Row(i)[i]; unit[i] == 0 {
				unit[i] = epsilon
			}
		}
	})
}

// raiseDiagonal adds t·Diag(unit) to each decoupled part of a, with t from leastRaise.
func raiseDiagonal(a linalg.Sym, most float64, setUnit func(part linalg.Matrix, unit []float64)) linalg.Sym {
	nonzeros := func(yield func(linalg.Entry) bool) {
		for e := range a.Entries {
			if e.Val != 0 && !yield(e) {
				return
			}
		}
	}
	partition := linalg.NewPartition(a.N, nonzeros)
	parts := make([]linalg.Matrix, len(partition.Members))
	for p, members := range partition.Members {
		parts[p] = linalg.NewMatrix(len(members), len(members))
	}
	for e := range nonzeros {
		parts[partition.Part[e.Row]].Row(int(partition.Local[e.Row]))[partition.Local[e.Col]] = e.Val
	}
	var raises []linalg.Entry
	for p, part := range parts {
		unit := make([]float64, part.Rows)
		setUnit(part, unit)
		if t := leastRaise(part, unit, most); t > 0 {
			for i, row := range partition.Members[p] {
				raises = append(raises, linalg.Entry{Row: row, Col: row, Val: t * unit[i]})
			}
		}
	}
	if len(raises) == 0 {
		return a
	}
	return linalg.SparseSym(a.N, slices.AppendSeq(raises, nonzeros))
}

// leastRaise returns the first t of 0, 4·margin, 16·margin, ... that makes
// A + t·Diag(unit) safely definite, or 0 if none up to most does.
func leastRaise(a linalg.Matrix, unit []float64, most float64) float64 {
	work := linalg.NewMatrix(a.Rows, a.Rows)
	for t := 0.0; t <= most; t = 4 * max(t, margin) {
		linalg.CopyLower(a, work)
		for i, u := range unit {
			work.Row(i)[i] = (a.Row(i)[i] + t*u) * (1 - margin)
		}
		if linalg.Cholesky(work) {
			return t
		}
	}
	return 0
}
