package dual

import (
	"maps"
	"slices"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/internal/limits"
)

// build states the dual. In the terms of W, a variable is one of its unknowns.
func (d *Dual) build(termsOf func(int) []term, cost []float64) {
	n, sense := len(d.cost), d.given.Sense()
	d.Structure = problem.Structure{
		Start: make([]float64, n), X: slices.Repeat([]problem.Bound{problem.Free()}, n), Jacobian: linalg.Sparse{Rows: n, Ptr: []int32{0}},
		Class: problem.Linear, Maximize: !d.given.Maximize,
	}
	multiplicity := make([]float32, len(d.slack))
	for _, c := range d.cones {
		for entry, e := range c.places {
			multiplicity[entry] = float32(e.Multiplicity())
		}
	}
	weight := func(t term) float64 { return float64(multiplicity[t.entry]) * t.coefficient }

	d.constant = make([]float64, len(d.slack))
	for i, t := range d.owned {
		if t.coefficient != 0 {
			d.constant[t.entry] = sense * cost[i] / weight(t)
		}
	}
	var equations []term // with a variable in place of the entry
	for entry, u := range d.unknown {
		if u == none {
			continue
		}
		d.terms, equations = limits.Grow(d.terms, 1+len(termsOf(entry)), theDual), limits.Grow(equations, len(termsOf(entry)), theDual)
		d.cost[u], d.terms = -sense*float64(multiplicity[entry])*d.slack[entry], append(d.terms, term{int32(entry), u, 1})
		for _, t := range termsOf(entry) {
			if owner := d.owned[t.variable]; owner.coefficient != 0 {
				d.terms = append(d.terms, term{owner.entry, u, -weight(t) / weight(owner)})
			} else {
				equations = append(equations, term{t.variable, u, weight(t)})
			}
		}
	}
	d.addEquations(byEntry(equations, len(d.owned)), cost)
	d.addCones(byEntry(d.terms, len(d.slack)))
}

const theDual = "the dual problem"

func (d *Dual) addEquations(termsOf func(variable int) []term, cost []float64) {
	d.row = slices.Repeat([]int32{none}, len(d.owned))
	for i, t := range d.owned {
		if t.coefficient == 0 && !d.isFixed(i) && (cost[i] != 0 || len(termsOf(i)) > 0) {
			d.row[i] = int32(d.addConstraint(problem.EqualTo(d.given.Sense()*cost[i]), termsOf(i)))
		}
	}
}

func (d *Dual) addConstraint(b problem.Bound, terms []term) int {
	s, j := &d.Structure, &d.Structure.Jacobian
	j.Row, j.Val = limits.Grow(j.Row, len(terms), theDual), limits.Grow(j.Val, len(terms), theDual)
	for _, t := range terms {
		j.Row, j.Val = append(j.Row, t.variable), append(j.Val, t.coefficient)
	}
	s.G, j.Ptr = append(s.G, b), append(j.Ptr, int32(len(j.Row)))
	return len(s.G) - 1
}

// addCones asks that W is semidefinite.
func (d *Dual) addCones(termsOf func(entry int) []term) {
	d.image = make([]int, len(d.cones))
	for k, c := range d.cones {
		switch u := d.unknown[c.first]; {
		case c.equation:
		case c.order() > 1:
			d.image[k], d.Structure.Blocks = len(d.Structure.Blocks), append(d.Structure.Blocks, d.blockOf(c, termsOf))
		case u != none:
			d.Structure.X[u] = problem.AtLeast(0)
		default:
			d.image[k] = d.addConstraint(problem.AtLeast(-d.constant[c.first]), termsOf(c.first))
		}
	}
}

func (d *Dual) blockOf(c cone, termsOf func(entry int) []term) problem.Block {
	var constant []linalg.Entry
	linear := map[int32][]linalg.Entry{}
	for entry, e := range c.places {
		if e.Val = d.constant[entry]; e.Val != 0 {
			constant = append(constant, e)
		}
		for _, t := range termsOf(entry) {
			e.Val = t.coefficient
			linear[t.variable] = append(linear[t.variable], e)
		}
	}
	b := problem.Block{Bound: problem.AtLeast(0), Const: linalg.SparseSym(c.order(), constant)}
	for _, u := range slices.Sorted(maps.Keys(linear)) {
		b.Linear.Append(int(u), linear[u])
	}
	return b
}
