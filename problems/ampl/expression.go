package ampl

import "github.com/labrun-opt/labrun/problems/expr"

// pendingOperator waits for parser.operands[from:to].
type pendingOperator struct {
	build    builder
	from, to int
}

// expression reads one expression in prefix notation. Its stacks are slices, so
// that depth costs no more than length.
func (p *parser) expression() expr.Expr {
	p.pending, p.operands = p.pending[:0], p.operands[:0]
	for {
		if p.node(); p.err != nil {
			return expr.Expr{}
		}
		for len(p.pending) > 0 && p.pending[len(p.pending)-1].to == len(p.operands) {
			top := p.pending[len(p.pending)-1]
			p.pending = p.pending[:len(p.pending)-1]
			p.operands = append(p.operands[:top.from], top.build(p.graph, p.operands[top.from:]))
		}
		if len(p.pending) == 0 {
			return p.operands[0]
		}
	}
}

func (p *parser) node() {
	switch letter := p.letter(); letter {
	case 'o':
		p.operator()
	case 'v':
		p.operands = append(p.operands, p.variable(p.variables+p.defined))
	case 'n', 's', 'l':
		p.operands = append(p.operands, expr.Const(p.constant(letter)))
	case 'f':
		p.fail("imported functions are not supported")
	case 'h':
		p.fail("strings in expressions are not supported")
	default:
		if len(p.pending) > 0 {
			p.expected("another operand")
		}
		p.expected("an expression")
	}
	p.endLine()
}

func (p *parser) constant(letter byte) float64 {
	const what = "a constant"
	switch {
	case letter == 'n' || p.order == nil:
		return p.real(what)
	case letter == 's':
		return float64(int16(p.order.Uint16(p.take(2, what))))
	}
	return float64(p.integer(what))
}

func (p *parser) operator() {
	code := p.integer("an operator's code")
	if code < 0 || code >= len(operators) || operators[code].build == nil {
		if name, known := refusedOperators[code]; known {
			p.fail("operator %d (%s) is not supported", code, name)
		}
		p.fail("operator %d is unknown", code)
		return
	}
	o := operators[code]
	count := o.operands
	if count < 0 {
		p.endLine()
		if count = p.count("the number of operands"); count == 0 && o.operands != anyNumber {
			p.fail("operator %d needs at least one operand", code)
		}
		if o.operands == twicePerSlope {
			count *= 2
		}
	}
	p.pending = append(p.pending, pendingOperator{o.build, len(p.operands), len(p.operands) + count})
}
