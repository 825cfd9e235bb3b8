package expr

import (
	"cmp"
	"math"
	"slices"

	"github.com/labrun-opt/labrun/internal/limits"
)

// Expr is an expression of one Graph. Constants belong to every graph, and the zero
// value is the constant 0.
type Expr struct {
	scale float64 // a factor on the node, so constants and multiples need no node
	node  int32
}

// Node 0 has the value 1, and variable j is node j+1.
const unitNode = 0

// Const returns a constant.
func Const(value float64) Expr { return Expr{value, unitNode} }

// Constant returns the value of e if it depends on no variable.
func (e Expr) Constant() (value float64, ok bool) {
	if e.node != unitNode {
		return 0, false
	}
	return e.scale, true
}

// Times returns factor·e.
func (e Expr) Times(factor float64) Expr {
	if e.scale *= factor; e.scale == 0 {
		return Expr{}
	}
	return e
}

// Compare orders the expressions of a graph. Sums of the same terms in this order are one node.
func (e Expr) Compare(other Expr) int {
	return cmp.Or(cmp.Compare(e.node, other.node), cmp.Compare(e.scale, other.scale))
}

func (e Expr) isSame(other Expr) bool { return e.node == other.node && sameBits(e.scale, other.scale) }

// sameBits is an equality under which NaN equals itself.
func sameBits(a, b float64) bool { return math.Float64bits(a) == math.Float64bits(b) }

// Degree is a bound on the degree of an expression as a polynomial.
type Degree uint8

// The degrees that are told apart.
const (
	Constant Degree = iota
	Affine
	Quadratic
	General // of a higher degree, or no polynomial
)

type node struct {
	from, to int32 // its operands, in Graph.operands
	op       op
	degree   Degree
}

// Graph holds expressions in a fixed number of variables. Every node comes after
// its operands. A Graph is not safe for concurrent use.
type Graph struct {
	variables int
	nodes     []node
	operands  []Expr
	known     nodeTable
	inputs    []int32 // the nodes that NewInput made
	signs     []Sign  // by node, as far as they have been asked for
	renamed   []int32 // by node: workspace of CompilePart, all zero between calls
}

// NewGraph returns a graph that holds only its variables.
func NewGraph(variables int) *Graph {
	g := &Graph{variables: variables, nodes: make([]node, 1+variables)}
	for j := range variables {
		g.nodes[1+j].degree = Affine
	}
	return g
}

// Grow makes room for about that many operands, which saves copying as the graph is built.
func (g *Graph) Grow(operands int) {
	g.operands, g.nodes = slices.Grow(g.operands, operands), slices.Grow(g.nodes, operands/2)
}

// Variable returns variable j, counted from 0. It panics if there is none.
func (g *Graph) Variable(j int) Expr {
	if j < 0 || j >= g.variables {
		panic("expr: variable out of range")
	}
	return Expr{1, int32(j + 1)}
}

// Degree returns the degree of e, without looking for terms that cancel.
func (g *Graph) Degree(e Expr) Degree { return g.nodes[e.node].degree }

// Sum returns the sum of any number of terms.
func (g *Graph) Sum(terms ...Expr) Expr {
	from := len(g.operands)
	degree, constant := Constant, 0.0
	g.operands = grown(g.operands, len(terms))
	for _, term := range terms {
		if term.scale != 0 {
			g.operands = append(g.operands, term)
			degree = max(degree, g.Degree(term))
			constant += term.scale
		}
	}
	kept := g.operands[from:]
	if degree != Constant && len(kept) > 1 {
		return g.intern(opSum, degree, from)
	}
	g.operands = g.operands[:from]
	if degree == Constant {
		return Const(constant)
	}
	return kept[0]
}

// Apply returns f(a).
func (g *Graph) Apply(f Unary, a Expr) Expr {
	if a.node == unitNode {
		return Const(f.value(a.scale))
	}
	return g.operation(op(f), General, a)
}

// Combine returns f(a, b).
func (g *Graph) Combine(f Binary, a, b Expr) Expr {
	switch {
	case a.node == unitNode && b.node == unitNode:
		return Const(f.value(a.scale, b.scale))
	case f == Add:
		return g.Sum(a, b)
	case f == Sub:
		return g.Sum(a, b.Times(-1))
	case f == Mul:
		return g.product(a, b)
	case f == Div && b.node == unitNode && b.scale != 0:
		// Not a factor 1/b, as 49·(1/49) is not 1.
		return g.operation(op(Div), g.Degree(a), a, b)
	case f == Pow && b.node == unitNode:
		return g.power(a, b.scale)
	}
	return g.operation(op(f), General, a, b)
}

// If returns then where condition is not zero, and otherwise elsewhere. The branch
// that is not taken may be undefined.
func (g *Graph) If(condition, then, otherwise Expr) Expr {
	switch {
	case condition.node != unitNode || math.IsNaN(condition.scale):
		return g.operation(opIf, General, condition, then, otherwise)
	case condition.scale != 0:
		return then
	}
	return otherwise
}

// product moves the factors of its operands outside, so that all multiples of one
// product share a node.
func (g *Graph) product(a, b Expr) Expr {
	if a.node > b.node {
		a, b = b, a
	}
	if a.node == unitNode {
		return b.Times(a.scale)
	}
	degree, factor := min(g.Degree(a)+g.Degree(b), General), a.scale*b.scale
	a.scale, b.scale = 1, 1
	if a == b {
		return g.operation(opSquare, degree, a).Times(factor)
	}
	return g.operation(op(Mul), degree, a, b).Times(factor)
}

func (g *Graph) power(base Expr, exponent float64) Expr {
	switch exponent {
	case 0:
		return Const(1)
	case 0.5:
		return g.Apply(Sqrt, base)
	case 1:
		return base
	case 2:
		return g.product(base, base)
	}
	return g.operation(op(fixedPower), General, base, Const(exponent))
}

func (g *Graph) operation(o op, degree Degree, operands ...Expr) Expr {
	from := len(g.operands)
	g.operands = append(grown(g.operands, len(operands)), operands...)
	return g.intern(o, degree, from)
}

// intern returns the node that applies o to g.operands[from:], which it takes back
// if there is such a node already.
func (g *Graph) intern(o op, degree Degree, from int) Expr {
	limits.Spend(1000 * (1 + len(g.operands) - from))
	operands := g.operands[from:]
	entry := g.known.find(hashNode(o, operands), func(v int32) bool {
		n := g.nodes[v]
		return n.op == o && slices.EqualFunc(g.operands[n.from:n.to], operands, Expr.isSame)
	})
	if *entry == unitNode {
		*entry = g.add(o, degree, from)
	} else {
		g.operands = g.operands[:from]
	}
	return Expr{1, *entry}
}

func (g *Graph) add(o op, degree Degree, from int) int32 {
	g.nodes = append(grown(g.nodes, 1), node{int32(from), int32(len(g.operands)), o, degree})
	return int32(len(g.nodes) - 1)
}

// grown makes room for extra elements by doubling. The gentler growth of append
// would copy a long slice five times over.
func grown[T any](s []T, extra int) []T {
	if len(s)+extra <= cap(s) {
		return s
	}
	return limits.Grow(s, max(extra, len(s)), "the expressions and their derivatives")
}
