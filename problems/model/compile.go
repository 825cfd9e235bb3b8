package model

import (
	"errors"
	"slices"
	"strings"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/problems/expr"
	"github.com/labrun-opt/labrun/problems/internal/convex"
	"github.com/labrun-opt/labrun/problems/internal/matdiff"
)

// compiler holds what is needed only while a Problem is made.
type compiler struct {
	*Model
	x, g   []row
	rowOf  map[expr.Expr]int // in g
	limits []limit
	blocks []block
	// functions are the objective, the rows g, and then the blocks' nonlinear entries.
	functions []expr.Expr
	warnings  []error
	warned    map[Place]bool
	rewriting
}

// Compile returns the problem that the model states, or its first mistake as an *Error.
func (m *Model) Compile() (*Problem, error) {
	if m.err != nil {
		return nil, m.err
	}
	p, err := m.compile()
	if _, located := errors.AsType[*Error](err); err != nil && !located {
		return nil, &Error{Err: err}
	}
	return p, err
}

func (m *Model) compile() (*Problem, error) {
	if len(m.start) == 0 {
		return nil, errors.New("the model has no variables")
	}
	m, rewriting, err := m.rewrite()
	if err != nil {
		return nil, err
	}
	c := &compiler{
		rewriting: rewriting,
		Model:     m, x: slices.Repeat([]row{{Bound: problem.Free()}}, len(m.start)),
		rowOf: map[expr.Expr]int{}, functions: make([]expr.Expr, 1), warned: map[Place]bool{},
	}
	if m.objective.Expr != nil {
		c.functions[0] = m.objective.at(0, 0)
	}
	s := problem.Structure{Start: slices.Clone(m.start), Maximize: m.maximize}
	if c.startInside(s.Start); len(m.products) > 0 { // zero is a stationary point of any product
		s.Start = c.withUnits(s.Start)
	}
	s.Start = c.complete(s.Start)
	if err := c.addConstraints(s.Start); err != nil {
		return nil, err
	}
	s.X, s.G = bounds(c.x), bounds(c.g)
	s.XNames, s.GNames = c.names()
	if s.Blocks, err = c.affineBlocks(); err != nil {
		return nil, err
	}
	return c.assemble(s)
}

// addConstraints begins with the strict bounds on variables, as nothing may be evaluated
// outside them.
func (c *compiler) addConstraints(start []float64) error {
	probes := make([]probe, len(c.constraints))
	for k, constraint := range c.constraints {
		probes[k] = constraint.candidate().probe()
		if constraint.strict && !constraint.relation.isSemidefinite() {
			if err := c.addEntrywise(k, false); err != nil {
				return err
			}
			if len(c.g) > 0 {
				return constraint.errorf(k, "contradicts another strict bound")
			}
		}
	}
	for _, d := range c.demands {
		probes = append(probes, d.probe)
	}
	for k := range c.constraints {
		if constraint := &c.constraints[k]; constraint.residual != nil {
			probes = append(probes, probe{constraint.residual, func(here, there []float64) error {
				constraint.vanishing = constraint.residual.vanishingParts(here, there)
				return nil
			}})
		}
	}
	verdicts, err := c.runProbes(probes, c.inside(start), c.inside(c.withUnits(start)))
	if err != nil {
		return err
	}
	for k, d := range c.demands {
		if err := verdicts[len(c.constraints)+k]; err != nil {
			return d.refusal(err)
		}
	}
	for k := range c.constraints {
		if err := c.addConstraint(k, verdicts[k]); err != nil {
			return err
		}
	}
	return nil
}

// candidate judges a complex equality as a whole, since a part of an entry may be mere rounding.
func (c *Constraint) candidate() candidate {
	return candidate{c.difference, !c.relation.isSemidefinite() && !c.complex, c.complex}
}

func (c *compiler) addConstraint(k int, asymmetry error) error {
	constraint := &c.constraints[k]
	if constraint.relation.isSemidefinite() {
		switch {
		case errors.Is(asymmetry, errUndefined):
			return constraint.errorf(k, "cannot be checked for symmetry: %v", asymmetry)
		case asymmetry != nil:
			property := constraint.candidate().property()
			return constraint.errorf(k, "is not %s: %v; declare a variable %s, or write (M + M')/2 for the %[1]s part of M", property, asymmetry, strings.ToLower(property))
		case constraint.rows == 1 && !constraint.strict:
			return c.addEntrywise(k, false)
		}
		return c.addBlock(k)
	}
	symmetric := constraint.difference != nil && asymmetry == nil
	if symmetric && constraint.relation != equal && !c.holdsAtoms(constraint.left) && !c.holdsAtoms(constraint.right) {
		c.warn(k, "compares symmetric matrices entry by entry; write %q for the semidefinite order, or vec(...) to say that entries are meant",
			string(constraint.relation[:1]+constraint.relation[:1]))
	}
	if constraint.strict {
		return nil
	}
	return c.addEntrywise(k, symmetric)
}

// warn gives one warning for a place, however many entries or members of a family earn it.
func (c *compiler) warn(k int, format string, args ...any) {
	key := c.constraints[k].place
	if key.Line == 0 {
		key.Column = k
	}
	if !c.warned[key] {
		c.warned[key], c.warnings = true, append(c.warnings, c.constraints[k].errorf(k, format, args...))
	}
}

func bounds(rows []row) []problem.Bound {
	list := make([]problem.Bound, len(rows))
	for i, r := range rows {
		list[i] = r.Bound
	}
	return list
}

func (c *compiler) names() (x, g []string) {
	for _, v := range c.variables {
		for k := range v.free {
			x = append(x, v.unknownName(k))
		}
	}
	x = append(x, c.auxiliaryNames...)
	for _, r := range c.g {
		claim := r.claimant()
		g = append(g, c.constraints[claim.constraint].entryName(int(claim.constraint), claim.at))
	}
	return x, g
}

func (c *compiler) differentiate(functions []expr.Expr) (*matdiff.Derivatives, error) {
	program, err := c.graph.Compile(functions)
	if err != nil {
		return nil, err
	}
	return program.Differentiate()
}

// assemble adds the functions that the solver asks for.
func (c *compiler) assemble(s problem.Structure) (*Problem, error) {
	for k := range c.blocks {
		b := &c.blocks[k]
		b.first = len(c.functions)
		var pattern []linalg.Entry
		for _, e := range b.nonlinear {
			c.functions, pattern = append(c.functions, e.Expr), append(pattern, linalg.Entry{Row: e.Row, Col: e.Col})
		}
		b.pattern, b.affine = linalg.SparseSym(b.order, pattern), nil
	}
	derivatives, err := c.differentiate(c.functions)
	if err != nil {
		return nil, err
	}
	s.Hessian, s.Class = derivatives.Hessian, convex.Class(c.graph.Graph, c.functions)
	p := &Problem{compiled: &compiled{
		structure: s, derivatives: derivatives, blocks: c.blocks, naming: c.naming(), rewriting: c.rewriting,
	}}
	p.layOutGradients()
	if s.Class == problem.Quadratic && !convex.Objective(p, p.structure) {
		p.structure.Class = problem.Nonlinear
	}
	if p.domain, err = c.findDomain(p.structure); err != nil {
		return nil, err
	}
	if c.settleStart(p); p.domain != nil {
		p.domain.confine(p.structure.X)
	}
	p.warnings, p.work = c.warnings, nil
	return p, nil
}
