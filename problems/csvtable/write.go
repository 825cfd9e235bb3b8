package csvtable

import (
	"encoding/csv"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// formulaStarts are what a spreadsheet takes for the start of a formula.
const formulaStarts = "=+-@"

// Write writes the labels and the values with the table's separator and decimal mark, in UTF-8.
// Numbers keep all their digits. A label that a spreadsheet would take for a formula gets an
// apostrophe, which Read removes. If a label is not ASCII, a byte order mark tells Excel so.
func (t *Table) Write(w io.Writer) error {
	allLabels := strings.Join(slices.Concat(t.RowLabels, t.ColumnLabels), "") + t.Corner
	if strings.ContainsFunc(allLabels, func(r rune) bool { return r > unicode.MaxASCII }) {
		if _, err := io.WriteString(w, "\ufeff"); err != nil {
			return err
		}
	}
	var records [][]string
	if t.ColumnLabels != nil {
		var header []string
		if t.RowLabels != nil {
			header = []string{asText(t.Corner)}
		}
		for _, name := range t.ColumnLabels {
			header = append(header, asText(name))
		}
		records = append(records, header)
	}
	for i := range t.Values.Rows {
		var record []string
		if t.RowLabels != nil {
			record = []string{asText(t.RowLabels[i])}
		}
		for _, v := range t.Values.Row(i) {
			record = append(record, t.format(v))
		}
		records = append(records, record)
	}
	writer := csv.NewWriter(w)
	if t.Separator == ' ' {
		writer.Comma = '\t' // which keeps empty cells
	} else if t.Separator != 0 {
		writer.Comma = t.Separator
	}
	return writer.WriteAll(records)
}

func (t *Table) format(v float64) string {
	if math.IsNaN(v) {
		return ""
	}
	text := strconv.FormatFloat(v, 'g', -1, 64)
	if point := strings.IndexByte(text, '.'); point >= 0 && len(text)-point == 4 {
		text += "0" // three decimals could be a group of thousands
	}
	if t.DecimalComma {
		return strings.Replace(text, ".", ",", 1)
	}
	return text
}

// asText guards each place where a cell could start, as a spreadsheet may split the row at
// another separator than ours. Control characters become blanks.
func asText(label string) string {
	var text strings.Builder
	atStart := true
	for _, r := range label {
		if unicode.IsControl(r) {
			r = ' '
		}
		if atStart && strings.ContainsRune(formulaStarts, r) {
			text.WriteByte('\'')
		}
		text.WriteRune(r)
		atStart = r == ',' || r == ';' || atStart && (r == ' ' || r == '"')
	}
	return text.String()
}

// label undoes the guard of asText at the start of a cell.
func label(cell string) string {
	if len(cell) > 1 && cell[0] == '\'' && strings.IndexByte(formulaStarts, cell[1]) >= 0 {
		return cell[1:]
	}
	return cell
}
