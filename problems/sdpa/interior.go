package sdpa

import (
	"math"
	"slices"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
)

// CSDP starts only from a slack and a multiplier that have Cholesky factors, which
// at a solution they often just fail to have. This file raises their diagonals.

// margin is the share of its diagonal that a matrix must be able to lose and stay
// definite, so that a factorisation with other rounding succeeds too.
const margin = 16 * 0x1p-52

// interiorMultipliers returns definite multipliers for s, or its own if the change
// is more than rounding: the saved solution must have the error reported for it.
func interiorMultipliers(p *problem.Checked, s problem.Solution) []problem.BlockMultipliers {
	raised, changed := s, false
	raised.Blocks = slices.Clone(s.Blocks)
	for k := range raised.Blocks {
		for side := range p.Blocks[k].Sides {
			y := raised.Blocks[k].Side(side)
			if inside, moved := interior(*y); moved {
				*y, changed = inside, true
			}
		}
	}
	if changed && math.Abs(worstError(p, s)-worstError(p, raised)) <= 1e-11 {
		return raised.Blocks
	}
	return s.Blocks
}

func worstError(p *problem.Checked, s problem.Solution) float64 {
	_, errors, err := p.Judge(s)
	if err != nil {
		return math.NaN()
	}
	return errors.Worst()
}

// interior adds to each decoupled part of a its leastShift times the identity, and
// reports whether any part needed one.
func interior(a linalg.Sym) (linalg.Sym, bool) {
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
	var shifts []linalg.Entry
	for p, part := range parts {
		if shift := leastShift(part); shift > 0 {
			for _, row := range partition.Members[p] {
				shifts = append(shifts, linalg.Entry{Row: row, Col: row, Val: shift})
			}
		}
	}
	if len(shifts) == 0 {
		return a, false
	}
	return linalg.SparseSym(a.N, slices.AppendSeq(shifts, nonzeros)), true
}

// leastShift returns 0 if A is safely definite. Otherwise it returns a t that makes
// A + t·I so, and is at the level of rounding or within 16% of the least. It reads
// the lower triangle, and bisects on log t, which is cheaper than eigenvalues.
func leastShift(a linalg.Matrix) float64 {
	work := linalg.NewMatrix(a.Rows, a.Rows)
	suffices := func(t float64) bool {
		linalg.CopyLower(a, work)
		for i := range a.Rows {
			work.Row(i)[i] = (a.Row(i)[i] + t) * (1 - margin)
		}
		return linalg.Cholesky(work)
	}
	if suffices(0) {
		return 0
	}
	largest := linalg.NormInf(a.Data)
	if largest == 0 {
		return margin
	}
	low, high := margin, 2*float64(a.Rows) // relative to largest; high suffices by Gershgorin's theorem
	for high > 1.16*low {
		if middle := math.Sqrt(low * high); suffices(middle * largest) {
			high = middle
		} else {
			low = middle
		}
	}
	return high * largest
}
