// Package table writes a table for a terminal, and as CSV, Markdown and LaTeX. Text stays text in each.
package table

import (
	"cmp"
	"encoding/csv"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/labrun-opt/labrun/internal/text/label"
	"github.com/labrun-opt/labrun/internal/text/safetext"
)

// Table has TextColumns columns that are set flush left, and then columns set flush right.
type Table struct {
	Caption     string
	Header      []string
	TextColumns int
	Rows        [][]Cell
	Labels      map[int]label.Label // shown in place of the header of a column

	// These count columns from the first, and shape the table in LaTeX.
	Sections bool // the first column becomes headings between the rows
	Grouped  int  // so many are given once for the rows that share them
	Keys     int  // so many stand in each part of a table that is split; at least one does
}

// Cell is text or a number. The zero Cell is a missing value.
type Cell struct {
	Shown string
	Exact string      // a number with all its digits; empty for text
	Label label.Label // shown in place of the text, but for CSV
	Bold  bool
}

func (c Cell) label() label.Label {
	if c.Label != nil {
		return c.Label
	}
	return label.Text(c.Shown)
}

// Rounded is the number as it is shown, and +Inf for text.
func (c Cell) Rounded() float64 {
	if x, err := strconv.ParseFloat(c.Shown, 64); err == nil && c.Exact != "" {
		return x
	}
	return math.Inf(1)
}

// Heading returns the cell at the head of a column.
func (t *Table) Heading(j int) Cell { return Cell{Shown: t.Header[j], Label: t.Labels[j]} }

// Text returns a cell of text.
func Text(text string) Cell { return Cell{Shown: text} }

// Count returns a cell with a whole number.
func Count(n int) Cell { return Cell{Shown: strconv.Itoa(n), Exact: strconv.Itoa(n)} }

// Number returns a cell that shows three significant digits, or all those before the point.
func Number(x float64) Cell {
	_, power, _ := strings.Cut(strconv.FormatFloat(x, 'e', 2, 64), "e")
	if exponent, _ := strconv.Atoi(power); -5 < exponent && exponent < 7 {
		return Formatted("%."+strconv.Itoa(max(0, 2-exponent))+"f", x)
	}
	return Formatted("%.2e", x)
}

// Formatted returns a cell that shows a number in a format of package fmt. A number that is not finite is missing.
func Formatted(format string, x float64) Cell {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return Cell{}
	}
	return Cell{Shown: fmt.Sprintf(format, x), Exact: strconv.FormatFloat(x, 'g', -1, 64)}
}

// Add appends a row, which has a cell for each column.
func (t *Table) Add(cells ...Cell) { t.Rows = append(t.Rows, cells) }

// lines returns the header and the rows as they are shown.
func (t *Table) lines(show func(Cell) string) [][]string {
	lines := make([][]string, 1+len(t.Rows))
	for j := range t.Header {
		lines[0] = append(lines[0], show(t.Heading(j)))
	}
	for i, row := range t.Rows {
		for _, cell := range row {
			lines[i+1] = append(lines[i+1], cmp.Or(show(cell), "-"))
		}
	}
	return lines
}

// aligned is lines with the cells of each column padded to one width.
func (t *Table) aligned(show func(Cell) string) [][]string {
	lines, widths := t.lines(show), make([]int, len(t.Header))
	for _, line := range lines {
		for j, cell := range line {
			widths[j] = max(widths[j], utf8.RuneCountInString(cell))
		}
	}
	for _, line := range lines {
		for j, cell := range line {
			if padding := strings.Repeat(" ", widths[j]-utf8.RuneCountInString(cell)); j < t.TextColumns {
				line[j] = cell + padding
			} else {
				line[j] = padding + cell
			}
		}
	}
	return lines
}

// String returns the table for a terminal, without its caption.
func (t *Table) String() string {
	var b strings.Builder
	for _, line := range t.aligned(func(c Cell) string { return safetext.Line(c.label().String()) }) {
		fmt.Fprintln(&b, strings.TrimRight(strings.Join(line, "  "), " "))
	}
	return b.String()
}

// WriteCSV writes numbers with all their digits, and leaves a missing value empty.
func (t *Table) WriteCSV(w io.Writer) error {
	records := make([][]string, 1+len(t.Rows))
	for _, name := range t.Header {
		records[0] = append(records[0], safetext.Cell(name))
	}
	for i, row := range t.Rows {
		for _, cell := range row {
			field := cell.Exact
			if field == "" {
				field = safetext.Cell(cell.Shown)
			}
			records[i+1] = append(records[i+1], field)
		}
	}
	return csv.NewWriter(w).WriteAll(records)
}

// WriteMarkdown writes a table as GitHub knows it, with the caption below.
func (t *Table) WriteMarkdown(w io.Writer) error {
	var b strings.Builder
	for i, line := range t.aligned(markdownCell) {
		fmt.Fprintf(&b, "| %s |\n", strings.Join(line, " | "))
		if i == 0 {
			fmt.Fprintf(&b, "|%s%s\n", strings.Repeat(":--|", t.TextColumns), strings.Repeat("--:|", len(t.Header)-t.TextColumns))
		}
	}
	_, err := fmt.Fprintf(w, "%s\n%s\n", &b, safetext.Markdown(t.Caption))
	return err
}

func markdownCell(c Cell) string {
	text := c.label().Tagged(safetext.Markdown)
	if c.Bold {
		return "**" + text + "**"
	}
	return text
}
