// Package nsdp reads the modelling language of docs/models.md. Package model is its Go form.
package nsdp

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode"

	"github.com/labrun-opt/labrun/problems/internal/suggest"
	"github.com/labrun-opt/labrun/problems/model"
)

// maxBytes bounds the text of a model. Larger data belong in files.
const maxBytes = 4 << 20

// Source is a parsed model.
type Source struct {
	// Folder is where relative paths of data start; the default is the current one.
	Folder string

	name       string
	lines      []string // those of the file, and then one for each of overridden
	overridden []string
	statements []statement
	calls      []*node
}

// Parse reads a model from text as textfile.Read returns it. Errors name the file, and show the place.
//
// The overrides replace the values of parameters. Each is a number, an array of numbers or of rows,
// or a string with an expression. A parameter that is a quotation takes a string as it is.
func Parse(name string, content []byte, overrides map[string]any) (s *Source, err error) {
	if len(content) > maxBytes {
		return nil, fmt.Errorf("%s: a model may have at most %d MiB; read large data with csv, json or mat", name, maxBytes>>20)
	}
	s = &Source{name: name, lines: strings.Split(string(content), "\n")}
	defer s.catch(&err)
	p := newParser(string(content), 1)
	s.statements = p.statements()
	s.calls = p.calls
	for _, key := range slices.Sorted(maps.Keys(overrides)) {
		s.override(key, overrides[key])
	}
	return s, nil
}

func (s *Source) override(key string, value any) {
	var names []string
	for k := range s.statements {
		param := &s.statements[k]
		if param.kind != parameter {
			continue
		}
		if names = append(names, param.name.text); param.name.text != key {
			continue
		}
		s.calls = slices.DeleteFunc(s.calls, func(call *node) bool { return param.value.holds(call) })
		if content, isString := value.(string); isString && param.value.kind == literal && param.value.token.kind == text {
			param.value.token.text = content
			return
		}
		line := strings.ReplaceAll(written(value, "; "), "\n", " ")
		s.lines, s.overridden = append(s.lines, line), append(s.overridden, key)
		p := newParser(line, len(s.lines))
		param.value = p.expression()
		if s.calls = append(s.calls, p.calls...); p.token.kind != endOfFile {
			p.unexpected("the end of the value")
		}
		return
	}
	fail(model.Place{}, "%w", suggest.Unknown("parameter", key, names))
}

func (n *node) holds(other *node) bool {
	return n == other || slices.ContainsFunc(n.operands, func(operand *node) bool { return operand.holds(other) })
}

// written gives a decoded value in the language.
func written(value any, separator string) string {
	list, isList := value.([]any)
	if !isList {
		return fmt.Sprint(value)
	}
	words := make([]string, len(list))
	for k, item := range list {
		words[k] = written(item, ", ")
	}
	return "[" + strings.Join(words, separator) + "]"
}

// Files lists the files that Compile reads.
func (s *Source) Files() (files []string) {
	texts := map[string]string{}
	for _, statement := range s.statements {
		if statement.kind == parameter || statement.kind == definition {
			if content, isText := textOf(statement.value, texts); isText {
				texts[statement.name.text] = content
			}
		}
	}
	for _, call := range s.calls {
		if path, isText := textOf(call.operands[min(1, len(call.operands)-1)], texts); isText && !slices.Contains(files, s.beside(path)) {
			files = append(files, s.beside(path))
		}
	}
	return files
}

// fail unwinds the parser or the evaluator up to catch.
func fail(place model.Place, format string, args ...any) {
	panic(&model.Error{Place: place, Err: fmt.Errorf(format, args...)})
}

func (s *Source) catch(err *error) {
	switch cause := recover().(type) {
	case nil:
	case *model.Error:
		*err = s.show(cause.Place, cause.Error())
	default:
		panic(cause)
	}
}

// show adds to a message its place, and the line with a caret below.
func (s *Source) show(place model.Place, message string) error {
	if place.Line == 0 {
		return fmt.Errorf("%s: %s", s.name, message)
	}
	where := fmt.Sprintf("%s:%d:%d", s.name, place.Line, place.Column)
	if k := place.Line - 1 - (len(s.lines) - len(s.overridden)); k >= 0 {
		where = fmt.Sprintf("%s: the value given for %s", s.name, s.overridden[k])
	}
	const reach = 60 // characters on each side
	line := []rune(strings.Map(printable, s.lines[place.Line-1]))
	from := min(max(0, place.Column-1-reach), len(line))
	return fmt.Errorf("%s: %s\n    %s\n    %*s", where, message, string(line[from:min(len(line), from+2*reach)]), place.Column-from, "^")
}

func printable(r rune) rune {
	if unicode.IsPrint(r) {
		return r
	}
	return ' '
}
