package nsdp

import (
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/labrun-opt/labrun/problems/model"
)

type tokenKind int

const (
	endOfFile tokenKind = iota
	endOfLine
	number
	name
	text
	symbol
)

type token struct {
	kind  tokenKind
	text  string
	place model.Place
	// Within brackets, blanks part the entries: [a -b] has two, and [a - b] one.
	blankBefore, blankAfter bool
}

func (t token) is(symbols ...string) bool {
	return t.kind == symbol && slices.Contains(symbols, t.text)
}

// isWord ignores case, as only keywords are asked for.
func (t token) isWord(words ...string) bool {
	return t.kind == name && slices.Contains(words, strings.ToLower(t.text))
}

func (t token) endsLine() bool { return t.kind == endOfLine || t.kind == endOfFile }

func (t token) endsOperand() bool {
	return t.kind == number || t.kind == name || t.is(")", "]", "}", "'", ".'")
}

// symbols has the longer before the shorter.
var symbols = strings.Fields(`** .* ./ .^ .' << >> <= >= == != ~= + - * / \ ^ ' ( ) [ ] { } , ; : = < >`)

// lookalikes are other ways to write a symbol, such as text pasted from a paper has.
var lookalikes = map[string]string{
	"**": "^", "~=": "!=", "−": "-", "–": "-", "’": "'", "′": "'", "×": "*", "·": "*",
	"≤": "<=", "≥": ">=", "≠": "!=", "⪯": "<<", "≼": "<<", "⪰": ">>", "≽": ">>",
}

var numeralPattern = regexp.MustCompile(`^(\d+\.?\d*|\.\d+)([eEdD][-+]?\d+)?`)

// unitPattern is what makes the numeral before it imaginary.
var unitPattern = regexp.MustCompile(`^[ij]($|[^\pL\p{Nd}_])`)

// lexer yields the tokens of a text.
type lexer struct {
	rest     string
	place    model.Place
	previous token
}

func newLexer(source string, line int) *lexer {
	return &lexer{rest: source, place: model.Place{Line: line, Column: 1}}
}

func (l *lexer) advance(bytes int) string {
	taken := l.rest[:bytes]
	l.rest, l.place.Column = l.rest[bytes:], l.place.Column+utf8.RuneCountInString(taken)
	if strings.HasSuffix(taken, "\n") {
		l.place = model.Place{Line: l.place.Line + 1, Column: 1}
	}
	return taken
}

// span returns the length of the longest start of the rest whose characters pass a test.
func (l *lexer) span(test func(rune) bool) int {
	return len(l.rest) - len(strings.TrimLeftFunc(l.rest, test))
}

func isBlank(r rune) bool { return r != '\n' && unicode.IsSpace(r) }

func (l *lexer) skipBlanks() (skipped bool) {
	for before := len(l.rest); ; {
		l.advance(l.span(isBlank))
		l.skipBlockComment()
		continues := strings.HasPrefix(l.rest, "...")
		if !continues && !strings.HasPrefix(l.rest, "#") && !strings.HasPrefix(l.rest, "%") {
			return len(l.rest) < before
		}
		if l.advance(l.span(func(r rune) bool { return r != '\n' })); continues && l.rest != "" {
			l.advance(1)
		}
	}
}

// skipBlockComment passes from a line that is "%{" to its "%}", if it stands at one. They nest, as in MATLAB.
func (l *lexer) skipBlockComment() {
	if !strings.HasPrefix(l.rest, "%{") || l.previous.kind != endOfLine && l.previous.place.Line > 0 {
		return
	}
	opening, depth := l.place, 0
	for line := range strings.Lines(l.rest) {
		switch strings.TrimSpace(line) {
		case "%{":
			depth++
		case "%}":
			depth--
		}
		if depth == 0 {
			return // the line is a comment like any other
		}
		l.advance(len(line))
	}
	fail(opening, `this "%%{" is never closed`)
}

func (l *lexer) next() token {
	t := token{blankBefore: l.skipBlanks()}
	t.place = l.place
	t.kind, t.text = l.scan()
	after, _ := utf8.DecodeRuneInString(l.rest)
	t.blankAfter, l.previous = unicode.IsSpace(after), t
	return t
}

func (l *lexer) scan() (tokenKind, string) {
	first, size := utf8.DecodeRuneInString(l.rest)
	switch {
	case l.rest == "":
		return endOfFile, ""
	case first == '\n':
		return endOfLine, l.advance(1)
	case strings.HasPrefix(l.rest, "s.t."):
		return symbol, l.advance(len("s.t."))
	case first == '_' || unicode.IsLetter(first):
		return name, l.advance(l.span(func(r rune) bool { return r == '_' || unicode.IsLetter(r) || unicode.IsDigit(r) }))
	case first == '"' || first == '\'' && !l.previous.endsOperand():
		return text, l.scanText(string(first), size)
	case first == '“':
		return text, l.scanText("”", size)
	case first == '.' || '0' <= first && first <= '9':
		if numeral := l.scanNumber(); numeral != "" {
			return number, numeral
		}
	}
	written := string(first)
	if at := slices.IndexFunc(symbols, func(s string) bool { return strings.HasPrefix(l.rest, s) }); at >= 0 {
		written = symbols[at]
	} else if lookalikes[written] == "" {
		fail(l.place, "the character %q has no meaning here", first)
	}
	if l.advance(len(written)); lookalikes[written] != "" {
		return symbol, lookalikes[written]
	}
	return symbol, written
}

// scanNumber leaves a dot to an operator that follows: 2.*x is 2 .* x.
func (l *lexer) scanNumber() string {
	numeral := numeralPattern.FindString(l.rest)
	if after := l.rest[len(numeral):]; strings.HasSuffix(numeral, ".") && after != "" && strings.ContainsRune(`*/^'.`, rune(after[0])) {
		numeral = strings.TrimSuffix(numeral, ".")
	}
	if numeral != "" && unitPattern.MatchString(l.rest[len(numeral):]) {
		numeral += "i"
	}
	return strings.Replace(strings.ToLower(l.advance(len(numeral))), "d", "e", 1)
}

// scanText knows no escapes, so a Windows path stays as it is.
func (l *lexer) scanText(closing string, opening int) string {
	content, _, closed := strings.Cut(l.rest[opening:], closing)
	if !closed || strings.Contains(content, "\n") {
		fail(l.place, "the quotation does not end on its line")
	}
	l.advance(opening + len(content) + len(closing))
	return content
}
