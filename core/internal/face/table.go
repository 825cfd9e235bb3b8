package face

import (
	"cmp"
	"math"
	"slices"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/internal/limits"
)

// table holds affine constraints entry by entry. Each inequality is a cone: a matrix, perhaps of order 1, that must be positive semidefinite.
type table struct {
	given   problem.Structure
	entries []entry
	rows    []row
	cones   []cone
	sides   []blockSide
	scalars []scalar
	uses    [][]use // of each variable
	size    int     // of a vector that has a place for each element of each cone, and for each equality

	pending []pendingTerm // until link
}

type pendingTerm struct {
	term
	entry int
}

// entry is an affine function: an element of the lower triangle of a cone, or the residual of an equality.
type entry struct {
	constant float64
	terms    []term
	row, col int // none for an equality
	place    int
}

const none = -1

type term struct {
	variable    int
	coefficient float64
}

type use struct {
	entry       int
	coefficient float64
}

type row struct {
	cone, local int
	diagonal    int
	couplings   []int // its other entries
	coupled     bool  // it has some, even if they were not read
}

func (r row) entries() []int { return append([]int{r.diagonal}, r.couplings...) }

// cone is a scalar inequality, or a part of a block that no entry couples with the rest.
type cone struct {
	rows  []int
	place int
	head  int // none unless it is an arrow
}

// blockSide is one eigenvalue bound of a block, whose rows are those from first on.
type blockSide struct {
	problem.Side
	block, first, order int
}

// scalar is one side of the bound on a variable or a scalar constraint.
type scalar struct {
	entry, index int
	sign         float64
	onVariable   bool
	twoSided     bool
}

func (e *entry) isDiagonal() bool { return e.row != none && e.row == e.col }

// multiplicity is how often the entry counts in a product with its multipliers.
func (e *entry) multiplicity() float64 {
	if e.row == e.col {
		return 1
	}
	return 2
}

// at returns the value at x, and the sum of the magnitudes of its terms.
func (e *entry) at(x []float64) (value, size float64) {
	value, size = e.constant, math.Abs(e.constant)
	for _, t := range e.terms {
		value, size = value+t.coefficient*x[t.variable], size+math.Abs(t.coefficient*x[t.variable])
	}
	return value, size
}

// place returns that of the element which two rows of a cone share. In an arrow they must be the same, or one must be the head.
func (t *table) place(a, b int) int {
	i, j, c := t.rows[a].local, t.rows[b].local, t.cones[t.rows[a].cone]
	switch {
	case c.head == none:
		return c.place + max(i, j)*len(c.rows) + min(i, j)
	case a == b:
		return c.place + i
	case a == c.head:
		return c.place + len(c.rows) + j
	}
	return c.place + len(c.rows) + i
}

const theSearch = "the search for faces"

// read takes only the diagonals of the blocks and makes no cones, unless whole is set.
func (d *data) read(whole bool) *table {
	s := d.Structure
	rows, terms := len(s.X)+len(s.G), len(s.X)+len(s.Jacobian.Row) // enough unless there are two sides
	for _, b := range s.Blocks {
		rows += b.Const.N
		for at, row := range b.Linear.Row {
			if whole || row == b.Linear.Col[at] {
				terms++
			}
		}
	}
	t := &table{given: s, uses: limits.Grow([][]use(nil), len(s.Start), theSearch)[:len(s.Start)]}
	t.entries, t.rows, t.pending = limits.Grow(t.entries, rows, theSearch), limits.Grow(t.rows, rows, theSearch), limits.Grow(t.pending, terms, theSearch)
	for i, b := range s.X {
		t.addScalar(b, scalar{index: i, onVariable: true}, 0, []int32{int32(i)}, []float64{1})
	}
	for j, b := range s.G {
		variables, coefficients := s.Jacobian.Column(j)
		t.addScalar(b, scalar{index: j}, d.constants[j], variables, coefficients)
	}
	for k, b := range s.Blocks {
		for side := range b.Sides {
			t.addBlock(blockSide{side, k, len(t.rows), b.Const.N}, b, whole)
		}
	}
	if t.link(); whole {
		t.formCones()
	}
	return t
}

// link gives the entries their terms and the variables their uses, in two allocations.
func (t *table) link() {
	lengths, counts := make([]int, len(t.entries)), make([]int, len(t.uses))
	for _, c := range t.pending {
		lengths[c.entry]++
		counts[c.variable]++
	}
	terms, uses := make([]term, len(t.pending)), make([]use, len(t.pending))
	for q, n := range lengths {
		t.entries[q].terms, terms = terms[:0:n], terms[n:]
	}
	for i, n := range counts {
		t.uses[i], uses = uses[:0:n], uses[n:]
	}
	for _, c := range t.pending {
		t.entries[c.entry].terms, t.uses[c.variable] = append(t.entries[c.entry].terms, c.term), append(t.uses[c.variable], use{c.entry, c.coefficient})
	}
	t.pending = nil
}

func (t *table) addRow(constant float64) {
	t.entries = append(t.entries, entry{constant: constant, row: len(t.rows), col: len(t.rows)})
	t.rows = append(t.rows, row{diagonal: len(t.entries) - 1})
}

func (t *table) addScalar(b problem.Bound, origin scalar, constant float64, variables []int32, coefficients []float64) {
	origin.twoSided = !b.IsEquality() && linalg.Finite(b.Lower, b.Upper)
	for side := range b.Sides {
		origin.entry, origin.sign = len(t.entries), side.Sign
		t.scalars = append(t.scalars, origin)
		if b.IsEquality() {
			t.entries = append(t.entries, entry{row: none, col: none})
		} else {
			t.addRow(0)
		}
		t.entries[origin.entry].constant = side.Sign * (side.Limit - constant)
		for k, a := range coefficients {
			if a != 0 {
				t.pending = append(t.pending, pendingTerm{term{int(variables[k]), -side.Sign * a}, origin.entry})
			}
		}
		if b.IsEquality() {
			return
		}
	}
}

func (t *table) addBlock(side blockSide, b problem.Block, whole bool) {
	t.sides = append(t.sides, side)
	for range side.order {
		t.addRow(side.Sign * side.Limit)
	}
	expected := 0
	if whole {
		expected = min(len(b.Linear.Row), side.order*side.order/2)
	}
	t.entries = limits.Grow(t.entries, expected, theSearch)
	rows, couplings := t.rows[side.first:], map[int]int{}
	var square []int32 // in place of the map, if the block is full enough
	if whole && side.order*side.order <= 8*expected {
		square = make([]int32, side.order*side.order)
	}
	add := func(variable int, e linalg.Entry) {
		q := rows[e.Row].diagonal
		if e.Row != e.Col {
			if rows[e.Row].coupled, rows[e.Col].coupled = true, true; !whole {
				return
			}
			key := int(e.Row)*side.order + int(e.Col)
			if square != nil {
				q = int(square[key])
			} else {
				q = couplings[key]
			}
			if q == 0 {
				if q = len(t.entries); square != nil {
					square[key] = int32(q)
				} else {
					couplings[key] = q
				}
				t.entries = append(t.entries, entry{row: side.first + int(e.Row), col: side.first + int(e.Col)})
				rows[e.Row].couplings, rows[e.Col].couplings = append(rows[e.Row].couplings, q), append(rows[e.Col].couplings, q)
			}
		}
		if variable == none {
			t.entries[q].constant -= side.Sign * e.Val
		} else {
			t.pending = append(t.pending, pendingTerm{term{variable, -side.Sign * e.Val}, q})
		}
	}
	for e := range b.Const.Entries {
		if e.Val != 0 {
			add(none, e)
		}
	}
	for i, e := range b.Linear.Entries {
		if e.Val != 0 {
			add(i, e)
		}
	}
}

func (t *table) formCones() {
	parts := linalg.NewPartition(len(t.rows), func(yield func(linalg.Entry) bool) {
		for _, e := range t.entries {
			if e.row != e.col && !yield(linalg.Entry{Row: int32(e.row), Col: int32(e.col)}) {
				return
			}
		}
	})
	for k, members := range parts.Members {
		c := cone{place: t.size}
		for local, r := range members {
			c.rows, t.rows[r].cone, t.rows[r].local = append(c.rows, int(r)), k, local
		}
		width := len(members)
		if c.head = t.headOf(c.rows); c.head != none {
			width = 2
		}
		t.cones, t.size = append(t.cones, c), t.size+width*len(members)
	}
	for q := range t.entries {
		if e := &t.entries[q]; e.row == none {
			e.place, t.size = t.size, t.size+1
		} else {
			e.place = t.place(e.row, e.col)
		}
	}
}

// byCone groups rows by their cones.
func (t *table) byCone(rows []int) (groups [][]int) {
	rows = slices.Clone(rows)
	slices.SortStableFunc(rows, func(a, b int) int { return cmp.Compare(t.rows[a].cone, t.rows[b].cone) })
	for first, k := 0, 1; k <= len(rows); k++ {
		if k == len(rows) || t.rows[rows[k]].cone != t.rows[rows[first]].cone {
			groups, first = append(groups, rows[first:k:k]), k
		}
	}
	return groups
}

// gather returns the symmetric matrix that a vector has on some rows of one cone that is no arrow.
func (t *table) gather(values []float64, rows []int) linalg.Matrix {
	const placeWork = 100
	m := linalg.NewMatrix(len(rows), len(rows))
	for i, a := range rows {
		limits.Spend(placeWork * len(rows))
		for j, b := range rows {
			m.Row(i)[j] = values[t.place(a, b)]
		}
	}
	return m
}
