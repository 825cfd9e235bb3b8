// Package tomlfile decodes the TOML of an experiment, a preset or a problem, within limits.
// An error names the file, then the line or the key, and then the cause.
package tomlfile

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/BurntSushi/toml"
)

// The limits of a file. The decoder recurses on brackets, and is quadratic in the parts of a key.
const (
	MaxBytes = 4 << 20
	MaxDepth = 32
)

// Decode reads into maps, as structs would ignore case and drop some mistakes.
func Decode(name string, text []byte) (*File, error) {
	if len(text) > MaxBytes {
		return nil, fmt.Errorf("%s: the file is larger than the limit of %d MiB", name, MaxBytes>>20)
	}
	if line := tooDeep(text); line > 0 {
		return nil, fmt.Errorf("%s: line %d: brackets or dotted keys are nested deeper than the limit of %d", name, line, MaxDepth)
	}
	f := &File{name: name, order: map[string]int{}}
	meta, err := toml.Decode(string(text), &f.Root)
	if syntax, ok := errors.AsType[toml.ParseError](err); ok {
		lines := bytes.Split(text, []byte("\n"))
		line := lines[min(max(syntax.Position.Line, 1), len(lines))-1]
		return nil, fmt.Errorf("%s: line %d: %s%s", name, syntax.Position.Line, syntax.Message, hint(string(line), syntax.Message))
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	for i, key := range slices.Backward(meta.Keys()) {
		for depth := range key {
			f.order[key[:depth+1].String()] = i
		}
	}
	return f, nil
}

var stringOrComment = regexp.MustCompile(`(?s:"""(?:[^\\]|\\.)*?"{3,5}|'''.*?'{3,5})|"(?:[^"\\\n]|\\.)*"|'[^'\n]*'|#.*`)

// tooDeep returns the line at which the nesting passes the limit, or 0.
func tooDeep(text []byte) int {
	lineEnd := []byte("\n")
	bare := stringOrComment.ReplaceAllFunc(text, func(match []byte) []byte { return bytes.Repeat(lineEnd, bytes.Count(match, lineEnd)) })
	depth, dots := 0, 0
	for at, c := range bare {
		switch c {
		case '[', '{':
			depth++
		case ']', '}':
			depth = max(0, depth-1)
		case '.':
			dots++
		case '=', ',', '\n':
			dots = 0
		}
		if max(depth, dots) > MaxDepth {
			return 1 + bytes.Count(bare[:at], lineEnd)
		}
	}
	return 0
}

// hint knows the habits from other languages and programs that are errors in TOML.
func hint(line, message string) string {
	if strings.Contains(message, "already") {
		return "" // the line itself is sound
	}
	for _, habit := range []struct{ pattern, advice string }{
		{"^\\s*```", "remove the fence of Markdown"},
		{`^[^#]*[“”‘’]`, "use straight quotes"},
		{`^[^#]*\x{a0}`, "the line has a non-breaking space; use a plain one"},
		{`^[^#]*"[^"]*\\`, `write a path with / or in single quotes, as in 'C:\data'`},
		{`[=,\[]\s*[-+]?(\.\d|\d+\.(\D|$)|[\d.]+[dD][-+]?\d|0\d)|=\s*\d+,\d`, "write numbers as in 0.5, 1.0, 1e-6 or 7"},
		{`^[^#]*=\s*(True|False|TRUE|FALSE)\b`, "write true and false in lower case"},
		{`^[^#]*=\s*([A-Za-z]|\d+[hms]\b)`, `put text in quotes, as in "cg" or "60s"`},
	} {
		if regexp.MustCompile(habit.pattern).MatchString(line) {
			return "; " + habit.advice
		}
	}
	return ""
}
