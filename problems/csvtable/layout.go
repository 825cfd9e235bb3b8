package csvtable

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/labrun-opt/labrun/internal/text/csvfile"
)

// layOut finds the labels, and returns the rows of numbers without them.
func (t *Table) layOut(rows []row) ([]row, error) {
	rows = slices.DeleteFunc(rows, func(r row) bool {
		comment := t.isComment(r)
		if comment {
			t.SkippedLines = append(t.SkippedLines, r.Line)
		}
		return comment
	})
	first, end, err := findNumbers(rows)
	if err != nil {
		return nil, err
	}
	header := findHeader(rows, first, end)
	if _, right := extent(rows[first:end]); header >= 0 && t.Separator == ' ' && len(rows[header].Cells) > right+1 {
		header = -1 // the words of a title
	}
	if header == first {
		first++
	}
	var labels row
	if header >= 0 {
		labels = rows[header]
		// A triangle without its diagonal has a first or last row that is only a label.
		isLabelled := func(k int) bool { return slices.Contains(labels.Cells, firstCell(rows[k])) }
		for first-1 > header && isLabelled(first-1) {
			first--
		}
		for end < len(rows) && isLabelled(end) && !isHeading(rows[end]) {
			end++
		}
	}
	for k, r := range rows {
		if k != header && (k < first || k >= end) {
			t.SkippedLines = append(t.SkippedLines, r.Line)
		}
	}
	slices.Sort(t.SkippedLines)
	names := t.cutRemarks(&labels, rows[first:end], rows[end:])
	body, err := t.takeLabels(labels, rows[first:end])
	if t.RowLabels == nil {
		t.RowLabels = names
	}
	return body, err
}

// cutRemarks cuts the columns of words off the right of a table with a header. If one
// repeats the header, it returns that as labels for the rows.
func (t *Table) cutRemarks(header *row, body, below []row) (names []string) {
	for last := len(header.Cells) - 1; last > indent(*header) && isRemarks(body, last); last-- {
		if len(below) > 0 && below[0].Cell(last) != "" {
			break // a last row and column with words for their missing values
		}
		var cells []string
		for i, r := range body {
			cells, body[i].Cells = append(cells, label(r.Cell(last))), r.Cells[:min(last, len(r.Cells))]
		}
		if header.Cells = header.Cells[:last]; slices.ContainsFunc(cells, func(name string) bool { return !slices.Contains(header.Cells, name) }) {
			t.SkippedColumns = slices.Insert(t.SkippedColumns, 0, last+1)
		} else {
			names = cells
		}
	}
	return names
}

// isRemarks reports whether a column is the last of the rows, and holds words but no
// numbers and no errors such as #DIV/0!. Each row must have something before it.
func isRemarks(body []row, column int) (words bool) {
	for _, r := range body {
		cell := r.Cell(column)
		if first, _ := utf8.DecodeRuneInString(cell); len(r.Cells) > column+1 || indent(r) >= column || !unicode.IsLetter(first) && !isMissing(cell) {
			return false
		}
		words = words || isText(cell)
	}
	return words && len(body) > 1
}

// isComment tells a remark from a label such as "#1" and from "#N/A".
func (t *Table) isComment(r row) bool {
	return strings.HasPrefix(r.Cells[0], "# ") && len(r.Cells) == 1 || r.Cells[0] == "#" && t.Separator == ' '
}

// findNumbers returns the longest run of rows with numbers. A lone number outside it, such
// as a year, is part of a title or a note; more would be data that is lost.
func findNumbers(rows []row) (first, end int, err error) {
	numbers := make([]int, len(rows))
	most, start, sum := 0, 0, 0
	for k, r := range rows {
		if numbers[k], _ = count(r.Cells); numbers[k] == 0 && !isGap(r) {
			start, sum = k+1, 0
		} else if sum += numbers[k]; sum > most || sum == most && start == first {
			most, first, end = sum, start, k+1
		}
	}
	if most == 0 {
		return 0, 0, errors.New("found no table of numbers")
	}
	narrow := slices.Max(numbers[first:end]) == 1
	for k, r := range rows {
		if (k < first || k >= end) && (numbers[k] > 1 || numbers[k] == 1 && narrow) && !isHeading(r) {
			between := end
			if k < first {
				between = first - 1
			}
			return 0, 0, fmt.Errorf("line %d: %s stands between the numbers of line %d and line %d; a file holds one table, with a number in each cell",
				rows[between].Line, quote(firstCell(rows[between])), r.Line, rows[first].Line)
		}
	}
	return first, end, nil
}

// isGap reports whether all the values of a row are marked as missing.
func isGap(r row) bool {
	_, texts := count(r.Cells[1:])
	return texts == 0 && (len(r.Cells) > 1 || isMissing(r.Cells[0]))
}

// isHeading reports whether a row has several texts, and more texts than numbers.
func isHeading(r row) bool {
	numbers, texts := count(r.Cells)
	return texts > max(numbers, 1)
}

// findHeader returns the row of column labels, or -1.
func findHeader(rows []row, first, end int) int {
	body := rows[first:end]
	left, right := extent(body)
	if len(body) > 1 && isNumericHeader(body, left) {
		return first
	}
	// A row label and the corner above it may be absent, so one cell fewer is enough.
	least := right - left
	if hasTextAt(body, left) {
		least--
	}
	for k := first - 1; k >= 0; k-- {
		if filled := len(rows[k].Cells) - indent(rows[k]); filled >= least || filled == least-1 && indent(rows[k]) == left+1 {
			return k
		}
		if len(rows[k].Cells) > left+1 {
			break
		}
	}
	return -1
}

// isNumericHeader reports whether the first row with numbers holds labels, such as years.
func isNumericHeader(body []row, left int) bool {
	top, next := body[0], body[1]
	switch corner := top.Cell(left); {
	case isHeading(top):
		return !isHeading(next)
	case len(top.Cells) <= left+1 || !couldBeLabels(top.Cells[left+1:]):
		return false
	case corner == "":
		// Not so a matrix with an empty diagonal.
		return next.Cell(left) != "" && (!isMissing(next.Cell(left+1)) || isText(next.Cell(left)))
	default:
		return isText(corner) && repeatsHeader(top, body[1:], left)
	}
}

// couldBeLabels tells names, years and 0, 1 from correlations. The first row of any symmetric
// matrix repeats its first column, as labels do, so a slip in its first cell must not hide it.
func couldBeLabels(cells []string) bool {
	return slices.Equal(cells, []string{"0", "1"}) || slices.ContainsFunc(cells, func(cell string) bool {
		value, ok := number(strings.Replace(cell, ",", ".", 1), '.')
		return ok && value > 1 || isText(cell)
	})
}

// repeatsHeader reports whether a column holds the labels that follow it in the header.
func repeatsHeader(header row, body []row, column int) bool {
	return column < len(header.Cells) &&
		slices.EqualFunc(header.Cells[column+1:], body, func(name string, r row) bool { return name == r.Cell(column) })
}

// takeLabels cuts the labels and the empty margin off the rows. header has no cells if there is none.
func (t *Table) takeLabels(header row, body []row) ([]row, error) {
	left, right := extent(body)
	hasHeader := len(header.Cells) > 0
	if hasHeader {
		left = min(left, indent(header))
	}
	labelled := hasTextAt(body, left) || hasHeader && right > left+1 &&
		(header.Cell(left) == "" || len(header.Cells) == right-1 || repeatsHeader(header, body, left))
	if labelled {
		for _, r := range body {
			t.RowLabels = append(t.RowLabels, label(r.Cell(left)))
		}
		// R leaves out the corner.
		if corner := header.Cell(left); corner != "" && (len(header.Cells) == right-1 || corner == body[0].Cell(left)) {
			header.Cells = slices.Insert(header.Cells, left, "")
		}
		t.Corner = label(header.Cell(left))
		left++
	}
	right = max(right, len(header.Cells))
	if right <= left {
		return nil, errors.New("found no table of numbers")
	}
	if limit := cellLimit(len(body)); right-left > limit/len(body) {
		return nil, csvfile.TooManyCells(limit)
	}
	for j := left; j < right; j++ {
		if t.columns = append(t.columns, j+1); hasHeader {
			t.ColumnLabels = append(t.ColumnLabels, label(header.Cell(j)))
		}
	}
	for i, r := range body {
		t.lines = append(t.lines, r.Line)
		body[i].Cells = r.Cells[min(left, len(r.Cells)):]
	}
	return body, nil
}

// hasTextAt reports whether a column holds labels rather than numbers with a slip among them.
func hasTextAt(rows []row, column int) bool {
	cells := make([]string, len(rows))
	for i, r := range rows {
		cells[i] = r.Cell(column)
	}
	numbers, texts := count(cells)
	return texts > 0 && texts >= numbers
}

// extent returns the columns [left, right) that the rows use.
func extent(rows []row) (left, right int) {
	left = indent(rows[0])
	for _, r := range rows {
		left, right = min(left, indent(r)), max(right, len(r.Cells))
	}
	return left, right
}

func indent(r row) int {
	return slices.IndexFunc(r.Cells, func(cell string) bool { return cell != "" })
}

func firstCell(r row) string { return r.Cells[indent(r)] }
