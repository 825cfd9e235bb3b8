// Package csvtable reads a table of numbers from CSV as spreadsheets, R, pandas and people
// save it, and writes one back. It finds the encoding, the separator, the decimal mark, the
// labels, and any titles and notes around the table. docs/applications.md lists the rules.
package csvtable

import (
	"fmt"
	"strconv"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/internal/text/csvfile"
	"github.com/labrun-opt/labrun/problems/textfile"
)

// The limits of a table.
const (
	maxBytes = 1 << 30
	maxCells = 4 << 20 // empty ones included
	maxSide  = 5100    // of a square table, which may have more
)

// cellLimit allows for labels, remarks and an empty line after each row.
func cellLimit(lines int) int {
	if side := min(lines+100, maxSide); lines <= 2*maxSide {
		return max(maxCells, side*side)
	}
	return maxCells
}

// Table is a rectangle of numbers with its labels.
type Table struct {
	Name   string        // of the file, for messages
	Values linalg.Matrix // NaN where a cell is empty or says that its value is missing

	RowLabels, ColumnLabels []string // nil if the file has none
	Corner                  string   // the cell above the row labels

	Separator    rune // 0 is written as a comma; ' ' stands for any run of blanks
	DecimalComma bool

	SkippedLines, SkippedColumns []int // what was taken for titles, notes and remarks, from 1

	lines, columns []int // where each row and column stands in the file, from 1
}

// Read reads a file, gzipped or not, in UTF-8, UTF-16 or Windows-1252. Errors name the file and the cell.
func Read(path string) (*Table, error) {
	text, err := textfile.Read(path)
	if err != nil {
		return nil, err
	}
	return Parse(path, text)
}

// Parse is Read for text as textfile.Read returns it.
func Parse(name string, text []byte) (*Table, error) {
	t := &Table{Name: name}
	if err := t.parse(text); err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return t, nil
}

func (t *Table) parse(text []byte) (err error) {
	if len(text) > maxBytes {
		return fmt.Errorf("the table is larger than the limit of %d MiB", maxBytes>>20)
	}
	var rows []row
	if rows, t.Separator, err = split(csvfile.Decode(text)); err != nil {
		return err
	}
	body, err := t.layOut(rows)
	if err != nil {
		return err
	}
	return t.readNumbers(body)
}

// Where names the cell of Values at (i, j) for a message: by its place in the file if it
// has one, and by its labels.
func (t *Table) Where(i, j int) string {
	if i < len(t.RowLabels) && j < len(t.ColumnLabels) {
		return fmt.Sprintf("%s (%s, %s)", t.place(i, j), quote(t.RowLabels[i]), quote(t.ColumnLabels[j]))
	}
	return t.place(i, j)
}

func (t *Table) place(i, j int) string {
	if i < len(t.lines) && j < len(t.columns) {
		return fmt.Sprintf("line %d, column %d", t.lines[i], t.columns[j])
	}
	return fmt.Sprintf("row %d, column %d", i+1, j+1)
}

// quote shows a cell in a message.
func quote(cell string) string {
	const longest = 40
	if runes := []rune(cell); len(runes) > longest {
		cell = string(runes[:longest]) + "…"
	}
	return strconv.Quote(cell)
}
