package sdpa

import (
	"bytes"
	"fmt"
)

// scanner walks over the fields of a text. A copy of it remembers a place.
type scanner struct {
	name string
	text []byte
	at   int
	line int
}

func newScanner(name string, text []byte) scanner {
	return scanner{name: name, text: text, line: 1}
}

type byteClass uint8

const (
	fieldByte byteClass = iota
	blank
	lineEnd // a comment ends the data of its line too
)

var classOf = [256]byteClass{
	' ': blank, '\t': blank, '\r': blank, '\f': blank, '\v': blank,
	'{': blank, '}': blank, '(': blank, ')': blank, ',': blank,
	'\n': lineEnd, '"': lineEnd, '*': lineEnd,
}

// moreOnLine moves over blanks and reports whether a field follows on this line.
func (s *scanner) moreOnLine() bool {
	for ; s.at < len(s.text); s.at++ {
		if class := classOf[s.text[s.at]]; class != blank {
			return class == fieldByte
		}
	}
	return false
}

// more moves to the next field on any line and reports whether there is one.
func (s *scanner) more() bool {
	for !s.moreOnLine() {
		s.skipLine()
		if s.at >= len(s.text)-1 {
			return false
		}
		s.at++
		s.line++
	}
	return true
}

// skipLine moves to the end of this line.
func (s *scanner) skipLine() {
	for s.at < len(s.text) && s.text[s.at] != '\n' {
		s.at++
	}
}

func (s *scanner) fieldEndsAt(at int) bool {
	return at == len(s.text) || classOf[s.text[at]] != fieldByte
}

// field returns the next field for a message, shortened if it is long.
func (s *scanner) field() string {
	const longest = 30
	end := s.at
	for !s.fieldEndsAt(end) {
		if end++; end-s.at > longest {
			return string(s.text[s.at:end]) + "..."
		}
	}
	return string(s.text[s.at:end])
}

// mostEntries bounds the number of entry lines that the rest of the text can hold.
func (s *scanner) mostEntries() int {
	rest := s.text[s.at:]
	return min(bytes.Count(rest, []byte("\n")), len(rest)/len("0 1 1 1 1\n")) + 1
}

func (s *scanner) errorf(format string, args ...any) error {
	return errorAt(s.name, s.line, format, args...)
}

func errorAt(name string, line int, format string, args ...any) error {
	return fmt.Errorf("%s: line %d: %s", name, line, fmt.Sprintf(format, args...))
}
