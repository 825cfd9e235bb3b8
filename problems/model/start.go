package model

import (
	"math"
	"slices"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/linalg/factor"
	"github.com/labrun-opt/labrun/core/problem"
)

// settleStart tries a second start if a solver would refuse the first. If neither will do it
// only warns, as a solve may be given another.
func (c *compiler) settleStart(p *Problem) {
	fault := c.faultAt(p, p.structure.Start)
	if fault == nil {
		return
	}
	if other := c.withUnits(p.structure.Start); c.faultAt(p, other) == nil {
		p.structure.Start = other
	} else {
		c.warnings = append(c.warnings, fault)
	}
}

// withUnits moves the variables that are zero for want of a start to where log, sqrt, inv and
// logdet are smooth: a vector to ones, and a matrix to the identity.
func (c *compiler) withUnits(x []float64) []float64 {
	x = slices.Clone(x)
	for _, v := range c.variables {
		values := x[v.first:][:len(v.free)]
		if v.started || linalg.NormInf(values) != 0 {
			continue
		}
		for k, at := range v.free {
			if at.row == at.col || v.rows == 1 || v.cols == 1 {
				values[k] = 1
			}
		}
	}
	return x
}

// faultAt says why a solve cannot begin at start, or returns nil.
func (c *compiler) faultAt(p *Problem, start []float64) error {
	x := c.inside(start)
	for k, b := range p.structure.Blocks {
		if at := c.blocks[k].constraint; b.Strict && !isDefinite(b, x) {
			return c.constraints[at].errorf(at, "is strict, so its variables need a start at which it holds with room to spare")
		}
	}
	const advice = `is not defined at the start, or has no derivative there; give its variables a start, as in "var x = 1", and keep them in its domain with a strict bound`
	var at int
	switch function := p.firstUndefined(x); {
	case function < 0:
		return nil
	case function == 0:
		return errorAt(c.objective.place, "the objective %s", advice)
	case function <= len(c.g):
		at = int(c.g[function-1].claimant().constraint)
	default:
		at = c.blocks[slices.IndexFunc(c.blocks, func(b block) bool { return function < b.first+len(b.nonlinear) })].constraint
	}
	return c.constraints[at].errorf(at, "%s", advice)
}

// firstUndefined returns a function that has no value or no gradient at x, or -1.
func (p *Problem) firstUndefined(x []float64) int {
	isUndefined := func(v float64) bool { return !isFinite(v) }
	if function := slices.IndexFunc(p.workspace().Values(x), isUndefined); function >= 0 {
		return function
	}
	if at := slices.IndexFunc(p.workspace().Jacobian(x), isUndefined); at >= 0 {
		return int(p.derivatives.Jacobian.Row[at])
	}
	return -1
}

// isDefinite reports whether an affine block is positive definite at x.
func isDefinite(b problem.Block, x []float64) bool {
	entries := slices.Collect(b.Const.Entries)
	for i := range int32(b.Const.N) {
		entries = append(entries, linalg.Entry{Row: i, Col: i})
	}
	for variable, e := range b.Linear.Entries {
		if e.Val *= x[variable]; e.Val != 0 {
			entries = append(entries, e)
		}
	}
	var cholesky factor.Cholesky
	definite, err := cholesky.Factor(linalg.SparseSym(b.Const.N, entries), func(_ int, diagonal float64) float64 { return diagonal })
	return definite && err == nil
}

// inside moves x inside the strict bounds, as a solver does with a start.
func (c *compiler) inside(x []float64) []float64 {
	return problem.Structure{X: bounds(c.x)}.Inside(x, 1e-2)
}

// startInside gives each symmetric variable that has no start, and strict bounds on its
// eigenvalues, a multiple of the identity between those.
func (c *compiler) startInside(x []float64) {
	intervals := map[*Expr]problem.Bound{}
	for _, v := range c.variables {
		if v.symmetric && !v.started {
			intervals[v.value] = problem.Free()
		}
	}
	for _, constraint := range c.constraints {
		if !constraint.strict || !constraint.relation.isSemidefinite() {
			continue
		}
		small, large := constraint.ordered()
		if b, found := intervals[large]; found && small.IsConstant() {
			_, largest := small.eigenvalueRange()
			intervals[large] = problem.Bound{Lower: max(b.Lower, largest), Upper: b.Upper}
		} else if b, found := intervals[small]; found && large.IsConstant() {
			least, _ := large.eigenvalueRange()
			intervals[small] = problem.Bound{Lower: b.Lower, Upper: min(b.Upper, least)}
		}
	}
	for _, v := range c.variables {
		for k, at := range v.free {
			if b, found := intervals[v.value]; found && at.row == at.col {
				x[v.first+k] = wellInside(b)
			}
		}
	}
}

// eigenvalueRange returns Gershgorin's bounds for a symmetric constant.
func (a *Expr) eigenvalueRange() (least, largest float64) {
	centres, radii := make([]float64, a.matrix.Rows), make([]float64, a.matrix.Rows)
	for e := range a.Nonzeros {
		if e.Row == e.Col {
			centres[e.Row] = e.Val
		} else {
			radii[e.Row] += math.Abs(e.Val)
		}
	}
	least, largest = math.Inf(1), math.Inf(-1)
	for i, centre := range centres {
		least, largest = min(least, centre-radii[i]), max(largest, centre+radii[i])
	}
	return least, largest
}

// wellInside keeps a distance from one end that matches its size, or takes the middle.
func wellInside(b problem.Bound) float64 {
	for side := range b.Sides {
		inside := side.Limit - side.Sign*min(max(1, math.Abs(side.Limit)), (b.Upper-b.Lower)/2)
		return min(max(inside, -math.MaxFloat64), math.MaxFloat64)
	}
	return 0
}
