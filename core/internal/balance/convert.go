package balance

import (
	"slices"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
)

// Balanced returns a solution of the given problem in these units. Nil units change nothing.
func (u *Units) Balanced(s problem.Solution) problem.Solution { return u.convert(s, over, times) }

// Given is the inverse of Balanced.
func (u *Units) Given(s problem.Solution) problem.Solution { return u.convert(s, times, over) }

func times(value, unit float64) float64 { return value * unit }
func over(value, unit float64) float64  { return value / unit }

type operation func(value, unit float64) float64

func (u *Units) convert(s problem.Solution, op, inverse operation) problem.Solution {
	if u == nil {
		return s
	}
	s.X, s.Bounds, s.Constraints = each(s.X, op, u.variable), each(s.Bounds, inverse, u.variable), each(s.Constraints, op, u.constraint)
	s.Blocks = slices.Clone(s.Blocks)
	for k, w := range s.Blocks {
		s.Blocks[k] = problem.BlockMultipliers{Lower: congruent(w.Lower, op, u.block[k]), Upper: congruent(w.Upper, op, u.block[k])}
	}
	return s
}

func each(values []float64, op operation, units []float64) []float64 {
	values = slices.Clone(values)
	for i, v := range values {
		values[i] = op(v, units[i])
	}
	return values
}

// congruent applies the units to both the rows and the columns.
func congruent(a linalg.Sym, op operation, units []float64) linalg.Sym {
	a.Val = slices.Clone(a.Val)
	for j := range a.N {
		if a.IsDense() {
			row := a.Matrix().Row(j)
			for i, v := range row {
				row[i] = op(v, units[i]*units[j])
			}
			continue
		}
		for at := a.Ptr[j]; at < a.Ptr[j+1]; at++ {
			a.Val[at] = op(a.Val[at], units[a.Row[at]]*units[j])
		}
	}
	return a
}

// Apply returns the problem in these units.
func (u *Units) Apply(given *problem.Checked) (*problem.Checked, error) {
	if u == nil {
		return given, nil
	}
	return problem.Check(balanced{given, u})
}

type balanced struct {
	given *problem.Checked
	*Units
}

func (p balanced) Structure() (problem.Structure, error) {
	s := p.given.Structure
	s.Start, s.X, s.G, s.Blocks = each(s.Start, over, p.variable), slices.Clone(s.X), slices.Clone(s.G), slices.Clone(s.Blocks)
	scale := func(b *problem.Bound, factor float64) { b.Lower, b.Upper = factor*b.Lower, factor*b.Upper }
	for i := range s.X {
		scale(&s.X[i], 1/p.variable[i])
	}
	for j := range s.G {
		scale(&s.G[j], p.constraint[j])
	}
	for k, d := range p.block {
		b, values := &s.Blocks[k], make([]float64, 0, len(s.Blocks[k].Linear.Val))
		for i, e := range b.Linear.Entries {
			values = append(values, e.Val*p.variable[i]*d[e.Row]*d[e.Col])
		}
		b.Const, b.Linear.Val = congruent(b.Const, times, d), values
		scale(&b.Bound, d[0]*d[0])
	}
	return s, nil
}

func (p balanced) Values(x []float64) (problem.Values, error) {
	v, err := p.given.Values(each(x, times, p.variable))
	if err == nil {
		v.G = each(v.G, times, p.constraint)
	}
	return v, err
}

func (p balanced) Gradients(x []float64) (problem.Gradients, error) {
	g, err := p.given.Gradients(each(x, times, p.variable))
	if err != nil {
		return g, err
	}
	g.F, g.G = each(g.F, times, p.variable), slices.Clone(g.G)
	for j, unit := range p.constraint {
		for at := p.given.Jacobian.Ptr[j]; at < p.given.Jacobian.Ptr[j+1]; at++ {
			g.G[at] *= unit * p.variable[p.given.Jacobian.Row[at]]
		}
	}
	return g, nil
}

// Hessian passes the weights on as they are, since only the objective is curved.
func (p balanced) Hessian(x []float64, w problem.Weights) (_ []float64, err error) {
	h := p.given.Structure.Hessian
	if h.Val, err = p.given.Hessian(each(x, times, p.variable), w); err != nil {
		return nil, err
	}
	return congruent(h, times, p.variable).Val, nil
}
