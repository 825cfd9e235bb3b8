package experiment

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/BurntSushi/toml"

	"github.com/labrun-opt/labrun/problems/textfile"
)

// readFile decodes into maps and never into structs, where the decoder would ignore
// case, drop a scalar that stands for a table and take 60 for 60 nanoseconds.
func readFile(path string) (table, error) {
	text, err := textfile.Read(path)
	if err != nil {
		return table{}, err
	}
	return parse(path, text)
}

func parse(path string, text []byte) (table, error) {
	if err := checkShape(text); err != nil {
		return table{}, fmt.Errorf("%s: %w", path, err)
	}
	root := table{file: path, order: map[string]int{}}
	meta, err := toml.Decode(string(text), &root.values)
	if syntax, ok := errors.AsType[toml.ParseError](err); ok {
		lines := strings.Split(string(text), "\n")
		line := lines[min(max(syntax.Position.Line, 1), len(lines))-1]
		return table{}, fmt.Errorf("%s:%d: %s%s", path, syntax.Position.Line, syntax.Message, hint(line, syntax.Message))
	}
	if err != nil {
		return table{}, fmt.Errorf("%s: %w", path, err)
	}
	for i, key := range slices.Backward(meta.Keys()) {
		for depth := range key {
			root.order[key[:depth+1].String()] = i
		}
	}
	return root, nil
}

// The limits of an experiment file.
const (
	maxBytes   = 1 << 20
	maxNesting = 32
)

// checkShape comes before the decoder, whose time grows with the square of the nesting.
func checkShape(text []byte) error {
	if len(text) > maxBytes {
		return fmt.Errorf("an experiment file may have at most %d MiB", maxBytes>>20)
	}
	stringsAndComments := regexp.MustCompile(`(?s)"""(?:\\.|.)*?"{3,5}|'''.*?'{3,5}|"(?:\\.|[^"\n])*"|'[^'\n]*'|#[^\n]*`)
	brackets, dots := 0, 0
	for _, c := range stringsAndComments.ReplaceAll(text, nil) {
		switch c {
		case '[', '{':
			brackets++
		case ']', '}':
			brackets--
		case '.':
			dots++
		case ',', '=', '\n':
			dots = 0
		}
		if max(brackets, dots) > maxNesting {
			return fmt.Errorf("tables, arrays or keys are nested more than %d deep", maxNesting)
		}
	}
	return nil
}

// hint knows the habits from other languages and programs that are errors in TOML.
func hint(line, message string) string {
	if strings.Contains(message, "already") {
		return `; a component and its options go in one table, as in linsolve = { use = "cg", memory = 8 }, and each key is given once`
	}
	for _, habit := range []struct{ pattern, advice string }{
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
