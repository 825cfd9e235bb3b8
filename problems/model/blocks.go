package model

import (
	"math"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/problems/expr"
)

// block is a semidefinite constraint, with the entries of its lower triangle sorted into
// those that the solver evaluates itself and those that it asks for.
type block struct {
	constraint int
	order      int
	affine     []entry
	nonlinear  []entry
	first      int        // the function of the first nonlinear entry
	pattern    linalg.Sym // of the nonlinear entries
}

func (c *compiler) addBlock(k int) error {
	constraint := &c.constraints[k]
	b := block{constraint: k, order: constraint.rows}
	for _, e := range constraint.difference.matrix.Entries {
		switch {
		case e.Row < e.Col:
		case c.graph.Degree(e.Expr) <= expr.Affine:
			b.affine = append(b.affine, e)
		default:
			b.nonlinear = append(b.nonlinear, e)
		}
	}
	if constraint.strict && b.nonlinear != nil {
		return constraint.errorf(k, "cannot be strict, as it is not affine")
	}
	if b.order > 0 {
		c.blocks = append(c.blocks, b)
	}
	return nil
}

// affineBlocks returns the blocks with the values and derivatives of their affine entries at 0.
func (c *compiler) affineBlocks() ([]problem.Block, error) {
	var functions []expr.Expr
	var owners []blockEntry
	for k, b := range c.blocks {
		for _, e := range b.affine {
			functions, owners = append(functions, e.Expr), append(owners, blockEntry{k, position{e.Row, e.Col}})
		}
	}
	derivatives, err := c.differentiate(functions)
	if err != nil {
		return nil, err
	}
	sweeper, origin := derivatives.NewSweeper(), make([]float64, len(c.start))
	blocks, values := make([]problem.Block, len(c.blocks)), sweeper.Values(origin)
	for k, b := range c.blocks {
		var constants []linalg.Entry
		for at, e := range b.affine {
			if math.IsNaN(values[at]) {
				return nil, c.constraints[b.constraint].errorf(b.constraint, "is not finite in entry (%d, %d)", e.Row+1, e.Col+1)
			} else if values[at] != 0 {
				constants = append(constants, linalg.Entry{Row: e.Row, Col: e.Col, Val: values[at]})
			}
		}
		values = values[len(b.affine):]
		blocks[k] = problem.Block{Bound: problem.AtLeast(0), Const: linalg.SparseSym(b.order, constants)}
		blocks[k].Strict = c.constraints[b.constraint].strict
	}
	jacobian := derivatives.Jacobian
	jacobian.Val = sweeper.Jacobian(origin)
	for variable := range len(origin) {
		rows, coefficients := jacobian.Column(variable)
		for at, function := range rows {
			if owner := owners[function]; coefficients[at] != 0 {
				stack := &blocks[owner.block].Linear
				push(stack, variable, owner.position)
				stack.Val = append(stack.Val, coefficients[at])
			}
		}
	}
	return blocks, nil
}

type blockEntry struct {
	block int
	position
}

// push adds a position to the last matrix of a stack, or starts the next one with it.
func push(s *linalg.Stack, variable int, at position) {
	if len(s.Var) == 0 {
		s.Ptr = []int32{0}
	}
	if len(s.Var) == 0 || int(s.Var[len(s.Var)-1]) != variable {
		s.Var, s.Ptr = append(s.Var, int32(variable)), append(s.Ptr, int32(len(s.Row)))
	}
	s.Row, s.Col = append(s.Row, at.row), append(s.Col, at.col)
	s.Ptr[len(s.Var)]++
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
		return side.Limit - side.Sign*min(max(1, math.Abs(side.Limit)), (b.Upper-b.Lower)/2)
	}
	return 0
}
