package nsdp

import (
	"fmt"
	"strings"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/problems/internal/jsonwalk"
	"github.com/labrun-opt/labrun/problems/internal/suggest"
	"github.com/labrun-opt/labrun/problems/matfile"
	"github.com/labrun-opt/labrun/problems/model"
	"github.com/labrun-opt/labrun/problems/textfile"
)

// request is a matrix to be read from a file.
type request struct {
	reader, path string
	key          string // among several matrices
	implied      bool   // the key is only the name being defined, which a file with one matrix ignores
}

// readers are the functions that read a file.
var readers = map[string]func(r request, warn func(string)) (*model.Expr, error){"csv": readCSV, "json": readJSON, "mat": readMAT}

func (e *evaluator) read(n *node) *model.Expr {
	most := 2
	if n.token.text == "csv" {
		most = 1
	}
	var words []token
	for _, arg := range arguments(n, 1, most) {
		word, isText := textOf(arg, e.texts)
		if words = append(words, word); !isText {
			fail(arg.token.place, "want a name in quotes")
		}
	}
	r := request{reader: n.token.text, path: e.locate(words[0]), key: e.defining, implied: true}
	if len(words) == 2 {
		r.key, r.implied = words[1].text, false
	}
	if e.data[r] == nil {
		a, err := readers[r.reader](r, func(warning string) { e.warnings[n.token.place] = warning })
		if err != nil {
			fail(n.token.place, "%w", err)
		}
		e.data[r] = a
	}
	return e.data[r]
}

// readJSON takes a flat array for a column.
func readJSON(r request, _ func(string)) (*model.Expr, error) {
	content, err := textfile.Read(r.path)
	if err != nil {
		return nil, err
	}
	d, err := jsonwalk.New(r.path, content)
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
	if r.implied && d.Peek() != '{' {
		err := decode("the matrix")
		return found, err
	}
	var keys []string
	err = d.Object("the file", func(member string) error {
		if keys = append(keys, member); member == r.key {
			return decode(member)
		}
		return d.Skip()
	})
	if err == nil && found == nil {
		err = r.missing("key", r.key, keys)
	}
	return found, err
}

func readMAT(r request, _ func(string)) (*model.Expr, error) {
	file, err := matfile.Open(r.path)
	if err != nil {
		return nil, err
	}
	if r.implied && len(file.Fields()) == 1 {
		r.key = file.Fields()[0]
	}
	a := file
	for field := range strings.SplitSeq(r.key, ".") {
		if a.Field(field) == nil {
			return nil, r.missing("variable", field, a.Fields())
		}
		a = a.Field(field)
	}
	entries, err := a.Nonzeros()
	rows, cols := a.Size()
	return model.SparseConstant(rows, cols, entries), err
}

func (r request) missing(kind, wanted string, present []string) error {
	err := suggest.Unknown(kind, wanted, present)
	if r.implied && present != nil {
		err = fmt.Errorf(`name a %s, as in %s("file", %q); the file has %s`, kind, r.reader, present[0], strings.Join(present, ", "))
	}
	return fmt.Errorf("%s: %w", r.path, err)
}
