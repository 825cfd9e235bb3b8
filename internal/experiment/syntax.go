package experiment

import (
	"errors"
	"fmt"
	"regexp"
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
	root := table{file: path}
	meta, err := toml.Decode(string(text), &root.values)
	if syntax, ok := errors.AsType[toml.ParseError](err); ok {
		lines := strings.Split(string(text), "\n")
		line := lines[min(max(syntax.Position.Line, 1), len(lines))-1]
		return table{}, fmt.Errorf("%s:%d: %s%s", path, syntax.Position.Line, syntax.Message, hint(line, syntax.Message))
	}
	if err != nil {
		return table{}, fmt.Errorf("%s: %w", path, err)
	}
	root.order = meta.Keys()
	return root, nil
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
