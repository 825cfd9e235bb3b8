package sdpa

import (
	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
)

// assemble builds the problem from each block's ordered entries, leaving out zeros.
func assemble(h header, blocks [][]entry) *problem.SDP {
	p := &problem.SDP{Cost: h.cost, Blocks: make([]problem.Block, len(blocks))}
	for k, entries := range blocks {
		constant, linear := cutMatrix(entries, 0)
		p.Blocks[k] = problem.Block{
			Bound:  problem.AtLeast(0),
			Const:  sparseMatrix(h.shapes[k].order, -1, constant),
			Linear: stack(linear),
		}
	}
	return p
}

func sparseMatrix(order int, sign float64, entries []entry) linalg.Sym {
	s := linalg.Sym{
		N:   order,
		Ptr: make([]int32, order+1),
		Row: make([]int32, 0, len(entries)),
		Val: make([]float64, 0, len(entries)),
	}
	for _, e := range entries {
		if e.Val != 0 {
			s.Ptr[e.Col+1]++
			s.Row, s.Val = append(s.Row, e.Row), append(s.Val, sign*e.Val)
		}
	}
	for j := range order {
		s.Ptr[j+1] += s.Ptr[j]
	}
	return s
}

func stack(entries []entry) linalg.Stack {
	s := linalg.Stack{
		Row: make([]int32, 0, len(entries)),
		Col: make([]int32, 0, len(entries)),
		Val: make([]float64, 0, len(entries)),
	}
	current := int32(0)
	for _, e := range entries {
		if e.Val == 0 {
			continue
		}
		if e.matrix != current {
			current = e.matrix
			s.Var, s.Ptr = append(s.Var, current-1), append(s.Ptr, int32(len(s.Row)))
		}
		s.Row, s.Col, s.Val = append(s.Row, e.Row), append(s.Col, e.Col), append(s.Val, e.Val)
	}
	if len(s.Var) == 0 {
		return linalg.Stack{}
	}
	s.Ptr = append(s.Ptr, int32(len(s.Row)))
	return s
}
