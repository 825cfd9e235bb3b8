package csvtable

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/labrun-opt/labrun/core/linalg"
)

// Symmetric returns the table as a symmetric matrix, and leaves t as it is. An empty cell takes
// the value of its mirror image, so one triangle is enough; if both are empty they stay NaN.
// Columns are put in the order of the row labels.
// Cells that differ from their mirror images by more than rounding are an error that lists them.
func (t *Table) Symmetric() (*Table, error) {
	s := t.withoutNumbering()
	if s.Values.Rows != s.Values.Cols {
		return nil, fmt.Errorf("%s: the matrix must be square, but it has %d rows and %d columns, from %s to %s",
			t.Name, s.Values.Rows, s.Values.Cols, s.place(0, 0), s.place(s.Values.Rows-1, s.Values.Cols-1))
	}
	s.alignUpperTriangle()
	if err := s.matchLabels(); err != nil {
		return nil, fmt.Errorf("%s: %w", t.Name, err)
	}
	if err := s.mirror(); err != nil {
		return nil, fmt.Errorf("%s: %w", t.Name, err)
	}
	return s, nil
}

// withoutNumbering copies the table. If it is one row or column off square, and the
// first one counts 1, 2, 3 or 0, 1, 2, then that becomes labels.
func (t *Table) withoutNumbering() *Table {
	s, v := *t, t.Values
	firstColumn := make([]float64, v.Rows)
	for i := range firstColumn {
		firstColumn[i] = v.Row(i)[0]
	}
	if labels := numbering(v.Row(0)); v.Rows == v.Cols+1 && t.ColumnLabels == nil && labels != nil {
		v, s.ColumnLabels, s.lines = v.Slice(1, v.Rows, 0, v.Cols), labels, rest(t.lines)
		if t.RowLabels != nil {
			s.Corner, s.RowLabels = t.RowLabels[0], t.RowLabels[1:]
		}
	} else if labels := numbering(firstColumn); v.Cols == v.Rows+1 && t.RowLabels == nil && labels != nil {
		v, s.RowLabels, s.columns = v.Slice(0, v.Rows, 1, v.Cols), labels, rest(t.columns)
		if t.ColumnLabels != nil {
			s.Corner, s.ColumnLabels = t.ColumnLabels[0], t.ColumnLabels[1:]
		}
	}
	s.Values = linalg.NewMatrix(v.Rows, v.Cols)
	for i := range v.Rows {
		copy(s.Values.Row(i), v.Row(i))
	}
	return &s
}

func rest(places []int) []int { return places[min(1, len(places)):] }

// numbering returns nil unless there are several values that count up from 0 or 1.
func numbering(values []float64) (labels []string) {
	if len(values) < 2 || values[0] != 0 && values[0] != 1 {
		return nil
	}
	for k, v := range values {
		if v != values[0]+float64(k) {
			return nil
		}
		labels = append(labels, strconv.Itoa(int(v)))
	}
	return labels
}

// alignUpperTriangle moves rows of n, n-1, ..., 1 numbers to the right, which is where
// they stood before the blanks in front of them were lost.
func (t *Table) alignUpperTriangle() {
	n := t.Values.Rows
	for i := range n {
		for j, v := range t.Values.Row(i) {
			if math.IsNaN(v) != (j >= n-i) {
				return
			}
		}
	}
	for i := range n {
		row := t.Values.Row(i)
		copy(row[i:], row)
		for j := range i {
			row[j] = math.NaN()
		}
	}
}

// matchLabels accepts two different sets of labels, such as names and their abbreviations,
// unless one label heads a row and another row's column.
func (t *Table) matchLabels() error {
	if t.RowLabels == nil || t.ColumnLabels == nil || slices.Equal(t.RowLabels, t.ColumnLabels) {
		return nil
	}
	n, from, clash := t.Values.Rows, make([]int, t.Values.Rows), -1
	for i, name := range t.RowLabels {
		if from[i] = slices.Index(t.ColumnLabels, name); clash < 0 && from[i] >= 0 && t.ColumnLabels[i] != name {
			clash = i
		}
	}
	if clash < 0 {
		return nil
	}
	if slices.Contains(from, -1) || len(slices.Compact(slices.Sorted(slices.Values(from)))) < n {
		if allDigits(strings.Join(t.RowLabels, "")) {
			return nil // two ways of numbering
		}
		return fmt.Errorf("%s labels row %d but column %d, and the rows and columns do not have the same labels", quote(t.RowLabels[clash]), clash+1, from[clash]+1)
	}
	for i := range n {
		copy(t.Values.Row(i), pick(t.Values.Row(i), from))
	}
	if t.ColumnLabels = t.RowLabels; t.columns != nil {
		t.columns = pick(t.columns, from)
	}
	return nil
}

func pick[T any](values []T, places []int) []T {
	picked := make([]T, len(places))
	for k, at := range places {
		picked[k] = values[at]
	}
	return picked
}

func (t *Table) mirror() error {
	const rounding, mostListed = 1e-9, 10
	var faults []string
	pairs, zeroAbove, zeroBelow := 0, true, true
	for i := range t.Values.Rows {
		for j := range i {
			below, above := &t.Values.Row(i)[j], &t.Values.Row(j)[i]
			zeroAbove, zeroBelow = zeroAbove && *above == 0, zeroBelow && *below == 0
			switch {
			case math.IsNaN(*below):
				*below = *above
			case math.IsNaN(*above):
				*above = *below
			case math.Abs(*below-*above) <= rounding*max(1, math.Abs(*below)):
				*below += (*above - *below) / 2
				*above = *below
			default:
				if pairs++; pairs <= mostListed {
					faults = append(faults, fmt.Sprintf("%s is %v, but %s is %v", t.Where(j, i), *above, t.place(i, j), *below))
				}
			}
		}
	}
	if pairs == 0 {
		return nil
	}
	if pairs > mostListed {
		faults = append(faults, fmt.Sprintf("and %d more pairs of cells differ", pairs-mostListed))
	}
	if zeroAbove || zeroBelow {
		faults = append(faults, "one triangle is all zero: if it is not meant, leave its cells empty")
	}
	return fmt.Errorf("the matrix is not symmetric:\n  %s", strings.Join(faults, "\n  "))
}
