package ampl

import (
	"math"
	"slices"

	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/problems/expr"
)

const (
	refuseLogical         = "logical constraints are not supported"
	refuseComplementarity = "complementarity constraints are not supported"
)

// noBound is the size from which a bound counts as absent, as it does for Ipopt:
// models often write 1e20 for infinity.
const noBound = 1e19

// The graph starts with room for the operands of a usual file of its size, up to a bound.
const (
	bytesPerOperand = 7
	mostReserved    = 1 << 22
)

// model is the content of a .nl file.
type model struct {
	header
	graph          *expr.Graph
	rows, goals    []function // the constraints and the objectives
	maximize       bool       // the first objective
	x, g           []problem.Bound
	start, duals   []float64
	xNames, gNames []string
}

// function is the sum of two parts, which have a segment each.
type function struct {
	tree, linear part
}

type part struct {
	expr.Expr
	read bool
}

type parser struct {
	scanner
	*model
	definitions                []part
	jacobianRead, gradientRead int
	pending                    []pendingOperator
	operands                   []expr.Expr
}

func parse(data []byte) (*model, error) {
	p := &parser{scanner: scanner{data: data}}
	h := readHeader(&p.scanner)
	if p.err != nil {
		return nil, p.err
	}
	p.model = &model{
		header: h,
		graph:  expr.NewGraph(h.variables),
		rows:   make([]function, h.constraints),
		goals:  make([]function, h.objectives),
		start:  make([]float64, h.variables),
	}
	p.graph.Grow(min(len(data)/bytesPerOperand, mostReserved))
	p.definitions = make([]part, h.defined)
	for p.remaining() > 0 {
		p.segment()
	}
	if p.checkComplete(); p.err != nil {
		return nil, p.err
	}
	return p.model, nil
}

func (p *parser) segment() {
	switch letter := p.letter(); letter {
	case 'C':
		if f := p.function("a constraint's index", p.rows); p.claim(&f.tree) {
			p.endLine()
			f.tree.Expr = p.expression()
		}
	case 'O':
		p.objective()
	case 'V':
		p.definition()
	case 'J':
		p.jacobianRead += p.linearPart(p.function("a constraint's index", p.rows))
	case 'G':
		p.gradientRead += p.linearPart(p.function("an objective's index", p.goals))
	case 'r':
		p.bounds(&p.g, p.constraints)
	case 'b':
		p.bounds(&p.x, p.variables)
	case 'x':
		p.startValues("a variable's index", p.start)
	case 'd':
		if p.duals == nil {
			p.duals = make([]float64, p.constraints)
		}
		p.startValues("a constraint's index", p.duals)
	case 'k', 'K':
		p.skipColumnCounts()
	case 'S':
		p.skipSuffix()
	case 'F':
		p.refuseFunction()
	case 'L':
		p.fail(refuseLogical)
	default:
		p.expected("a letter that starts a segment")
	}
}

func (p *parser) function(what string, among []function) *function {
	if i := p.index(what, len(among)); p.err == nil {
		return &among[i]
	}
	return &function{}
}

// claim reports whether the segment of target is to be read, which is allowed once.
func (p *parser) claim(target *part) bool {
	if target.read {
		p.fail("this segment repeats an earlier one")
	}
	target.read = true
	return p.err == nil
}

func (p *parser) objective() {
	f := p.function("an objective's index", p.goals)
	if !p.claim(&f.tree) {
		return
	}
	if sense := p.index("an objective's sense", 2); f == &p.goals[0] {
		p.maximize = sense == 1
	}
	p.endLine()
	f.tree.Expr = p.expression()
}

func (p *parser) definition() {
	i := p.index("a defined variable's index", p.variables+p.defined) - p.variables
	if i < 0 {
		p.fail("a defined variable's index must be at least %d, the number of variables", p.variables)
		return
	}
	if p.definitions[i].read {
		p.fail("variable %d is defined twice", p.variables+i)
	}
	terms := p.count("the number of linear terms")
	p.integer("the number of the function that uses the defined variable")
	p.endLine()
	linear := p.linearTerms(terms, p.variables+p.defined)
	p.definitions[i] = part{p.graph.Sum(linear, p.expression()), true}
}

// linearPart returns the number of terms.
func (p *parser) linearPart(f *function) int {
	p.claim(&f.linear)
	terms := p.count("the number of linear terms")
	p.endLine()
	f.linear.Expr = p.linearTerms(terms, p.variables)
	return terms
}

func (p *parser) linearTerms(count, limit int) expr.Expr {
	terms := p.operands[:0]
	for ; count > 0 && p.err == nil; count-- {
		terms = append(terms, p.variable(limit).Times(p.finite("a coefficient")))
		p.endLine()
	}
	p.operands = terms
	return p.graph.Sum(terms...)
}

// variable reads the index of a variable or, if limit allows, of a defined one.
func (p *parser) variable(limit int) expr.Expr {
	j := p.index("a variable's index", limit)
	if j < p.variables {
		return p.graph.Variable(j)
	}
	definition := p.definitions[j-p.variables]
	if !definition.read {
		p.fail("the defined variable %d is used before its V segment", j)
	}
	return definition.Expr
}

func (p *parser) bounds(target *[]problem.Bound, count int) {
	if *target != nil {
		p.fail("this segment repeats an earlier one")
		return
	}
	p.endLine()
	*target = make([]problem.Bound, count)
	for i := 0; i < count && p.err == nil; i++ {
		(*target)[i] = p.bound()
	}
}

func (p *parser) bound() problem.Bound {
	b := problem.Bound{Lower: math.Inf(-1), Upper: math.Inf(1)}
	kind := p.letter()
	if p.order == nil && fieldLength(p.data[p.at:]) > 0 {
		kind = 0
	}
	switch kind {
	case '0':
		b.Lower, b.Upper = p.real("a lower bound"), p.real("an upper bound")
	case '1':
		b.Upper = p.real("an upper bound")
	case '2':
		b.Lower = p.real("a lower bound")
	case '3':
	case '4':
		b.Lower = p.real("the value of an equality")
		b.Upper = b.Lower
	case '5':
		p.fail(refuseComplementarity)
	default:
		p.expected("a bound's type from 0 to 4")
	}
	p.endLine()
	if b.Lower < b.Upper && b.Lower <= -noBound {
		b.Lower = math.Inf(-1)
	}
	if b.Lower < b.Upper && b.Upper >= noBound {
		b.Upper = math.Inf(1)
	}
	return b
}

func (p *parser) startValues(index string, values []float64) {
	count := p.count("the number of start values")
	for p.endLine(); count > 0 && p.err == nil; count-- {
		if i := p.index(index, len(values)); p.err == nil {
			values[i] = p.finite("a start value")
		}
		p.endLine()
	}
}

func (p *parser) skipColumnCounts() {
	count := p.count("the number of column counts")
	for p.endLine(); count > 0 && p.err == nil; count-- {
		p.integer("a column count")
		p.endLine()
	}
}

func (p *parser) skipSuffix() {
	const realValued = 4
	kind, count := p.integer("a suffix's kind"), p.count("the number of suffix values")
	name := p.name("a suffix's name")
	declaresSets := name == "sosno" || name == "sos"
	for p.endLine(); count > 0 && p.err == nil; count-- {
		p.integer("an index in a suffix")
		var value float64
		if kind&realValued != 0 {
			value = p.real("a suffix's value")
		} else {
			value = float64(p.integer("a suffix's value"))
		}
		if declaresSets && value != 0 {
			p.fail("special ordered sets (suffix %q) are not supported", name)
		}
		p.endLine()
	}
}

func (p *parser) refuseFunction() {
	p.integer("a function's index")
	p.integer("a function's type")
	p.integer("a function's number of arguments")
	p.fail("imported functions are not supported, and the problem uses %.60q", p.name("a function's name"))
}

// checkComplete catches a file that was cut off between two segments.
func (p *parser) checkComplete() {
	p.item = len(p.data)
	isMissing := func(f function) bool { return !f.tree.read }
	switch row, goal := slices.IndexFunc(p.rows, isMissing), slices.IndexFunc(p.goals, isMissing); {
	case row >= 0:
		p.fail("the file ends without a C segment for constraint %d", row)
	case goal >= 0:
		p.fail("the file ends without an O segment for objective %d", goal)
	case p.x == nil:
		p.fail("the file ends without the bounds of the variables (segment b)")
	case len(p.g) != p.constraints:
		p.fail("the file ends without the bounds of the constraints (segment r)")
	case p.jacobianRead < p.jacobianEntries:
		p.fail("the file ends after %d of the %d Jacobian entries (segments J)", p.jacobianRead, p.jacobianEntries)
	case p.gradientRead < p.gradientEntries:
		p.fail("the file ends after %d of the %d gradient entries (segments G)", p.gradientRead, p.gradientEntries)
	}
}
