package sdpa

import (
	"slices"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
)

// inequality is a block of an SDPA file: one side of the bound of a problem's block.
type inequality struct {
	problem.Block
	side  problem.Side
	index int // of the problem's block
}

func inequalities(blocks []problem.Block) []inequality {
	var all []inequality
	for k, b := range blocks {
		for side := range b.Sides {
			all = append(all, inequality{Block: b, side: side, index: k})
		}
	}
	return all
}

func (q inequality) isDiagonal() bool {
	for e := range q.Const.Entries {
		if e.Row != e.Col && e.Val != 0 {
			return false
		}
	}
	for _, e := range q.Linear.Entries {
		if e.Row != e.Col && e.Val != 0 {
			return false
		}
	}
	return true
}

// constant returns terms that add up to -F_0.
func (q inequality) constant() []linalg.Entry {
	var terms []linalg.Entry
	for e := range q.Const.Entries {
		if e.Val *= -q.side.Sign; e.Val != 0 {
			terms = append(terms, e)
		}
	}
	for i := int32(0); q.side.Limit != 0 && int(i) < q.Const.N; i++ {
		terms = append(terms, linalg.Entry{Row: i, Col: i, Val: q.side.Sign * q.side.Limit})
	}
	return terms
}

// slack returns Σ x_i F_i - F_0.
func (q inequality) slack(x []float64) linalg.Sym {
	n, constant := q.Const.N, q.constant()
	terms := func(yield func(linalg.Entry) bool) {
		for _, e := range constant {
			if !yield(e) {
				return
			}
		}
		for i, e := range q.Linear.Entries {
			if e.Val *= -q.side.Sign * x[i]; !yield(e) {
				return
			}
		}
	}
	if len(constant)+len(q.Linear.Val) < n*n/4 {
		return linalg.SparseSym(n, slices.Collect(terms))
	}
	sum := linalg.NewMatrix(n, n) // cheaper than sorting so many terms
	for e := range terms {
		sum.Row(int(e.Row))[e.Col] += e.Val
		sum.Row(int(e.Col))[e.Row] = sum.Row(int(e.Row))[e.Col]
	}
	return linalg.Sym{N: n, Val: sum.Data}
}
