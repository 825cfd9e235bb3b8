package balance

import (
	"slices"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/core/slot"
)

// Complete returns the units with a 1 for each factor that they leave out.
func Complete(u slot.Units, s problem.Structure) *Units {
	orOnes := func(factors []float64, n int) []float64 {
		if len(factors) == 0 {
			return slices.Repeat([]float64{1}, n)
		}
		return slices.Clone(factors)
	}
	all := &Units{Units: slot.Units{Variable: orOnes(u.Variable, len(s.Start)), Constraint: orOnes(u.Constraint, len(s.G)), Block: make([][]float64, len(s.Blocks))}}
	copy(all.Block, u.Block)
	for k, b := range s.Blocks {
		all.Block[k] = orOnes(all.Block[k], b.Const.N)
	}
	return all
}

// Balanced returns a solution of the given problem in these units. Nil units change nothing.
func (u *Units) Balanced(s problem.Solution) problem.Solution {
	if u != nil && u.Origin != nil {
		s.X = slices.Clone(s.X)
		linalg.Axpy(-1, u.Origin, s.X)
	}
	return u.convert(s, over, times)
}

// Given is the inverse of Balanced.
func (u *Units) Given(s problem.Solution) problem.Solution {
	if s = u.convert(s, times, over); u != nil && u.Origin != nil {
		linalg.Axpy(1, u.Origin, s.X)
	}
	return s
}

func (u *Units) point(x []float64) []float64 { return u.Given(problem.Solution{X: x}).X }

func times(value, unit float64) float64 { return value * unit }
func over(value, unit float64) float64  { return value / unit }

type operation func(value, unit float64) float64

func (u *Units) convert(s problem.Solution, op, inverse operation) problem.Solution {
	if u == nil {
		return s
	}
	s.X, s.Bounds, s.Constraints = each(s.X, op, u.Variable), each(s.Bounds, inverse, u.Variable), each(s.Constraints, op, u.Constraint)
	s.Blocks = slices.Clone(s.Blocks)
	for k, w := range s.Blocks {
		s.Blocks[k] = problem.BlockMultipliers{Lower: congruent(w.Lower, op, u.Block[k]), Upper: congruent(w.Upper, op, u.Block[k])}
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

// Congruent returns diag(d)·a·diag(d), with values of its own.
func Congruent(a linalg.Sym, d []float64) linalg.Sym { return congruent(a, times, d) }

// congruent applies the units to both the rows and the columns.
func congruent(a linalg.Sym, op operation, units []float64) linalg.Sym {
	a.Val = slices.Clone(a.Val)
	for j := range a.N {
		if a.IsFactored() {
			linalg.Scale(op(1, units[j]), a.Factor().Row(j))
			continue
		}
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
	return problem.Check(balanced{given, u})
}

type balanced struct {
	given *problem.Checked
	*Units
}

func (p balanced) Structure() (problem.Structure, error) {
	s := p.given.Structure
	s.Start, s.X, s.G, s.Blocks = p.Balanced(problem.Solution{X: s.Start}).X, slices.Clone(s.X), slices.Clone(s.G), slices.Clone(s.Blocks)
	scale := func(b *problem.Bound, factor float64) { b.Lower, b.Upper = factor*b.Lower, factor*b.Upper }
	for i := range s.X {
		if p.Origin != nil {
			s.X[i].Lower, s.X[i].Upper = s.X[i].Lower-p.Origin[i], s.X[i].Upper-p.Origin[i]
		}
		scale(&s.X[i], 1/p.Variable[i])
	}
	for j := range s.G {
		scale(&s.G[j], p.Constraint[j])
	}
	for k, d := range p.Block {
		b := &s.Blocks[k]
		if p.Origin != nil {
			entries := slices.Collect(b.Const.Entries)
			for i, e := range b.Linear.Entries {
				e.Val *= p.Origin[i]
				entries = append(entries, e)
			}
			b.Const = linalg.SparseSym(b.Const.N, entries)
		}
		b.Const, b.Linear.Val = Congruent(b.Const, d), p.derivatives(b.Linear, d)
		scale(&b.Bound, d[0]*d[0])
	}
	return s, nil
}

// derivatives returns the values of a block's stack in these units.
func (p balanced) derivatives(stack linalg.Stack, d []float64) []float64 {
	values := make([]float64, 0, len(stack.Val))
	for i, e := range stack.Entries {
		values = append(values, e.Val*p.Variable[i]*d[e.Row]*d[e.Col])
	}
	return values
}

// nonlinear applies the units to the matrices of the nonlinear blocks.
func (p balanced) nonlinear(matrices []linalg.Sym) []linalg.Sym {
	matrices = slices.Clone(matrices)
	for k, b := range p.given.Blocks {
		if !b.IsAffine() {
			matrices[k] = Congruent(matrices[k], p.Block[k])
		}
	}
	return matrices
}

func (p balanced) Values(x []float64) (problem.Values, error) {
	v, err := p.given.Values(p.point(x))
	if err == nil {
		v.G, v.Blocks = each(v.G, times, p.Constraint), p.nonlinear(v.Blocks)
	}
	return v, err
}

func (p balanced) Gradients(x []float64) (problem.Gradients, error) {
	g, err := p.given.Gradients(p.point(x))
	if err != nil {
		return g, err
	}
	g.F, g.G = each(g.F, times, p.Variable), slices.Clone(g.G)
	for j, unit := range p.Constraint {
		for at := p.given.Jacobian.Ptr[j]; at < p.given.Jacobian.Ptr[j+1]; at++ {
			g.G[at] *= unit * p.Variable[p.given.Jacobian.Row[at]]
		}
	}
	g.Blocks = slices.Clone(g.Blocks)
	for k, b := range p.given.Blocks {
		if !b.IsAffine() {
			b.Nonlinear.Val = g.Blocks[k]
			g.Blocks[k] = p.derivatives(b.Nonlinear, p.Block[k])
		}
	}
	return g, nil
}

func (p balanced) Hessian(x []float64, w problem.Weights) (_ []float64, err error) {
	h := p.given.Structure.Hessian
	w.G, w.Blocks = each(w.G, times, p.Constraint), p.nonlinear(w.Blocks)
	if h.Val, err = p.given.Hessian(p.point(x), w); err != nil {
		return nil, err
	}
	return Congruent(h, p.Variable).Val, nil
}
