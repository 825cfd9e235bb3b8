package nsdp

import (
	"fmt"
	"slices"
	"strings"

	"github.com/labrun-opt/labrun/core/registry"
)

type statementKind int

const (
	// The first three give a name.
	parameter statementKind = iota
	definition
	variable
	objective
	constraint
)

// statement is one line of a model. Its kind says which fields count.
type statement struct {
	kind  statementKind
	name  token // or the label, or the objective's keyword
	value *node // or the start

	indices    []*node // in braces after the name
	parameters []token // in parentheses after the name of a definition

	sizes              []*node
	symmetric, complex bool // both for a Hermitian variable
	pattern            *node

	strict bool
	sides  *node // a chain of relations
	family *family
}

func (s *statement) walk(visit func(*node)) {
	(&node{operands: slices.Concat([]*node{s.value, s.pattern, s.sides}, s.sizes, s.indices), family: s.family}).walk(visit)
}

// parser reads statements. It panics with a *model.Error, which catch turns into an error.
type parser struct {
	lexer        *lexer
	token, ahead token
	depth        int
	// Line ends mean nothing within parentheses, and blanks part entries within brackets.
	inParentheses, inBrackets bool
}

func newParser(source string, firstLine int) *parser {
	p := &parser{lexer: newLexer(source, firstLine)}
	p.token, p.ahead = p.lexer.next(), p.lexer.next()
	return p
}

func (p *parser) take() token {
	taken := p.token
	p.token, p.ahead = p.ahead, p.lexer.next()
	for p.inParentheses && p.token.kind == endOfLine {
		p.token, p.ahead = p.ahead, p.lexer.next()
	}
	return taken
}

func (p *parser) skipLineEnds() {
	for p.token.kind == endOfLine {
		p.take()
	}
}

func (p *parser) accept(symbol string) bool {
	found := p.token.is(symbol)
	if found {
		p.take()
	}
	return found
}

func (p *parser) acceptWord(words ...string) bool {
	found := p.token.isWord(words...)
	if found {
		p.take()
	}
	return found
}

func (p *parser) unexpected(wanted string) {
	found := fmt.Sprintf("%.40q", p.token.text)
	if p.token.endsLine() {
		found = "the end of the line"
	}
	fail(p.token.place, "want %s, but found %s", wanted, found)
}

func (p *parser) expect(symbol string) {
	if !p.accept(symbol) {
		p.unexpected(`"` + symbol + `"`)
	}
}

func (p *parser) expectName() token {
	if p.token.kind != name || p.token.isWord(reserved...) {
		p.unexpected("a name")
	}
	return p.take()
}

// reserved words cannot be names.
var reserved = strings.Fields("param let var minimize minimise maximize maximise subject strict for in if end pattern symmetric")

func (p *parser) statements() (all []statement) {
	for {
		switch {
		case p.token.kind == endOfFile:
			return all
		case p.token.kind == endOfLine || p.token.is(";"):
			p.take()
		case p.acceptWord("subject"):
			if !p.acceptWord("to") {
				p.unexpected(`"to"`)
			}
			p.accept(":")
		case p.accept("s.t."):
			p.accept(":")
		case p.acceptWord("var"):
			first := len(all)
			for more := true; more; more = p.accept(",") {
				all = append(all, p.variable())
			}
			p.shareFamily(all[first:])
			p.endStatement()
		default:
			all = append(all, p.statement())
			p.endStatement()
		}
	}
}

func (p *parser) endStatement() {
	switch t := p.token; {
	case t.endsLine() || t.is(";", "s.t.") || t.isWord("subject"):
	case t.is(","):
		fail(t.place, "give one statement a line, and write decimals with a point")
	case t.kind == name || t.kind == number:
		fail(t.place, `want an operator before %.40q; a product needs its "*"`, t.text)
	default:
		p.unexpected("the end of the line")
	}
}

func (p *parser) statement() statement {
	switch first := p.token; {
	case p.acceptWord("param", "let"):
		return p.definition(first)
	case p.acceptWord("minimize", "minimise", "maximize", "maximise"):
		p.accept(":")
		if p.skipLineEnds(); p.token.kind == name && p.ahead.is(":") {
			fail(p.token.place, "the objective takes no label")
		}
		return statement{kind: objective, name: first, value: p.expression()}
	case first.isWord("for"):
		fail(first.place, `"for" follows a constraint on its line, as in x(i) >= 0 for i in 1:n`)
	case first.isWord("min", "max") && p.ahead.kind == name:
		fail(first.place, `write "%simize"`, first.text)
	case first.kind == name && p.ahead.kind == name && !first.isWord("strict") && !p.ahead.isWord("for"):
		fail(first.place, "%w", registry.Unknown("statement", first.text, []string{"param", "let", "var", "minimize", "maximize", "subject", "strict"}))
	}
	return p.constraint()
}

func (p *parser) definition(keyword token) statement {
	s := statement{kind: definition, name: p.expectName()}
	if keyword.isWord("param") {
		s.kind = parameter
	}
	switch {
	case p.token.is("{"):
		s.indices = p.braces()
	case p.token.is("(") && s.kind == parameter:
		fail(p.token.place, `only "let" takes arguments; a family of parameters has braces, as in param A{i} = i*eye(2) for i in 1:3`)
	case p.token.is("("):
		s.parameters = p.parameters()
	case s.kind == parameter && (p.token.endsLine() || p.token.is(";")):
		s.value = &node{kind: omitted, token: s.name}
		return s
	}
	p.expect("=")
	p.skipLineEnds()
	s.value = p.expression()
	one := []statement{s}
	p.shareFamily(one)
	return one[0]
}

func (p *parser) parameters() (names []token) {
	seen := map[string]bool{}
	p.enclosed(")", func() {
		for more := true; more; more = p.accept(",") {
			t := p.expectName()
			if seen[t.text] {
				fail(t.place, "two arguments have the name %s", t.text)
			}
			seen[t.text], names = true, append(names, t)
		}
	})
	return names
}

// shareFamily gives the family at the end of a line, if there is one, to its names with braces.
func (p *parser) shareFamily(line []statement) {
	keyword, f := p.token, p.family()
	if f != nil && !slices.ContainsFunc(line, func(s statement) bool { return s.indices != nil }) {
		fail(keyword.place, "a family has its indices in braces, as in var P{i} symmetric(2) for i in 1:3")
	}
	for k := range line {
		if line[k].indices != nil {
			line[k].family = f
		}
	}
}

func (p *parser) variable() statement {
	if p.token.kind == number {
		fail(p.token.place, "want a name; write decimals with a point")
	}
	s := statement{kind: variable, name: p.expectName()}
	if p.token.is("{") {
		s.indices = p.braces()
	}
	s.symmetric, s.complex = p.token.isWord("symmetric", "hermitian"), p.token.isWord("complex", "hermitian")
	if p.acceptWord(kinds...); p.token.is("(") {
		s.sizes = p.arguments()
	}
	if p.acceptWord("pattern") {
		s.pattern = p.expression()
	}
	if p.accept("=") {
		s.value = p.expression()
	}
	switch {
	case p.token.is(relations...):
		fail(p.token.place, "a bound is a constraint, which takes a line of its own")
	case p.token.isWord(kinds...):
		fail(p.token.place, "write var %s %s(n)", s.name.text, p.token.text)
	}
	return s
}

// kinds may follow the name of a variable. Only the first is reserved.
var kinds = []string{"symmetric", "hermitian", "complex"}

var relations = []string{"==", "<=", ">=", "<<", ">>"}

func (p *parser) constraint() statement {
	s := statement{kind: constraint, strict: p.acceptWord("strict")}
	if p.token.kind == name && p.ahead.is(":") {
		s.name = p.expectName()
		p.take()
		p.skipLineEnds()
	}
	s.strict = p.acceptWord("strict") || s.strict
	s.sides = p.chain(p.expression, relations...)
	switch {
	case p.token.is("<", ">"):
		fail(p.token.place, `write "%s=" for entries, or "%[1]s%[1]s" for the semidefinite order; a leading "strict" keeps a bound from being reached`, p.token.text)
	case p.token.is("="):
		fail(p.token.place, `write "==" for an equality, or begin the line with "param", "let" or "var" to give a name`)
	case s.sides.kind != chain || !s.sides.operators[0].is(relations...):
		p.endStatement()
		fail(p.token.place, `a constraint needs one of %s; a statement goes on in the next line only after an operator or "..."`, strings.Join(relations, " "))
	}
	s.family = p.family()
	return s
}
