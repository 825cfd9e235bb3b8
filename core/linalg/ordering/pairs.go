package ordering

import (
	"math"

	"github.com/labrun-opt/labrun/core/linalg"
)

// PairConstraints groups the rows of the sparse matrix [H J'; J -D], where H has the
// given order, into the vertices of a Graph. As far as it can, it puts each row of J with
// a variable of its own on which the row depends strongly. A row with a zero diagonal
// cannot be a pivot alone, but such a pair can.
func PairConstraints(a linalg.Sym, variables int) (vertexOf []int32, vertices int) {
	m := newMatching(a, variables)
	// Stronger entries get their turn first, as they make better pivots.
	for _, m.least = range [...]float32{0.9, 0.3, 1e-2, 1e-4} {
		// The last few rows can take many sweeps, and a row left over costs only a delay.
		for range 8 {
			if !m.sweep() {
				break
			}
		}
	}
	vertexOf, vertices = filled(a.N, none), variables
	for j, row := range m.rowOf {
		vertexOf[j] = int32(j)
		if row != none {
			vertexOf[variables+int(row)] = int32(j)
		}
	}
	for i := variables; i < a.N; i++ {
		if vertexOf[i] == none {
			vertexOf[i] = int32(vertices)
			vertices++
		}
	}
	return vertexOf, vertices
}

// matching assigns variables to the rows of J by augmenting paths.
type matching struct {
	ptr     []int32
	links   []link // J by rows
	rowOf   []int32
	matched []bool  // by row
	visited []bool  // by row, in this sweep
	least   float32 // the strength that a link needs
}

type link struct {
	variable int32
	strength float32 // the entry's magnitude as a share of the largest in its row
}

func newMatching(a linalg.Sym, variables int) *matching {
	rows := a.N - variables
	m := &matching{ptr: make([]int32, rows+2), rowOf: filled(variables, none), matched: make([]bool, rows), visited: make([]bool, rows)}
	if rows == 0 {
		return m
	}
	largest := make([]float64, rows)
	for e := range a.Entries {
		if row := int(e.Row) - variables; row >= 0 && int(e.Col) < variables {
			m.ptr[row+2]++
			largest[row] = max(largest[row], math.Abs(e.Val))
		}
	}
	for row := range rows {
		m.ptr[row+2] += m.ptr[row+1]
	}
	m.links = make([]link, m.ptr[rows+1])
	for e := range a.Entries {
		if row := int(e.Row) - variables; row >= 0 && int(e.Col) < variables {
			m.links[m.ptr[row+1]] = link{e.Col, float32(math.Abs(e.Val) / largest[row])}
			m.ptr[row+1]++
		}
	}
	return m
}

// sweep tries each unmatched row once, and reports whether it matched any.
func (m *matching) sweep() (grew bool) {
	clear(m.visited)
	for row, matched := range m.matched {
		if !matched && m.augment(int32(row)) {
			m.matched[row], grew = true, true
		}
	}
	return grew
}

// augment gives the row its strongest free variable, or else one whose row can move on.
func (m *matching) augment(row int32) bool {
	m.visited[row] = true
	links := m.links[m.ptr[row]:m.ptr[row+1]]
	best := link{none, m.least}
	for _, l := range links {
		if l.strength > best.strength && m.rowOf[l.variable] == none {
			best = l
		}
	}
	if best.variable != none {
		m.rowOf[best.variable] = row
		return true
	}
	for _, l := range links {
		if other := m.rowOf[l.variable]; l.strength > m.least && !m.visited[other] && m.augment(other) {
			m.rowOf[l.variable] = row
			return true
		}
	}
	return false
}
