package linalg

import "iter"

// Partition groups the rows of a symmetric matrix into diagonal blocks that no entry couples.
type Partition struct {
	Members     [][]int32 // the rows of each part, ascending
	Part, Local []int32   // for each row, its part and its place in that part
}

// NewPartition returns the finest partition of a matrix of order n with the given entries.
func NewPartition(n int, entries iter.Seq[Entry]) Partition {
	parent := make([]int32, n)
	for i := range parent {
		parent[i] = int32(i)
	}
	root := func(i int32) int32 {
		for parent[i] != i {
			parent[i] = parent[parent[i]]
			i = parent[i]
		}
		return i
	}
	parts := n
	for e := range entries {
		if a, b := root(e.Row), root(e.Col); a != b {
			parent[max(a, b)] = min(a, b)
			parts--
		}
		if parts == 1 {
			break
		}
	}
	p := Partition{Members: make([][]int32, 0, parts), Part: make([]int32, n), Local: make([]int32, n)}
	for i := range int32(n) {
		if r := root(i); r == i {
			p.Part[i] = int32(len(p.Members))
			p.Members = append(p.Members, nil)
		} else {
			p.Part[i] = p.Part[r]
		}
		members := &p.Members[p.Part[i]]
		p.Local[i] = int32(len(*members))
		*members = append(*members, i)
	}
	return p
}
