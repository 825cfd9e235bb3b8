package problem

import (
	"cmp"
	"math"
	"slices"

	"github.com/labrun-opt/labrun/core/internal/cone"
	"github.com/labrun-opt/labrun/core/internal/spectrum"
	"github.com/labrun-opt/labrun/core/linalg"
)

// ProvesRay reports whether ray leads to an ImprovingRay.
func (c *Checked) ProvesRay(x, ray []float64) (bool, error) {
	ray, err := c.ImprovingRay(x, ray)
	return ray != nil, err
}

// ImprovingRay looks for a direction near d along which a linear or quadratic objective improves at a constant rate while no constraint
// gets worse, each up to the rounding of its own terms. The problem is then unbounded if it is feasible. It returns nil if it finds none.
// It calls the problem at x.
func (c *Checked) ImprovingRay(x, d []float64) ([]float64, error) {
	if c.Class == Nonlinear || c.Class == Quadratic && c.NoHessian {
		return nil, nil
	}
	if err := linalg.CheckLength("the ray", len(d), len(c.Start)); err != nil {
		return nil, err
	}
	ray, large, err := c.cleanRay(x, d, alwaysCleaned)
	if ray == nil && err == nil && slices.ContainsFunc(large, func(b Block) bool { return b.Const.N <= everCleaned }) {
		ray, _, err = c.cleanRay(x, d, everCleaned)
	}
	return ray, err
}

// Cleaning takes the cube of a matrix's order, unless it has the shape of an arrow. A ray that is well inside a large one needs none there.
const alwaysCleaned, everCleaned = 150, 2000

// cleanRay cleans only the diagonals of the blocks that have another part above the given order, and returns those too. The ray must be strictly inside them.
func (c *Checked) cleanRay(x, d []float64, order int) (ray []float64, large []Block, err error) {
	var system cone.System
	for _, v := range d {
		system.Scalar(v)
	}
	err = cmp.Or(c.addObjective(&system, x), c.eachAffineRow(x, func(r affineRow) {
		for side := range r.Sides {
			rate := system.Inequality(1).At(0, 0)
			for k, i := range r.variables {
				system.Add(rate, int(i), side.Sign*r.coefficients[k])
			}
		}
	}))
	if err != nil {
		return nil, nil, err
	}
	for _, b := range c.Blocks {
		parts := b.Parts()
		heads, tooLarge := b.heads(parts), false
		for k, rows := range parts.Members {
			if len(rows) <= alwaysCleaned {
				heads[k] = -1
			}
			tooLarge = tooLarge || heads[k] < 0 && len(rows) > order
		}
		if tooLarge {
			large, b = append(large, b), b.diagonal()
			parts, heads = b.Parts(), slices.Repeat([]int32{-1}, b.Const.N)
		}
		for side := range b.Sides {
			b.addRates(&system, side, parts, heads, d)
		}
	}
	z := system.Solve()
	if z == nil || slices.ContainsFunc(large, func(b Block) bool { return !b.recedesAlong(z) }) {
		return nil, large, nil
	}
	return slices.Clone(z[:len(d)]), large, nil
}

// addRates asks of a ray, whose entries are the first unknowns and start as d, that it does not lead towards one side of the block's bound.
// A part with a head is an arrow. That is semidefinite exactly when the head's entry can be shared out among matrices of order 2, one for each other row.
func (b Block) addRates(system *cone.System, side Side, parts linalg.Partition, heads []int32, d []float64) {
	own, beside := make([]float64, b.Const.N), make([]float64, b.Const.N) // the rates of the slack along d
	for i, e := range b.Linear.Entries {
		if head := heads[parts.Part[e.Row]]; e.Row == e.Col {
			own[e.Row] -= side.Sign * e.Val * d[i]
		} else if head >= 0 && e.Val != 0 {
			beside[e.Row+e.Col-head] += e.Val * d[i]
		}
	}
	whole, byRow := numbering{parts, make([]cone.Matrix, len(parts.Members))}, make([]cone.Matrix, b.Const.N)
	for k, rows := range parts.Members {
		head := heads[k]
		if head < 0 {
			whole.parts[k] = system.Inequality(len(rows))
			continue
		}
		needs := make([]float64, len(rows))
		needed := 0.0
		for i, row := range rows {
			if own[row] > 0 {
				needs[i] = beside[row] * beside[row] / own[row]
				needed += needs[i]
			}
		}
		byRow[head] = system.Inequality(1)
		for i, row := range rows {
			if row == head {
				continue
			}
			if byRow[row] = system.Inequality(2); needs[i] > 0 && own[head] > 0 {
				share := system.Scalar(own[head] * needs[i] / needed)
				system.Add(byRow[head].At(0, 0), share, 1)
				system.Add(byRow[row].At(1, 1), share, -1)
			}
		}
	}
	for i, e := range b.Linear.Entries {
		switch head := heads[parts.Part[e.Row]]; {
		case e.Val == 0:
		case head < 0:
			system.Add(whole.at(e), i, side.Sign*e.Val)
		case e.Row == e.Col:
			system.Add(byRow[e.Row].At(0, 0), i, side.Sign*e.Val)
		default:
			system.Add(byRow[e.Row+e.Col-head].At(1, 0), i, side.Sign*e.Val)
		}
	}
}

// diagonal returns the block without its constant, and with zeros off the diagonal.
func (b Block) diagonal() Block {
	b.Const, b.Linear.Val = linalg.SparseSym(b.Const.N, nil), slices.Clone(b.Linear.Val)
	for at, row := range b.Linear.Row {
		if row != b.Linear.Col[at] {
			b.Linear.Val[at] = 0
		}
	}
	return b
}

// recedesAlong reports whether d leads away from each bound by more than rounding, on all rows that it changes.
func (b Block) recedesAlong(d []float64) bool {
	const margin = 1e-10
	terms, margins := make([]float64, b.Const.N), make([]linalg.Entry, b.Const.N)
	for i, e := range b.Linear.Entries {
		if e.Row == e.Col {
			terms[e.Row] += math.Abs(e.Val * d[i])
			margins[e.Row] = linalg.Entry{Row: e.Row, Col: e.Row, Val: margin * terms[e.Row]}
		}
	}
	for side := range b.Sides {
		rates := concat(b.variable(side, d, linalg.Sym{}), slices.Values(margins))
		if !(spectrum.RelativePositivePart(rates, terms) <= margin/2) {
			return false
		}
	}
	return true
}

// addObjective asks of a ray, whose entries are the first unknowns, that the objective has a slope along it and no curvature.
func (c *Checked) addObjective(system *cone.System, x []float64) error {
	gradients, err := c.Gradients(x)
	if err != nil {
		return err
	}
	for i, slope := range gradients.F {
		system.Gain(i, -c.Sense()*slope, 0)
		system.Equation()
	}
	hessian := c.Structure.Hessian
	if c.Class == Linear || hessian.N == 0 {
		return nil
	}
	if hessian.Val, err = c.Hessian(x, c.Weights(c.Sense(), Solution{})); err != nil {
		return err
	}
	add := func(row, col int32, value float64) {
		system.Add(int(row), int(col), value)
		system.Gain(int(row), 0, math.Abs(value*x[col]))
	}
	for e := range hessian.Entries {
		if add(e.Row, e.Col, e.Val); e.Row != e.Col {
			add(e.Col, e.Row, e.Val)
		}
	}
	return nil
}
