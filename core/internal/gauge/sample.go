package gauge

import (
	"math"
	"slices"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/internal/limits"
)

// side is one end of a bound, or an equality. It has a row for a scalar, and one for each diagonal entry of a matrix.
type side struct {
	problem.Side
	of         owner
	index      int
	equality   bool
	row, order int32
}

type owner uint8

const (
	variable owner = iota
	constraint
	block
)

func (g *Gauge) listSides() {
	add := func(of owner, index, order int, b problem.Bound) {
		for end := range b.Sides {
			g.sides = append(g.sides, side{end, of, index, b.IsEquality() && of != block, int32(g.rows), int32(order)})
			if g.rows += order; b.IsEquality() && of != block {
				return
			}
		}
	}
	for i, b := range g.p.X {
		add(variable, i, 1, b)
	}
	for j, b := range g.p.G {
		add(constraint, j, 1, b)
	}
	for k, b := range g.p.Blocks {
		add(block, k, b.Const.N, b.Bound)
	}
}

// multiplier returns the share of a scalar's multiplier that presses on this side. One of the wrong sign counts as 0.
func (c side) multiplier(s problem.Solution) float64 {
	all := s.Constraints
	if c.of == variable {
		all = s.Bounds
	}
	switch {
	case len(all) == 0:
		return 0
	case c.equality:
		return c.Sign * all[c.index]
	}
	return max(0, c.Sign*all[c.index])
}

func (c side) matrixMultiplier(s problem.Solution) linalg.Sym {
	if len(s.Blocks) == 0 {
		return linalg.Sym{}
	}
	return *s.Blocks[c.index].Side(c.Side)
}

// sample is the problem to first order at a solution, with each side written as "excess <= 0".
type sample struct {
	x      []float64
	value  float64
	cost   []float64    // ∇f
	blocks []linalg.Sym // Values.Blocks
	excess []float64    // of each row
	slopes []slope      // in the same order at every point; read only, as samples share them if they are equal
	shared bool

	residual  []float64 // ∇L
	force     []float64 // the same with each term taken positive
	slackness float64   // Σ |multiplier · excess|
}

// slope is the derivative of an entry by a variable. A scalar is on the diagonal.
type slope struct {
	variable, row, col int32
	val                float64
}

func (g *Gauge) sample(s problem.Solution) (*sample, error) {
	p := g.p
	values, err := p.Values(s.X)
	if err != nil {
		return nil, err
	}
	at := &sample{x: s.X, value: values.F, excess: make([]float64, g.rows), blocks: make([]linalg.Sym, len(p.Blocks))}
	count := len(p.Jacobian.Row) + g.rows
	for k, b := range p.Blocks {
		if count += len(b.Linear.Row) + len(b.Nonlinear.Row); !b.IsAffine() {
			at.blocks[k] = values.Blocks[k].Clone()
		}
	}
	for _, c := range g.sides {
		g.addValue(at, c, s, values)
	}
	gradients, err := p.Gradients(s.X)
	if err != nil {
		return nil, err
	}
	at.cost, at.residual, at.force = slices.Clone(gradients.F), slices.Clone(gradients.F), abs(gradients.F)
	if at.slopes, at.shared = g.slopes[:0], g.slopes != nil; !at.shared {
		at.slopes = limits.Grow([]slope(nil), count, theSlopes)
	}
	linalg.Scale(p.Sense(), at.residual)
	for _, c := range g.sides {
		g.addSlopes(at, c, s, gradients)
	}
	if g.slopes == nil {
		g.slopes = at.slopes
	}
	return at, nil
}

const theSlopes = "the check of a point"

// push appends a slope. It takes no memory until one differs from that of the first sample, which none of an affine constraint does.
func (at *sample) push(a slope) {
	if n := len(at.slopes); at.shared {
		if longer := at.slopes[:n+1]; longer[n] == a {
			at.slopes = longer
			return
		}
		at.slopes, at.shared = append(limits.Grow([]slope(nil), cap(at.slopes), theSlopes), at.slopes...), false
	}
	at.slopes = append(at.slopes, a)
}

func (g *Gauge) addValue(at *sample, c side, s problem.Solution, values problem.Values) {
	if c.of != block {
		all := values.G
		if c.of == variable {
			all = s.X
		}
		at.excess[c.row] = c.Sign * (all[c.index] - c.Limit)
		if y := c.multiplier(s); y != 0 {
			at.slackness += math.Abs(y * at.excess[c.row])
		}
		return
	}
	w, product := c.matrixMultiplier(s), 0.0
	for e := range g.p.Blocks[c.index].Terms(c.Side, s.X, at.blocks[c.index]) {
		if e.Row == e.Col {
			at.excess[c.row+e.Row] += e.Val
		}
		if e.Val != 0 {
			product += e.Val * weight(w, e)
		}
	}
	at.slackness += math.Abs(product)
}

func (g *Gauge) addSlopes(at *sample, c side, s problem.Solution, gradients problem.Gradients) {
	add := func(i int, e linalg.Entry, multiplier float64) {
		at.push(slope{int32(i), c.row + e.Row, c.row + e.Col, c.Sign * e.Val})
		if multiplier != 0 {
			at.residual[i] += multiplier * c.Sign * e.Val
			at.force[i] += math.Abs(multiplier * e.Val)
		}
	}
	switch c.of {
	case variable:
		add(c.index, linalg.Entry{Val: 1}, c.multiplier(s))
	case constraint:
		jacobian, y := g.p.Jacobian, c.multiplier(s)
		for k := jacobian.Ptr[c.index]; k < jacobian.Ptr[c.index+1]; k++ {
			add(int(jacobian.Row[k]), linalg.Entry{Val: gradients.G[k]}, y)
		}
	case block:
		b, w := g.p.Blocks[c.index], c.matrixMultiplier(s)
		if !b.IsAffine() {
			b.Nonlinear.Val = gradients.Blocks[c.index]
		}
		for _, stack := range []linalg.Stack{b.Linear, b.Nonlinear} {
			for i, e := range stack.Entries {
				add(i, e, weight(w, e))
			}
		}
	}
}

// weight returns the factor of an entry and its mirror image in a trace product with w, which may have order 0.
func weight(w linalg.Sym, e linalg.Entry) float64 {
	if w.N == 0 {
		return 0
	}
	return e.Multiplicity() * w.At(int(e.Row), int(e.Col))
}

// intercepts returns the value of each row's tangent at the origin, or 0 if that is rounding.
func (at *sample) intercepts() []float64 {
	values, terms := slices.Clone(at.excess), make([]float64, len(at.excess))
	for _, a := range at.slopes {
		if term := a.val * at.x[a.variable]; a.row == a.col && at.x[a.variable] != 0 {
			values[a.row], terms[a.row] = values[a.row]-term, terms[a.row]+math.Abs(term)
		}
	}
	for row, v := range values {
		if math.Abs(v) <= rounding*terms[row] {
			values[row] = 0
		}
	}
	return values
}
