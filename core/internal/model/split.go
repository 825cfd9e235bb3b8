package model

import (
	"slices"

	"github.com/labrun-opt/labrun/core/internal/lmi"
	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
)

// addBlock adds one side of a problem's block. An affine block is split into the
// parts that no entry couples, and parts of order 1 become scalar inequalities.
func (m *Model) addBlock(k int, side problem.Side) {
	source := m.Source.Blocks[k]
	if !source.IsAffine() {
		m.addNonlinearBlock(k, side)
		return
	}
	partition := source.Parts()
	localize := func(e linalg.Entry) (int32, linalg.Entry) {
		return partition.Part[e.Row], linalg.Entry{Row: partition.Local[e.Row], Col: partition.Local[e.Col], Val: side.Sign * e.Val}
	}
	constants, stacks := make([][]linalg.Entry, len(partition.Members)), make([]linalg.Stack, len(partition.Members))
	for e := range source.Const.Entries {
		if part, local := localize(e); e.Val != 0 {
			constants[part] = append(constants[part], local)
		}
	}
	for variable, e := range source.Linear.Entries {
		if part, local := localize(e); e.Val != 0 {
			push(&stacks[part], variable, local)
		}
	}
	for part, members := range partition.Members {
		if stack := stacks[part]; len(members) > 1 {
			m.Blocks = append(m.Blocks, &Block{
				Operator: lmi.New(len(members), stack), Side: side,
				kind: inequality(source.Bound), source: k, members: members, constant: constants[part],
			})
		} else if constant := side.Sign * (source.Const.At(int(members[0]), int(members[0])) - side.Limit); len(stack.Var) > 0 || constant > 0 {
			// A true statement about constants is dropped: 0 <= 0 has no interior.
			m.rows = append(m.rows, row{
				Side: side, kind: inequality(source.Bound), origin: fromBlock, index: k, place: members[0], constant: constant,
				variables: stack.Var, coefficients: stack.Val,
			})
		}
	}
}

// push appends an entry to the last matrix of a stack, or starts the next one.
func push(s *linalg.Stack, variable int, e linalg.Entry) {
	if len(s.Ptr) == 0 {
		s.Ptr = []int32{0}
	}
	if len(s.Var) == 0 || int(s.Var[len(s.Var)-1]) != variable {
		s.Var, s.Ptr = append(s.Var, int32(variable)), append(s.Ptr, int32(len(s.Row)))
	}
	s.Row, s.Col, s.Val = append(s.Row, e.Row), append(s.Col, e.Col), append(s.Val, e.Val)
	s.Ptr[len(s.Var)]++
}

// addNonlinearBlock keeps the block whole, as its values may fill any position.
func (m *Model) addNonlinearBlock(k int, side problem.Side) {
	source := m.Source.Blocks[k]
	b := &Block{Side: side, source: k, linear: source.Linear}
	for i := range int32(source.Const.N) {
		b.members = append(b.members, i)
	}
	for e := range source.Const.Entries {
		e.Val *= side.Sign
		b.constant = append(b.constant, e)
	}
	var merged linalg.Stack
	include := func(s linalg.Stack, variable int32, places *[]int32) {
		if at, found := slices.BinarySearch(s.Var, variable); found {
			for e := s.Ptr[at]; e < s.Ptr[at+1]; e++ {
				*places = append(*places, int32(len(merged.Row)))
				push(&merged, int(variable), linalg.Entry{Row: s.Row[e], Col: s.Col[e]})
			}
		}
	}
	for _, variable := range slices.Compact(slices.Sorted(slices.Values(slices.Concat(source.Linear.Var, source.Nonlinear.Var)))) {
		include(source.Linear, variable, &b.linearAt)
		include(source.Nonlinear, variable, &b.nonlinearAt)
	}
	for e, at := range b.linearAt {
		merged.Val[at] = side.Sign * source.Linear.Val[e]
	}
	b.Operator, b.values = lmi.NewVarying(source.Const.N, merged), merged.Val
	m.Blocks = append(m.Blocks, b)
}

func (b *Block) isAffine() bool { return b.nonlinearAt == nil }
