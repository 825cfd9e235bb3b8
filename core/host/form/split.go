package form

import (
	"fmt"
	"slices"
	"sync"

	"github.com/labrun-opt/labrun/core/internal/lmi"
	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/internal/limits"
)

// addBlock adds both sides of a problem's block.
func (m *Model) addBlock(k int, source problem.Block, part []int32, findCones bool) error {
	if !source.IsAffine() {
		for side := range source.Sides {
			m.addNonlinearBlock(k, side)
		}
		return nil
	}
	partition, err := partitionOf(source, part)
	if err != nil {
		return err
	}
	for side := range source.Sides {
		m.addAffineBlock(k, side, partition, findCones)
	}
	return nil
}

// partitionOf checks the part of each row. With none given the block stays whole,
// unless it is diagonal and so only a way to write scalar inequalities.
func partitionOf(b problem.Block, part []int32) (p linalg.Partition, err error) {
	n := b.Const.N
	if len(part) == 0 {
		if p = b.Parts(); len(p.Members) == n {
			return p, nil
		}
		part = make([]int32, n)
	}
	if len(part) != n || slices.Min(part) < 0 || int(slices.Max(part)) >= n {
		return p, fmt.Errorf("each of its %d rows needs a number from 0 to %d", n, n-1)
	}
	p = linalg.Partition{Members: make([][]int32, slices.Max(part)+1), Part: part, Local: make([]int32, n)}
	for row, k := range part {
		p.Local[row], p.Members[k] = int32(len(p.Members[k])), append(p.Members[k], int32(row))
	}
	if len(p.Members) > 1 {
		for _, rows := range b.Parts().Members {
			if at := slices.IndexFunc(rows, func(row int32) bool { return part[row] != part[rows[0]] }); at >= 0 {
				return p, fmt.Errorf("rows %d and %d are coupled, but in different parts", rows[0], rows[at])
			}
		}
	}
	return p, nil
}

// addAffineBlock adds each part as a constraint of its own. Parts of order 1 are scalar inequalities.
func (m *Model) addAffineBlock(k int, side problem.Side, partition linalg.Partition, findCones bool) {
	source := m.Source.Blocks[k]
	var arrows problem.Arrows
	if findCones {
		arrows = source.Arrows(side, partition)
	}
	isMatrix := make([]bool, len(partition.Members))
	scalars, cones := false, false
	for part, members := range partition.Members {
		isCone := findCones && arrows.Head[part] >= 0
		scalars, cones, isMatrix[part] = scalars || len(members) == 1, cones || isCone, len(members) > 1 && !isCone
	}
	if scalars {
		m.addScalars(k, side, partition)
	}
	if cones {
		m.addCones(k, side, partition, arrows)
	}
	if slices.Contains(isMatrix, true) {
		m.addMatrices(k, side, partition, isMatrix)
	}
}

func (m *Model) addScalars(k int, side problem.Side, partition linalg.Partition) {
	source, gradients := m.Source.Blocks[k], linalg.Sparse{Ptr: []int32{0}}
	constants := appendEntries(&gradients, nil, source, side, len(partition.Members), func(e linalg.Entry) (int32, float64) {
		if part := partition.Part[e.Row]; len(partition.Members[part]) == 1 {
			return part, 1
		}
		return -1, 0
	})
	m.rows = slices.Grow(m.rows, len(partition.Members))
	for part, members := range partition.Members {
		// A true statement about constants is dropped: 0 <= 0 has no interior.
		if variables, coefficients := gradients.Column(part); len(members) == 1 && (len(variables) > 0 || constants[part] > 0) {
			m.rows = append(m.rows, row{
				Side: side, kind: inequality(source.Bound), origin: fromBlock, index: k, place: members[0], constant: constants[part],
				variables: variables, coefficients: coefficients,
			})
		}
	}
}

// appendEntries appends count affine functions to some gradients and constants. Each is a multiple of the entry of one side of a
// block for which function returns its number, from 0. It returns -1 for the other entries.
func appendEntries(gradients *linalg.Sparse, constants []float64, b problem.Block, side problem.Side, count int, function func(linalg.Entry) (number int32, factor float64)) []float64 {
	first := len(constants)
	constants = append(constants, make([]float64, count)...)
	for e := range b.Const.Entries {
		if e.Val != 0 && e.Row != e.Col {
			if i, factor := function(e); i >= 0 {
				constants[first+int(i)] = side.Sign * factor * e.Val
			}
		}
	}
	for r := range int32(b.Const.N) {
		if i, factor := function(linalg.Entry{Row: r, Col: r}); i >= 0 {
			constants[first+int(i)] = side.Sign * factor * (b.Const.At(int(r), int(r)) - side.Limit)
		}
	}
	// Each function's count becomes its start, and moves on to its end as it is filled.
	gradients.Ptr = append(gradients.Ptr, make([]int32, count)...)
	next, end := gradients.Ptr[first+1:], gradients.Ptr[first]
	for _, e := range b.Linear.Entries {
		if i, _ := function(e); i >= 0 && e.Val != 0 {
			next[i]++
		}
	}
	for i, entries := range next {
		next[i], end = end, end+entries
	}
	added := int(end) - len(gradients.Row)
	gradients.Row, gradients.Val = append(gradients.Row, make([]int32, added)...), append(gradients.Val, make([]float64, added)...)
	for variable, e := range b.Linear.Entries {
		if i, factor := function(e); i >= 0 && e.Val != 0 {
			gradients.Row[next[i]], gradients.Val[next[i]] = int32(variable), side.Sign*factor*e.Val
			next[i]++
		}
	}
	return constants
}

func (m *Model) addMatrices(k int, side problem.Side, partition linalg.Partition, isMatrix []bool) {
	source := m.Source.Blocks[k]
	localize := func(e linalg.Entry) (int32, linalg.Entry) {
		return partition.Part[e.Row], linalg.Entry{Row: partition.Local[e.Row], Col: partition.Local[e.Col], Val: side.Sign * e.Val}
	}
	constants := make([][]linalg.Entry, len(partition.Members))
	for e := range source.Const.Entries {
		if part, local := localize(e); e.Val != 0 && isMatrix[part] {
			constants[part] = append(constants[part], local)
		}
	}
	counts := make([]int, len(partition.Members))
	for _, e := range source.Linear.Entries {
		if part := partition.Part[e.Row]; e.Val != 0 && isMatrix[part] {
			counts[part]++
		}
	}
	split := func() []linalg.Stack {
		stacks := make([]linalg.Stack, len(partition.Members))
		for part, entries := range counts {
			if variables := min(entries, len(source.Linear.Var)); entries > 0 {
				stacks[part] = linalg.Stack{
					Var: make([]int32, 0, variables), Ptr: make([]int32, 1, variables+1),
					Row: make([]int32, 0, entries), Col: make([]int32, 0, entries), Val: make([]float64, 0, entries),
				}
			}
		}
		for variable, e := range source.Linear.Entries {
			if part, local := localize(e); e.Val != 0 && isMatrix[part] {
				push(&stacks[part], variable, local)
			}
		}
		return stacks
	}
	splitOnDemand := sync.OnceValue(split)
	for part, stack := range split() {
		if members := partition.Members[part]; isMatrix[part] {
			m.blocks = append(m.blocks, &block{
				Operator: lmi.New(len(members), stack), Side: side, derivatives: func() linalg.Stack { return splitOnDemand()[part] },
				kind: inequality(source.Bound), source: k, members: members, constant: constants[part],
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
	b := &block{Side: side, source: k, linear: source.Linear}
	for i := range int32(source.Const.N) {
		b.members = append(b.members, i)
	}
	for e := range source.Const.Entries {
		e.Val *= side.Sign
		b.constant = append(b.constant, e)
	}
	const entryBytes = 16 + 4 + 16 // in the merged stack, for its place there, and in the operator
	entries := len(source.Linear.Row) + len(source.Nonlinear.Row)
	limits.Take(entryBytes*entries, "the derivatives of a matrix constraint")
	merged := linalg.Stack{Row: make([]int32, 0, entries), Col: make([]int32, 0, entries), Val: make([]float64, 0, entries)}
	b.linearAt, b.nonlinearAt = slices.Grow(b.linearAt, len(source.Linear.Row)), slices.Grow(b.nonlinearAt, len(source.Nonlinear.Row))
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
	b.derivatives = func() linalg.Stack { return summed(merged) }
	m.blocks = append(m.blocks, b)
}

// summed adds up the entries that share a position.
func summed(s linalg.Stack) (sum linalg.Stack) {
	for k, variable := range s.Var {
		var entries []linalg.Entry
		for e := s.Ptr[k]; e < s.Ptr[k+1]; e++ {
			entries = append(entries, linalg.Entry{Row: s.Row[e], Col: s.Col[e], Val: s.Val[e]})
		}
		sum.Append(int(variable), entries)
	}
	return sum
}

func (b *block) isAffine() bool { return b.nonlinearAt == nil }
