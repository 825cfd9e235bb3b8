package dual

import (
	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/internal/limits"
)

// cone is a part of the given constraints, written as a matrix that must be positive semidefinite, or as an equation.
type cone struct {
	problem.Side
	from     origin
	index    int     // of the variable, constraint or block
	rows     []int32 // of the block
	first    int     // the number of its first entry; the lower triangle follows by rows
	equation bool
}

type origin uint8

const (
	variable origin = iota
	constraint
	block
)

func (c cone) order() int { return max(1, len(c.rows)) }

func (c cone) at(row, col int32) int { return c.first + int(row)*int(row+1)/2 + int(col) }

// places yields the number of each entry, with its row and column.
func (c cone) places(yield func(int, linalg.Entry) bool) {
	for row := range int32(c.order()) {
		for col := range row + 1 {
			if !yield(c.at(row, col), linalg.Entry{Row: row, Col: col}) {
				return
			}
		}
	}
}

// listCones returns the cones of a problem, the parts of its blocks, and the number of their entries. A fixed variable has no cone.
func listCones(s problem.Structure) (cones []cone, parts []linalg.Partition, entries int) {
	add := func(c cone) {
		c.first, entries = entries, entries+c.order()*(c.order()+1)/2
		cones = append(cones, c)
	}
	for i, b := range s.X {
		for side := range b.Sides {
			if !b.IsEquality() {
				add(cone{Side: side, from: variable, index: i})
			}
		}
	}
	for j, b := range s.G {
		for side := range b.Sides {
			if add(cone{Side: side, from: constraint, index: j, equation: b.IsEquality()}); b.IsEquality() {
				break
			}
		}
	}
	for k, b := range s.Blocks {
		parts = append(parts, b.Parts())
		for side := range b.Sides {
			for _, rows := range parts[k].Members {
				add(cone{Side: side, from: block, index: k, rows: rows})
			}
		}
	}
	return cones, parts, entries
}

// term is a multiple of a variable in an entry.
type term struct {
	entry, variable int32
	coefficient     float64
}

// numbers returns the number of each entry of a block on one side, given the first cone of that side.
func (d *Dual) numbers(first int) func(linalg.Entry) int {
	p := d.parts[d.cones[first].index]
	return func(e linalg.Entry) int { return d.cones[first+int(p.Part[e.Row])].at(p.Local[e.Row], p.Local[e.Col]) }
}

// evaluate adds the entries at x to slack. g holds the scalar constraints there.
func (d *Dual) evaluate(x, g, slack []float64) {
	for k, c := range d.cones {
		switch {
		case c.from == variable:
			slack[c.first] += c.Sign * (c.Limit - x[c.index])
		case c.from == constraint:
			slack[c.first] += c.Sign * (c.Limit - g[c.index])
		case c.rows[0] == 0: // the first part stands for all
			place := d.numbers(k)
			for e := range d.given.Blocks[c.index].Terms(c.Side, x, linalg.Sym{}) {
				if e.Val != 0 {
					slack[place(e)] -= e.Val
				}
			}
		}
	}
}

// readTerms returns those of all entries.
func (d *Dual) readTerms(jacobian linalg.Sparse) []term {
	count := len(jacobian.Row) + len(d.given.X)
	for _, b := range d.given.Blocks {
		count += len(b.Linear.Row)
	}
	terms := make([]term, 0, count)
	add := func(entry, variable int, coefficient float64) {
		if coefficient != 0 && !d.isFixed(variable) {
			terms = append(terms, term{int32(entry), int32(variable), coefficient})
		}
	}
	for k, c := range d.cones {
		switch {
		case c.from == variable:
			add(c.first, c.index, -c.Sign)
		case c.from == constraint:
			variables, coefficients := jacobian.Column(c.index)
			for at, i := range variables {
				add(c.first, int(i), -c.Sign*coefficients[at])
			}
		case c.rows[0] == 0:
			place := d.numbers(k)
			for i, e := range d.given.Blocks[c.index].Linear.Entries {
				if e.Val != 0 {
					add(place(e), i, -c.Sign*e.Val)
				}
			}
		}
	}
	return terms
}

func (d *Dual) isFixed(variable int) bool {
	return len(d.given.X) > 0 && d.given.X[variable].IsEquality()
}

// byEntry groups terms by their entries.
func byEntry(terms []term, entries int) func(entry int) []term {
	ends, sorted := make([]int32, entries+2), limits.Grow([]term(nil), len(terms), theDual)[:len(terms)]
	for _, t := range terms {
		ends[t.entry+2]++
	}
	for e := range entries {
		ends[e+2] += ends[e+1]
	}
	for _, t := range terms {
		sorted[ends[t.entry+1]] = t
		ends[t.entry+1]++
	}
	return func(entry int) []term { return sorted[ends[entry]:ends[entry+1]] }
}
