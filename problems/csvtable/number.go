package csvtable

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/internal/text/csvfile"
)

var missingWords = []string{"", "-", "--", "–", "—", ".", "na", "n/a", "#n/a", "nan", "null", "none", `\n`}

func isMissing(cell string) bool {
	return slices.ContainsFunc(missingWords, func(word string) bool { return strings.EqualFold(word, cell) })
}

// isPlain reports whether a cell is a finite number with a decimal point as programs write it, such as -0.5 or 1.5e-07.
// Large tables consist of those, so they are passed by the slower rules.
func isPlain(cell string) bool {
	const longest, longestExponent = 100, 2 // digits that cannot overflow
	whole, rest := cutDigits(strings.TrimPrefix(cell, "-"))
	fraction := 0
	if rest != "" && rest[0] == '.' {
		fraction, rest = cutDigits(rest[1:])
	}
	if len(rest) > 2 && (rest[0] == 'e' || rest[0] == 'E') && (rest[1] == '-' || rest[1] == '+') && len(rest) <= 2+longestExponent {
		_, rest = cutDigits(rest[2:])
	}
	return rest == "" && whole+fraction > 0 && whole <= longest
}

func cutDigits(text string) (digits int, rest string) {
	for digits < len(text) && isDigit(text[digits]) {
		digits++
	}
	return digits, text[digits:]
}

func isNumber(cell string) bool {
	if isPlain(cell) {
		return true
	}
	_, byPoint := number(cell, '.')
	if byPoint {
		return true
	}
	_, byComma := number(cell, ',')
	return byComma
}

func isText(cell string) bool { return !isMissing(cell) && !isNumber(cell) }

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

// count counts the cells that are numbers and those that are text.
func count(cells []string) (numbers, texts int) {
	for _, cell := range cells {
		if isNumber(cell) {
			numbers++
		} else if !isMissing(cell) {
			texts++
		}
	}
	return numbers, texts
}

// number reads a finite number with the given decimal mark. It may have groups of thousands,
// a percent sign, a typographic minus, or an accountant's parentheses for the minus.
func number(cell string, mark byte) (float64, bool) {
	if cell == "" {
		return 0, false
	}
	if mark == '.' && isPlain(cell) {
		value, err := strconv.ParseFloat(cell, 64)
		return value, err == nil
	}
	cell = strings.TrimPrefix(cell, "'") // how a spreadsheet marks a number kept as text
	sign, cell := cutSign(cell)
	cell, percent := strings.CutSuffix(cell, "%")
	cell = strings.TrimRightFunc(cell, csvfile.IsBlank)
	exponent := ""
	if at := strings.IndexAny(cell, "eE"); at >= 0 {
		cell, exponent = cell[:at], strings.Replace(cell[at:], "−", "-", 1)
	}
	whole, fraction, _ := strings.Cut(cell, string(mark))
	if whole = ungroup(whole); whole+fraction == "" || !allDigits(whole) || !allDigits(fraction) || strings.HasSuffix(cell, ",") {
		return 0, false
	}
	if percent && exponent == "" {
		exponent, percent = "e-2", false // exact, unlike a division
	}
	value, err := strconv.ParseFloat(whole+"."+fraction+exponent, 64)
	if percent {
		value /= 100
	}
	return sign * value, err == nil
}

func cutSign(cell string) (float64, string) {
	if strings.HasPrefix(cell, "(") && strings.HasSuffix(cell, ")") {
		return -1, cell[1 : len(cell)-1]
	}
	for _, minus := range []string{"-", "−", "–"} {
		if rest, found := strings.CutPrefix(cell, minus); found {
			return -1, rest
		}
	}
	return 1, strings.TrimPrefix(cell, "+")
}

// ungroup removes the marks between groups of three digits. It returns anything else as it is.
func ungroup(whole string) string {
	at := strings.IndexAny(whole, ".,'’ \u00a0\u202f")
	if at < 1 || at > 3 || whole[0] == '0' {
		return whole
	}
	groups := strings.Split(whole, string([]rune(whole[at:])[0]))
	if slices.ContainsFunc(groups[1:], func(group string) bool { return len(group) != 3 }) {
		return whole
	}
	return strings.Join(groups, "")
}

func allDigits(text string) bool {
	digits, _ := cutDigits(text)
	return digits == len(text)
}

// readNumbers fills Values. One decimal mark holds for the whole table.
func (t *Table) readNumbers(body []row) error {
	mark, err := t.decimalMark(body)
	if err != nil {
		return err
	}
	t.DecimalComma = mark == ','
	t.Values = linalg.NewMatrix(len(body), len(t.columns))
	for i, r := range body {
		for j := range t.columns {
			value, ok := number(r.Cell(j), mark)
			if !ok {
				value = math.NaN()
			}
			t.Values.Row(i)[j] = value
		}
	}
	return nil
}

// decimalMark also refuses a cell that is no number by either mark.
func (t *Table) decimalMark(body []row) (byte, error) {
	var point, comma, either, doubtful string // the first cell of each kind
	for i, r := range body {
		for j, cell := range r.Cells {
			if point != "" && isPlain(cell) {
				continue
			}
			asPoint, byPoint := number(cell, '.')
			asComma, byComma := number(cell, ',')
			var first *string
			switch {
			case isMissing(cell) || byPoint && byComma && asPoint == asComma:
				continue
			case byPoint && byComma && t.isUsual(cell):
				first = &either
			case byPoint && byComma:
				first = &doubtful
			case byPoint:
				first = &point
			case byComma:
				first = &comma
			default:
				return 0, fmt.Errorf("%s: %s is not a finite number", t.Where(i, j), quote(cell))
			}
			if *first == "" {
				*first = fmt.Sprintf("%s: %s", t.Where(i, j), quote(cell))
			}
		}
	}
	switch {
	case point != "" && comma != "":
		return 0, fmt.Errorf("%s has a decimal comma, but %s has a decimal point; use one of them", comma, point)
	case point != "":
		return '.', nil
	case comma != "":
		return ',', nil
	case doubtful != "":
		return 0, fmt.Errorf("%s may have a decimal mark or a group of thousands; save the numbers without groups, or with another number of decimals", doubtful)
	case either != "" && t.Separator == ';':
		return ',', nil
	}
	return '.', nil
}

// isUsual reports whether a cell such as 1,234 has the decimal mark that goes with the separator.
func (t *Table) isUsual(cell string) bool { return strings.Contains(cell, ",") == (t.Separator == ';') }
