package model

import (
	"math"
	"slices"
	"sync"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/problems/expr"
	"github.com/labrun-opt/labrun/problems/internal/matdiff"
	"github.com/labrun-opt/labrun/problems/internal/region"
)

// domain says where a model's functions are smooth.
type domain struct {
	// confined marks the variables under a logarithm, a root, a divisor or an inverse.
	confined []bool

	arguments   []argument   // of those functions
	entries     []blockEntry // of the arguments; they are the functions of derivatives
	derivatives func() (*matdiff.Derivatives, error)
	affine      bool // all arguments that must be definite are

	affineRows []int // of the scalar constraints
}

type argument struct {
	order            int
	definite, affine bool
}

// findDomain returns nil if the model is smooth everywhere and has no strict matrix bound.
func (c *compiler) findDomain(s problem.Structure) (*domain, error) {
	arguments, confined := []matdiff.Argument(nil), make([]bool, len(s.Start))
	if s.Class == problem.Nonlinear {
		arguments, confined = c.graph.Domain(c.functions)
	}
	if !slices.Contains(confined, true) && !slices.ContainsFunc(s.Blocks, func(b problem.Block) bool { return b.Strict }) {
		return nil, nil
	}
	d := &domain{confined: confined, affine: true}
	var functions []expr.Expr
	for k, a := range arguments {
		affine := c.graph.MatrixDegree(a.Matrix) <= expr.Affine
		d.arguments, d.affine = append(d.arguments, argument{a.Rows, a.Definite, affine}), d.affine && (affine || !a.Definite)
		for _, e := range a.Entries {
			functions, d.entries = append(functions, e.Expr), append(d.entries, blockEntry{k, position{e.Row, e.Col}})
		}
	}
	for j := range s.G {
		if c.graph.Degree(c.functions[1+j]) == expr.Affine {
			d.affineRows = append(d.affineRows, j)
		}
	}
	program, err := c.graph.Compile(functions)
	d.derivatives = sync.OnceValues(program.Differentiate)
	return d, err
}

// confine makes the bounds of the confined variables strict. A method that comes from outside would cross them,
// and beyond a pole the objective can fall without limit. An interval as narrow as rounding has no inside.
func (d *domain) confine(bounds []problem.Bound) {
	for j, b := range bounds {
		if d.confined[j] && b.Upper-b.Lower > 1e-12*min(math.Abs(b.Lower), math.Abs(b.Upper)) {
			bounds[j].Strict = true
		}
	}
}

// withStrictInequalities does the same for the affine inequalities whose variables all lie under arguments that the bounds alone do not
// keep to one sign. It reports whether there are any. Unlike bounds, they may have no interior, which only a solve can show.
func (d *domain) withStrictInequalities(s problem.Structure, x []float64) (_ problem.Structure, found bool) {
	exposed := make([]bool, len(x))
	for k, c := range d.linearised(x) {
		if !d.arguments[k].affine || !c.KeepsSign(1, x, s.X) && (d.arguments[k].definite || !c.KeepsSign(-1, x, s.X)) {
			for _, t := range c.Terms {
				exposed[t.Variable] = true
			}
		}
	}
	areExposed := func(variables []int32) bool {
		return len(variables) > 0 && !slices.ContainsFunc(variables, func(j int32) bool { return !exposed[j] })
	}
	s.G, s.Blocks = slices.Clone(s.G), slices.Clone(s.Blocks)
	for _, j := range d.affineRows {
		if !s.G[j].IsEquality() && areExposed(s.Jacobian.Row[s.Jacobian.Ptr[j]:s.Jacobian.Ptr[j+1]]) {
			s.G[j].Strict, found = true, true
		}
	}
	for k, b := range s.Blocks {
		if !b.Strict && b.IsAffine() && areExposed(b.Linear.Var) {
			s.Blocks[k].Strict, found = true, true
		}
	}
	return s, found
}

// conditions returns the domain, linearised at x. It leaves out an argument that is itself undefined there.
func (d *domain) conditions(x []float64) (list []region.Condition) {
	for k, c := range d.linearised(x) {
		if d.arguments[k].definite && c.IsFinite() {
			list = append(list, c)
		}
	}
	return list
}

// linearised returns the symmetric parts of the arguments, or nil if they are too large to differentiate.
func (d *domain) linearised(x []float64) []region.Condition {
	derivatives, err := d.derivatives()
	if err != nil {
		return nil
	}
	list := make([]region.Condition, len(d.arguments))
	for k, a := range d.arguments {
		list[k] = region.Condition{Kind: region.Definite, Order: a.order}
	}
	entry := func(function int, value float64) (*region.Condition, linalg.Entry) {
		e := d.entries[function]
		if e.row != e.col {
			value /= 2
		}
		return &list[e.block], linalg.Entry{Row: max(e.row, e.col), Col: min(e.row, e.col), Val: value}
	}
	sweeper, jacobian := derivatives.NewSweeper(), derivatives.Jacobian
	for function, value := range sweeper.Values(x) {
		c, e := entry(function, value)
		c.Value = append(c.Value, e)
	}
	jacobian.Val = sweeper.Jacobian(x)
	for variable := range x {
		functions, values := jacobian.Column(variable)
		for at, function := range functions {
			c, e := entry(int(function), values[at])
			c.Terms = append(c.Terms, region.Term{Variable: variable, Entry: e})
		}
	}
	return list
}

// affineConditions returns the bounds and affine constraints of s as conditions on a step from x.
func (p *Problem) affineConditions(s problem.Structure, x []float64) (list []region.Condition) {
	for j, b := range s.X {
		if !b.IsEquality() {
			list = appendSides(list, b, x[j], []int32{int32(j)}, []float64{1})
		}
	}
	values, _ := p.Values(x) // x has the right length
	gradients, _ := p.Gradients(x)
	s.Jacobian.Val = gradients.G
	for _, j := range p.domain.affineRows {
		variables, coefficients := s.Jacobian.Column(j)
		list = appendSides(list, s.G[j], values.G[j], variables, coefficients)
	}
	for _, b := range s.Blocks {
		if !b.IsAffine() {
			continue
		}
		c := region.Condition{Kind: kindOf(b.Bound), Order: b.Const.N, Value: slices.Collect(b.Const.Entries)}
		for variable, e := range b.Linear.Entries {
			c.Terms = append(c.Terms, region.Term{Variable: variable, Entry: e})
			if e.Val *= x[variable]; e.Val != 0 {
				c.Value = append(c.Value, e)
			}
		}
		list = append(list, c)
	}
	return list
}

func appendSides(list []region.Condition, b problem.Bound, value float64, variables []int32, coefficients []float64) []region.Condition {
	for side := range b.Sides {
		c := region.Condition{Kind: kindOf(b), Order: 1, Value: []linalg.Entry{{Val: side.Sign * (side.Limit - value)}}}
		for k, variable := range variables {
			c.Terms = append(c.Terms, region.Term{Variable: int(variable), Entry: linalg.Entry{Val: -side.Sign * coefficients[k]}})
		}
		if list = append(list, c); b.IsEquality() {
			break
		}
	}
	return list
}

func kindOf(b problem.Bound) region.Kind {
	switch {
	case b.IsEquality():
		return region.Zero
	case b.Strict:
		return region.Definite
	}
	return region.Semidefinite
}
