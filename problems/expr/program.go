package expr

import (
	"fmt"
	"slices"
)

// MaxEntries is the most numbers that the derivatives of a Program may take,
// intermediate ones included. It allows a dense Hessian of order 11,000.
const MaxEntries = 1 << 26

// ErrTooLarge is the error of Compile for derivatives beyond MaxEntries.
var ErrTooLarge = fmt.Errorf("the derivatives have more than %d nonzero entries: "+
	"give each long sum inside a nonlinear term a variable and an equality of its own", MaxEntries)

// Program is a list of functions, ready to be evaluated. It never changes, so any
// number of Evaluators may share it.
//
// All derivatives live in one pool of numbers: first scalars, whose places are
// called slots, then the entries of sparse vectors.
type Program struct {
	variables int
	nodes     []node
	operands  []Expr
	order     []int32 // the operations that the functions need, operands first
	firstRoot int32   // function i is node firstRoot+i; these are the last nodes
	nonlinear []bool  // by variable

	slots        []int32 // by operand: where the derivative of its junction by it adds up
	affine       stage   // evaluated once
	varying      stage
	links        []link // operands first
	varyingLinks int    // where those of the varying stage start
	bends        []bend
	weights      span    // the slots of the bends
	index        []int32 // by place in the pool: the variable that a vector's entry belongs to
	units        span    // the gradients of the variables
	gradients    []span  // by function
	adjoints     plan    // its last vectors are the columns of the Hessian
	hessian      span
	columns      []int32 // where each starts within hessian, and where the last ends
}

// span is a range of the pool or of another list.
type span struct{ from, to int32 }

func (s span) len() int { return int(s.to - s.from) }

// Compile prepares the functions for evaluation. The graph may be used further.
func (g *Graph) Compile(functions ...Expr) (*Program, error) {
	return g.compile(functions, MaxEntries)
}

func (g *Graph) compile(functions []Expr, limit int) (*Program, error) {
	p := &Program{variables: g.variables, firstRoot: int32(len(g.nodes))}
	for _, f := range functions {
		g.operands = append(g.operands, f)
		g.add(opSum, g.Degree(f), len(g.operands)-1)
	}
	p.nodes, p.operands = slices.Clip(g.nodes), slices.Clip(g.operands)
	c := &compiler{Program: p, limit: limit}
	c.findNeeded()
	c.findJunctions()
	c.contract()
	if !c.planGradients() || !c.planHessian() {
		return nil, ErrTooLarge
	}
	return p, nil
}

// GradientPattern returns the variables that function i has derivatives by, in
// ascending order. The caller must not change them.
func (p *Program) GradientPattern(i int) []int32 {
	return slices.Clip(p.index[p.gradients[i].from:p.gradients[i].to])
}

// HessianPattern returns the lower triangle that holds the Hessians of all the
// functions: column j has the ascending rows row[ptr[j]:ptr[j+1]].
func (p *Program) HessianPattern() (ptr, row []int32) {
	return slices.Clone(p.columns), slices.Clone(p.index[p.hessian.from:p.hessian.to])
}

// IsNonlinearIn reports whether variable j occurs anywhere under an operation that
// is not affine.
func (p *Program) IsNonlinearIn(j int) bool { return p.nonlinear[j] }

func (p *Program) isLeaf(v int32) bool { return int(v) <= p.variables }
