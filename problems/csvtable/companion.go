package csvtable

import (
	"fmt"
	"slices"
)

// Labels returns the names of the rows of a symmetric table, or else of its columns, or nil.
func (t *Table) Labels() []string {
	if t.RowLabels != nil {
		return t.RowLabels
	}
	return t.ColumnLabels
}

// RowsLike returns the row of t that goes with each row of another symmetric table: the one
// with its label if both have labels, and otherwise the one at its place.
func (t *Table) RowsLike(other *Table) ([]int, error) {
	if t.Values.Rows != other.Values.Rows {
		return nil, fmt.Errorf("%s: the table has order %d, but %s has order %d", t.Name, t.Values.Rows, other.Name, other.Values.Rows)
	}
	own, wanted := t.Labels(), other.Labels()
	byPlace := own == nil || wanted == nil || slices.Equal(own, wanted)
	rows := make([]int, t.Values.Rows)
	for i := range rows {
		if rows[i] = i; byPlace {
			continue
		}
		if rows[i] = slices.Index(own, wanted[i]); rows[i] < 0 || slices.Contains(rows[:i], rows[i]) {
			return nil, fmt.Errorf("%s: no row of its own has the label %s, which row %d of %s has", t.Name, quote(wanted[i]), i+1, other.Name)
		}
	}
	return rows, nil
}
