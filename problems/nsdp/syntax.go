package nsdp

import "github.com/labrun-opt/labrun/problems/model"

type nodeKind int

const (
	literal nodeKind = iota // a number, a text, a name, "end" or ":"
	chain                   // operands with operators between them, from the left
	negation
	transpose
	application // of the first operand to the others: a call or an index
	interval
	matrix // whose operands are its rows
	row
	list      // of matrices, in braces
	selection // of a member of the first operand, by the others in braces
	omitted   // the value of a parameter that must be overridden
	generator // one operand for each member of a family
)

// node is an expression.
type node struct {
	kind      nodeKind
	token     token // where it is reported
	operands  []*node
	operators []token
	family    *family
	given     *model.Expr // the value of a literal that a program has passed
}

func (n *node) isText() bool  { return n.kind == literal && n.token.kind == text }
func (n *node) isColon() bool { return n.kind == literal && n.token.is(":") }

// walk visits n and all that is below it. n may be nil.
func (n *node) walk(visit func(*node)) {
	if n == nil {
		return
	}
	visit(n)
	for _, operand := range n.operands {
		operand.walk(visit)
	}
	n.family.walk(visit)
}

// family is "for i in RANGE, j in RANGE if CONDITION".
type family struct {
	indices   []token
	ranges    []*node
	condition *node // a comparison, or nil
}

func (f *family) walk(visit func(*node)) {
	if f != nil {
		(&node{operands: append([]*node{f.condition}, f.ranges...)}).walk(visit)
	}
}

var comparisons = []string{"==", "!=", "<", "<=", ">", ">="}

// family returns nil if there is none.
func (p *parser) family() *family {
	if !p.acceptWord("for") {
		return nil
	}
	f := &family{}
	for more := true; more; more = p.accept(",") || p.acceptWord("for") {
		f.indices = append(f.indices, p.expectName())
		if !p.acceptWord("in") && !p.accept("=") {
			p.unexpected(`"in"`)
		}
		if f.ranges = append(f.ranges, p.expression()); len(f.ranges) > maxNesting {
			fail(p.token.place, "a family may have at most %d indices", maxNesting)
		}
	}
	if p.acceptWord("if") {
		left := p.expression()
		if !p.token.is(comparisons...) {
			p.unexpected("a comparison, such as E(i, j) != 0")
		}
		f.condition = &node{token: p.take()}
		f.condition.operands = []*node{left, p.expression()}
	}
	return f
}

func (p *parser) deeper() {
	if p.depth++; p.depth > maxNesting {
		fail(p.token.place, "the expression is nested more than %d deep", maxNesting)
	}
}

// The precedence is MATLAB's, from the loosest: ":", sums, products, a sign, and then "^" and "'".
func (p *parser) expression() *node {
	first := p.sum()
	if !p.token.is(":") {
		return first
	}
	n := &node{kind: interval, token: p.token, operands: []*node{first}}
	for len(n.operands) < 3 && p.accept(":") {
		n.operands = append(n.operands, p.sum())
	}
	return n
}

func (p *parser) sum() *node { return p.chain(p.product, "+", "-") }

func (p *parser) product() *node {
	return p.chain(func() *node { return p.signed(p.power) }, "*", "/", `\`, ".*", "./")
}

func (p *parser) chain(operand func() *node, symbols ...string) *node {
	n := &node{kind: chain, operands: []*node{operand()}}
	for p.token.is(symbols...) && !p.startsEntry() {
		n.operators = append(n.operators, p.take())
		if !p.inBrackets {
			p.skipLineEnds()
		}
		n.operands = append(n.operands, operand())
	}
	if n.operators == nil {
		return n.operands[0]
	}
	n.token = n.operators[0]
	return n
}

// startsEntry reports whether a sign or a parenthesis begins the next entry of a matrix.
func (p *parser) startsEntry() bool {
	return p.inBrackets && p.token.blankBefore && (p.token.is("(", "{") || p.token.is("+", "-") && !p.token.blankAfter)
}

func (p *parser) signed(operand func() *node) *node {
	sign, negative := p.token, false
	for p.token.is("+", "-") {
		negative = negative != p.take().is("-")
	}
	if negative {
		return &node{kind: negation, token: sign, operands: []*node{operand()}}
	}
	return operand()
}

func (p *parser) power() *node {
	defer func(depth int) { p.depth = depth }(p.depth)
	n := p.indexed()
	for p.token.is("'", ".'", "^", ".^") {
		p.deeper()
		if operator := p.take(); operator.is("'", ".'") {
			n = &node{kind: transpose, token: operator, operands: []*node{n}}
		} else {
			n = &node{kind: chain, token: operator, operands: []*node{n, p.signed(p.indexed)}, operators: []token{operator}}
		}
	}
	return n
}

func (p *parser) indexed() *node {
	defer func(depth int) { p.depth = depth }(p.depth)
	n := p.primary()
	if p.token.is("[") && !p.token.blankBefore {
		fail(p.token.place, "an index stands in parentheses and counts from 1, as in x(1) or X(i, j)")
	}
	for p.token.is("(", "{") && !p.startsEntry() {
		if n.kind == literal && n.token.kind == number {
			fail(p.token.place, `a product needs its "*"`)
		}
		if p.deeper(); p.token.is("{") {
			n = &node{kind: selection, token: n.token, operands: append([]*node{n}, p.braces()...)}
		} else {
			n = &node{kind: application, token: n.token, operands: append([]*node{n}, p.arguments()...)}
		}
	}
	return n
}

func (p *parser) primary() *node {
	switch t := p.token; {
	case t.kind == number || t.kind == text || t.kind == name && (!t.isWord(reserved...) || t.isWord("end")):
		return &node{token: p.take()}
	case t.is("["):
		return p.matrix()
	case t.is("{"):
		return &node{kind: list, token: t, operands: p.braces()}
	case t.is("*") && p.inBrackets:
		fail(t.place, `write the block out, as in [A, B; B', C]; a "*" does not stand for a mirror image`)
	case !t.is("("):
		p.unexpected("a value")
	}
	var inner *node
	p.enclosed(")", func() { inner = p.expression() })
	return inner
}

// enclosed parses from the current opening symbol to its closing one.
func (p *parser) enclosed(closing string, content func()) {
	depth, inParentheses, inBrackets := p.depth, p.inParentheses, p.inBrackets
	p.deeper()
	p.inParentheses, p.inBrackets = closing != "]", closing == "]"
	opening := p.take()
	if content(); !p.token.is(closing) && p.token.place.Line > opening.place.Line || p.token.kind == endOfFile {
		fail(opening.place, "this %q is never closed", opening.text)
	}
	p.depth, p.inParentheses, p.inBrackets = depth, inParentheses, inBrackets
	p.expect(closing)
}

func (p *parser) arguments() (list []*node) {
	p.enclosed(")", func() {
		for more := !p.token.is(")"); more; more = p.accept(",") {
			if p.token.is(":") {
				list = append(list, &node{token: p.take()})
			} else {
				list = append(list, p.generated(p.expression()))
			}
			if p.token.isWord("in") {
				fail(p.token.place, "the index follows the term, as in sum(x(i) for i in 1:n)")
			}
		}
	})
	return list
}

func (p *parser) braces() (list []*node) {
	p.enclosed("}", func() {
		for more := true; more; more = p.accept(",") || p.accept(";") {
			list = append(list, p.generated(p.expression()))
		}
	})
	return list
}

// generated returns n, or a generator of it if a family follows.
func (p *parser) generated(n *node) *node {
	keyword, inBrackets := p.token, p.inBrackets
	p.inBrackets = false
	defer func() { p.inBrackets = inBrackets }()
	if f := p.family(); f != nil {
		return &node{kind: generator, token: keyword, operands: []*node{n}, family: f}
	}
	return n
}

func (p *parser) matrix() *node {
	n := &node{kind: matrix, token: p.token}
	p.enclosed("]", func() {
		for !p.token.is("]") && p.token.kind != endOfFile {
			if p.token.is(";") || p.token.kind == endOfLine {
				p.take()
			} else if p.token.isWord(reserved...) && !p.token.isWord("end") {
				return
			} else {
				n.operands = append(n.operands, p.generated(p.row()))
			}
		}
	})
	return n
}

func (p *parser) row() *node {
	n := &node{kind: row, token: p.token}
	for {
		n.operands = append(n.operands, p.expression())
		parted := p.accept(",") || p.token.blankBefore
		if t := p.token; t.is("]", ";") || t.endsLine() || t.isWord("for") {
			return n
		} else if !parted {
			p.unexpected(`",", ";" or "]"`)
		}
	}
}
