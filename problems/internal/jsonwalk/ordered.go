package jsonwalk

import (
	"bytes"
	"strconv"

	"github.com/labrun-opt/labrun/core/linalg"
)

// orderedEntries is a shortcut for Entries, many times faster than tokens. It reads a
// well-formed array as labrun writes it: no blanks, and the upper triangle by rows. For
// anything else it reports false, and the long way finds the entries or the mistake.
func orderedEntries(text []byte, order int) (entries []linalg.Entry, ok bool) {
	lastRow, lastCol := 0, 0
	for opening := "[["; ; opening = ",[" {
		if text, ok = bytes.CutPrefix(text, []byte(opening)); !ok {
			return entries, bytes.HasPrefix(text, []byte("]"))
		}
		var entry []byte
		entry, text, _ = bytes.Cut(text, []byte("]"))
		first, entry, _ := bytes.Cut(entry, []byte(","))
		second, third, _ := bytes.Cut(entry, []byte(","))
		row, badRow := strconv.Atoi(string(first))
		col, badCol := strconv.Atoi(string(second))
		value, badValue := strconv.ParseFloat(string(third), 64)
		ascends := row > lastRow || row == lastRow && col > lastCol
		if badRow != nil || badCol != nil || badValue != nil || row < 1 || row > col || col > order || !ascends {
			return nil, false
		}
		entries = append(entries, linalg.Entry{Row: int32(col - 1), Col: int32(row - 1), Val: value})
		lastRow, lastCol = row, col
	}
}
