// Package ampl reads problems in AMPL's .nl format and writes the .sol reply.
// docs/ampl.md says what is read and what is refused.
package ampl

import (
	"bytes"
	"fmt"

	"github.com/labrun-opt/labrun/problems/textfile"
)

// Open reads a .nl file, text or binary, gzipped or not, with the names in the .row
// and .col files beside it. Errors name the file. Bounds that allow no value give a
// *BoundsError.
func Open(path string) (*Problem, error) {
	data, err := textfile.ReadRaw(path)
	if err == nil && needsDecoding(data) {
		data, err = textfile.Read(path)
	}
	if err != nil {
		return nil, err
	}
	m, err := parse(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	if err := m.readNames(path); err != nil {
		return nil, err
	}
	return m.problem(path)
}

// needsDecoding reports whether data is neither a binary .nl file nor a text one
// that can be read as it is.
func needsDecoding(data []byte) bool {
	switch {
	case len(data) == 0 || bytes.ContainsAny(data[:1], "bBzZhH"):
		return false
	case data[0] != 'g' && data[0] != 'G':
		return true
	}
	const dosEndOfFile = 0x1a
	return bytes.IndexByte(data, 0) >= 0 || bytes.IndexByte(data, '\n') < 0 || data[len(data)-1] == dosEndOfFile
}
