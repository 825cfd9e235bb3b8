package csvtable

import (
	"slices"
	"strings"

	"github.com/labrun-opt/labrun/internal/text/csvfile"
)

// separators are in order of preference: a later one is more likely to be part of a cell.
const separators = "\t;,| "

type row = csvfile.Row

// split cuts the text into cells at the separator that Excel's "sep=" line names, or
// else at the first that makes a table of much of it.
func split(text string) ([]row, rune, error) {
	if first, _, _ := strings.Cut(text, "\n"); strings.HasPrefix(strings.ToLower(strings.TrimPrefix(first, `"`)), "sep=") {
		if _, named, _ := strings.Cut(first, "="); named != "" && strings.Contains(separators, named[:1]) {
			rows, err := splitAt(text[len(first):], rune(named[0]))
			return rows, rune(named[0]), err
		}
	}
	chosen := chooseSeparator(text)
	rows, err := splitAt(text, chosen)
	return rows, chosen, err
}

func chooseSeparator(text string) rune {
	const sampleSize = 1 << 20
	sample := text[:min(len(text), sampleSize)]
	var scores [len(separators)]int
	for k, separator := range separators {
		if strings.ContainsRune(sample, separator) {
			rows, _ := splitAt(sample, separator) // the rows before a fault still count
			scores[k] = digitsInTable(rows)
		}
	}
	best := slices.Max(scores[:])
	for k, separator := range separators {
		if 2*scores[k] > best || best == 0 && separator != ' ' && strings.ContainsRune(sample, separator) {
			return separator
		}
	}
	return ','
}

// digitsInTable counts the digits in rows of several cells, most of which are numbers.
func digitsInTable(rows []row) (digits int) {
	for _, r := range rows {
		numbers, texts := count(r.Cells[1:])
		if numbers <= texts {
			continue
		}
		for _, cell := range r.Cells {
			for _, c := range []byte(cell) {
				if isDigit(c) {
					digits++
				}
			}
		}
	}
	return digits
}

func splitAt(text string, separator rune) ([]row, error) {
	return csvfile.Split(text, separator, cellLimit(strings.Count(text, "\n")))
}
