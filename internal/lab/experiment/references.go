package experiment

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/registry"
	"github.com/labrun-opt/labrun/internal/command/record"
	"github.com/labrun-opt/labrun/internal/lab/store"
	"github.com/labrun-opt/labrun/internal/text/csvfile"
	"github.com/labrun-opt/labrun/problems"
	"github.com/labrun-opt/labrun/problems/textfile"
)

// references holds what is known of problems, by composed name.
type references map[string]referenceRow

type referenceRow struct {
	*store.Reference // nil if the answer is unknown
	kind             string
}

// readReferences reads a collection's table or file of references, and gives the problems their kinds.
func (e *Experiment) readReferences(t table, list []Problem) (references, error) {
	name, isFile := t.values["references"].(string)
	if !isFile {
		return readInlineReferences(t)
	}
	column := "objective"
	path, err := t.filePath("references", e.Folder, name)
	if err = errors.Join(err, read(t, "reference_column", textRule, &column)); err != nil {
		return nil, err
	}
	text, err := textfile.Read(path)
	if err != nil {
		return nil, t.blame("references", err)
	}
	e.Files = append(e.Files, path)
	known, err := parseReferences(csvfile.Decode(text), column)
	if err != nil {
		return nil, t.blame("references", fmt.Errorf("%s: %w", path, err))
	}
	for i, p := range list {
		list[i].kind = cmp.Or(known[composed(p.Name)].kind, p.kind)
	}
	return known, nil
}

func readInlineReferences(t table) (references, error) {
	if t.has("reference_column") {
		return nil, t.blame("reference_column", errors.New(`it needs a file, as in references = "optima.csv"`))
	}
	inline, err := t.table("references")
	known := references{}
	for _, name := range inline.keys() {
		reference, err := parseReference(fmt.Sprint(inline.values[name]))
		if err != nil {
			return nil, inline.blame(name, err)
		}
		known[composed(name)] = referenceRow{Reference: reference}
	}
	return known, err
}

// parseReference returns nil for the usual ways to leave a cell empty.
func parseReference(text string) (*store.Reference, error) {
	switch status := core.Status(strings.ToLower(text)); status {
	case "", "-", "na", "n/a", "nan":
		return nil, nil
	case core.Infeasible, core.Unbounded:
		return &store.Reference{Status: status}, nil
	}
	value, err := strconv.ParseFloat(text, 64)
	if err != nil || math.IsInf(value, 0) {
		return nil, fmt.Errorf(`want a number such as -1.5e3, "infeasible" or "unbounded", got %.40q`, text)
	}
	return &store.Reference{Status: core.Optimal, Objective: value}, nil
}

// parseReferences reads CSV. Its header is the first row with a column for the problems' names.
func parseReferences(text, valueColumn string) (references, error) {
	const largest = 16 << 20
	if len(text) > largest {
		return nil, fmt.Errorf("the file is larger than the limit of %d MiB", largest>>20)
	}
	valueColumn = strings.ToLower(valueColumn)
	var fault error // of the first separator that gives a header
	for _, separator := range ",;\t" {
		rows, err := csvfile.Split(text, separator, len(text)+1)
		at := slices.IndexFunc(rows, func(r csvfile.Row) bool { return r.Width > 1 && nameColumnOf(r) != "" })
		if at < 0 {
			continue
		}
		if header := lowerCells(rows[at]); !slices.Contains(header, valueColumn) {
			err = fmt.Errorf("%w; reference_column chooses it", registry.Unknown("column", valueColumn, header))
		}
		if err == nil {
			return readReferenceRows(rows[at], rows[at+1:], separator, valueColumn)
		}
		fault = cmp.Or(fault, err)
	}
	return nil, cmp.Or(fault, errors.New("want a header with a column name, problem or file, and another for the values"))
}

func lowerCells(row csvfile.Row) []string {
	cells := make([]string, row.Width)
	for i, cell := range row.Cells {
		cells[i] = strings.ToLower(cell)
	}
	return cells
}

// nameColumnOf returns "" unless the row is a header.
func nameColumnOf(row csvfile.Row) string {
	cells := lowerCells(row)
	for _, column := range []string{"name", "problem", "file"} {
		if slices.Contains(cells, column) {
			return column
		}
	}
	return ""
}

func readReferenceRows(header csvfile.Row, rows []csvfile.Row, separator rune, valueColumn string) (references, error) {
	columns, nameColumn := lowerCells(header), nameColumnOf(header)
	known := references{}
	var withComma, withPoint string // values that have each mark
	for _, row := range rows {
		cell := func(column string) string { return row.Cell(slices.Index(columns, column)) }
		name, value := composed(cell(nameColumn)), cell(valueColumn)
		if name == "" {
			continue
		}
		if nameColumn == "file" {
			name = problems.Name(name)
		}
		if strings.Contains(value, ".") {
			withPoint = value
		} else if separator == ';' && strings.Contains(value, ",") {
			withComma, value = value, strings.Replace(value, ",", ".", 1)
		}
		if expected := core.Status(strings.ToLower(cell("expect"))); record.DeniesOptimum(expected) {
			value = string(expected)
		}
		reference, err := parseReference(value)
		if withComma != "" && withPoint != "" {
			err = fmt.Errorf("%.40q and %.40q have different decimal marks; write numbers with no mark between thousands", withComma, withPoint)
		}
		if _, twice := known[name]; twice {
			err = fmt.Errorf("%q is listed twice", name)
		}
		if len(row.Cells) > header.Width {
			err = fmt.Errorf("%d cells under a header of %d", len(row.Cells), header.Width)
		}
		if err != nil {
			return nil, row.Blame(err)
		}
		known[name] = referenceRow{reference, strings.ToLower(cell("kind"))}
	}
	return known, nil
}
