// Package csvfile cuts CSV into rows of cells, as spreadsheets and people save it. What the cells mean is for its callers.
// Errors name the line, and callers put the name of the file before that.
package csvfile

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"github.com/labrun-opt/labrun/internal/limits"
)

// Row is a line with something in it. Its cells are trimmed, and the last is not empty.
type Row struct {
	Line  int // from 1
	Cells []string
	Width int // the number of cells with the empty ones at the end
}

// Cell returns "" where the row has none.
func (r Row) Cell(j int) string {
	if 0 <= j && j < len(r.Cells) {
		return r.Cells[j]
	}
	return ""
}

// Blame gives an error the row as its place.
func (r Row) Blame(err error) error { return fmt.Errorf("line %d: %w", r.Line, err) }

// Decode takes what is not UTF-8 for Windows-1252, in which Excel saves CSV.
func Decode(text []byte) string {
	if !utf8.Valid(text) {
		text, _ = charmap.Windows1252.NewDecoder().Bytes(text) // every byte has a character
	}
	return string(text)
}

// TooManyCells is the error of a table beyond its limit.
func TooManyCells(limit int) error {
	return fmt.Errorf("the table has more than the limit of %d cells", limit)
}

// Split returns the rows, and those before a fault along with the error. The separator ' ' stands for any run of blanks.
// Empty cells count towards maxCells.
func Split(text string, separator rune, maxCells int) (rows []Row, err error) {
	if separator == ' ' {
		text = strings.ReplaceAll(text, "\t", " ")
	} else if strings.Count(text, string(separator)) > maxCells {
		return nil, TooManyCells(maxCells)
	}
	reader, cells, spansLines := newReader(text, separator), 0, false
	reader.LazyQuotes = true // for titles, and for inches
	for {
		record, err := reader.Read()
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return rows, err
		}
		width := len(record)
		limits.Spend(2000 * width)
		if cells += width; cells > maxCells {
			return rows, TooManyCells(maxCells)
		}
		for j, cell := range record {
			spansLines = spansLines || strings.Contains(cell, "\n")
			record[j] = strings.TrimFunc(cell, IsBlank)
		}
		for len(record) > 0 && record[len(record)-1] == "" {
			record = record[:len(record)-1]
		}
		if line, _ := reader.FieldPos(0); len(record) > 0 {
			rows = append(rows, Row{line, record, width})
		}
	}
	if spansLines {
		return rows, checkQuotes(text, separator)
	}
	return rows, nil
}

// checkQuotes refuses a stray quotation mark that may have swallowed rows.
func checkQuotes(text string, separator rune) error {
	_, err := newReader(text, separator).ReadAll()
	if fault, ok := errors.AsType[*csv.ParseError](err); ok {
		return Row{Line: fault.StartLine}.Blame(errors.New("a quotation mark has no partner"))
	}
	return err
}

func newReader(text string, separator rune) *csv.Reader {
	reader := csv.NewReader(strings.NewReader(text))
	reader.Comma, reader.FieldsPerRecord, reader.TrimLeadingSpace = separator, -1, separator != '\t'
	return reader
}

// IsBlank includes the invisible marks that come with text copied from a page.
func IsBlank(r rune) bool {
	return unicode.IsSpace(r) || r > unicode.MaxASCII && unicode.Is(unicode.Cf, r)
}
