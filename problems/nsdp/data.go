package nsdp

import (
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/problems/csvtable"
	"github.com/labrun-opt/labrun/problems/internal/jsonwalk"
	"github.com/labrun-opt/labrun/problems/internal/suggest"
	"github.com/labrun-opt/labrun/problems/matfile"
	"github.com/labrun-opt/labrun/problems/model"
	"github.com/labrun-opt/labrun/problems/textfile"
)

// readers are the functions that read a file.
var readers = []string{"csv", "json", "mat"}

// textOf returns what a quotation or the name of one says.
func textOf(n *node, texts map[string]string) (string, bool) {
	if n.kind == literal && n.token.kind == text {
		return n.token.text, true
	}
	value, found := texts[n.token.text]
	return value, found && n.kind == literal
}

// beside takes a path from the model's folder. Backslashes count as slashes on every system.
func (s *Source) beside(path string) string {
	if path = filepath.FromSlash(strings.ReplaceAll(path, `\`, "/")); filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(s.Folder, path)
}

func (e *evaluator) read(n *node) *model.Expr {
	var words [2]string
	most := len(words)
	if n.token.text == "csv" {
		most = 1
	}
	for k, arg := range arguments(n, 1, most) {
		var isText bool
		if words[k], isText = textOf(arg, e.texts); !isText {
			fail(arg.token.place, "want a name in quotes")
		}
	}
	read := map[string]func(path, key string) (*model.Expr, error){"csv": readCSV, "json": readJSON, "mat": readMAT}[n.token.text]
	a, err := read(e.beside(words[0]), words[1])
	if err != nil {
		fail(n.token.place, "%w", err)
	}
	return a
}

// readCSV completes a table that has only one triangle.
func readCSV(path, _ string) (*model.Expr, error) {
	table, err := csvtable.Read(path)
	if err != nil {
		return nil, err
	}
	if slices.ContainsFunc(table.Values.Data, math.IsNaN) {
		if whole, err := table.Symmetric(); err == nil {
			table = whole
		}
	}
	if at := slices.IndexFunc(table.Values.Data, math.IsNaN); at >= 0 {
		return nil, fmt.Errorf("%s: %s has no value", path, table.Where(at/table.Values.Cols, at%table.Values.Cols))
	}
	return model.Constant(table.Values), nil
}

// readJSON takes a flat array for a column.
func readJSON(path, key string) (*model.Expr, error) {
	content, err := textfile.Read(path)
	if err != nil {
		return nil, err
	}
	d, err := jsonwalk.New(path, content)
	if err != nil {
		return nil, err
	}
	var found *model.Expr
	decode := func(what string) error {
		m, flat, err := d.Matrix(what, model.MaxEntries)
		if flat {
			m = linalg.View(m.Cols, m.Rows, m.Data)
		}
		found = model.Constant(m)
		return err
	}
	if key == "" && d.Peek() != '{' {
		err := decode("the matrix")
		return found, err
	}
	var keys []string
	err = d.Object("the file", func(member string) error {
		if keys = append(keys, member); member == key {
			return decode(key)
		}
		return d.Skip()
	})
	if err == nil && found == nil {
		err = missing(path, "key", key, keys)
	}
	return found, err
}

func readMAT(path, variable string) (*model.Expr, error) {
	file, err := matfile.Open(path)
	if err != nil {
		return nil, err
	}
	if variable == "" && len(file.Fields()) == 1 {
		variable = file.Fields()[0]
	}
	a := file
	for field := range strings.SplitSeq(variable, ".") {
		if a.Field(field) == nil {
			return nil, missing(path, "variable", field, a.Fields())
		}
		a = a.Field(field)
	}
	entries, err := a.Nonzeros()
	rows, cols := a.Size()
	return model.SparseConstant(rows, cols, entries), err
}

func missing(path, kind, wanted string, present []string) error {
	err := suggest.Unknown(kind, wanted, present)
	if wanted == "" {
		err = errors.New("give one of these as the second argument: " + strings.Join(present, ", "))
	}
	return fmt.Errorf("%s: %w", path, err)
}
