// Package safetext keeps names that users chose from being taken for anything but text.
package safetext

import (
	"crypto/sha256"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// Line replaces what a terminal would obey rather than show, such as escapes, line
// ends and changes of direction, by Go's escape sequences.
func Line(text string) string {
	if !strings.ContainsFunc(text, func(r rune) bool { return r < ' ' || r > '~' }) {
		return text
	}
	var b strings.Builder
	for _, r := range text {
		if unicode.IsGraphic(r) {
			b.WriteRune(r)
		} else {
			b.WriteString(strings.Trim(strconv.QuoteRune(r), "'"))
		}
	}
	return b.String()
}

// Cell is Line for a cell of CSV. It puts an apostrophe before what a spreadsheet
// would take for a formula, also if it splits the row at semicolons.
func Cell(text string) string {
	pieces := strings.Split(Line(text), ";")
	for i, piece := range pieces {
		if strings.IndexAny(strings.TrimLeft(piece, ` "`), "=+-@") == 0 {
			pieces[i] = "'" + piece
		}
	}
	return strings.Join(pieces, ";")
}

const longestFileName = 60

// FileName returns one path element that is valid on every system. A name that is
// not such already gets "~" and a hash, so different names stay different.
func FileName(name string) string {
	plain := strings.Map(func(r rune) rune {
		if r < unicode.MaxASCII && (unicode.IsLetter(r) || unicode.IsDigit(r)) || strings.ContainsRune("-_.", r) {
			return r
		}
		return '_'
	}, name)
	plain = strings.Trim(plain[:min(len(plain), longestFileName)], ".-")
	if isDevice(plain) {
		plain = "_" + plain
	}
	if plain == name && name != "" {
		return name
	}
	hash := sha256.Sum256([]byte(name))
	return fmt.Sprintf("%s~%x", plain, hash[:6])
}

// isDevice reports whether Windows reserves the name.
func isDevice(name string) bool {
	stem, _, _ := strings.Cut(strings.ToLower(name), ".")
	if len(stem) == 4 && unicode.IsDigit(rune(stem[3])) {
		return stem[:3] == "com" || stem[:3] == "lpt"
	}
	return slices.Contains([]string{"con", "prn", "aux", "nul"}, stem)
}
