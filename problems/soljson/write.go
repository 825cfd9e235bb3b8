// Package soljson reads and writes the solution of any problem as JSON, in the
// format that docs/formats.md describes.
package soljson

import (
	"bufio"
	"fmt"
	"io"
	"strconv"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
)

// A change of the format raises the version; Parse must keep reading the older ones.
// A file declares the least version that holds it, so that older programs read what they can.
const (
	formatName                  = "labrun-solution"
	plainVersion, factorVersion = 1, 2
)

// Write writes a solution whose numbers are all finite. They read back exactly.
func Write(w io.Writer, s problem.Solution) error {
	out := &writer{out: bufio.NewWriterSize(w, 1<<16)}
	version := plainVersion
	if s.LargestFactored() > 0 {
		version = factorVersion
	}
	out.text(`{"format":"` + formatName + `","version":` + strconv.Itoa(version))
	out.vector("x", s.X)
	if len(s.Bounds) > 0 {
		out.vector("bound_multipliers", s.Bounds)
	}
	if len(s.Constraints) > 0 {
		out.vector("constraint_multipliers", s.Constraints)
	}
	if len(s.Blocks) > 0 {
		out.blocks(s.Blocks)
	}
	out.text("}\n")
	if out.err != nil {
		return out.err
	}
	return out.out.Flush()
}

// writer streams the text, as encoding/json would first copy each dense multiplier twice.
type writer struct {
	out     *bufio.Writer // keeps its first error for Flush
	indices []string      // "1,", "2," and so on
	err     error
}

func (w *writer) text(s string) { _, _ = w.out.WriteString(s) }

func (w *writer) appendNumber(text []byte, v float64) []byte {
	if !linalg.Finite(v) {
		w.err = fmt.Errorf("JSON has no number %v", v)
	}
	return strconv.AppendFloat(text, v, 'g', -1, 64)
}

func (w *writer) vector(key string, values []float64) {
	w.text(`,"` + key + `":`)
	w.numbers(values)
}

func (w *writer) numbers(values []float64) {
	w.text("[")
	separator := ""
	for _, v := range values {
		_, _ = w.out.Write(w.appendNumber(append(w.out.AvailableBuffer(), separator...), v))
		separator = ","
	}
	w.text("]")
}

func (w *writer) blocks(blocks []problem.BlockMultipliers) {
	opening := `,"block_multipliers":[{`
	for _, b := range blocks {
		w.text(opening)
		w.matrix("lower", b.Lower)
		if b.Lower.N > 0 && b.Upper.N > 0 {
			w.text(",")
		}
		w.matrix("upper", b.Upper)
		opening = "},{"
	}
	w.text("}]")
}

// matrix lists the nonzeros of the upper triangle as row, column and value, from 1, or else the rows of the factor.
func (w *writer) matrix(key string, s linalg.Sym) {
	if s.N == 0 {
		return
	}
	if s.IsFactored() {
		opening := `"` + key + `":{"order":` + strconv.Itoa(s.N) + `,"factor":[`
		for i := range s.N {
			w.text(opening)
			w.numbers(s.Factor().Row(i))
			opening = ","
		}
		w.text("]}")
		return
	}
	for len(w.indices) < s.N {
		w.indices = append(w.indices, strconv.Itoa(len(w.indices)+1)+",")
	}
	w.text(`"` + key + `":{"order":` + w.indices[s.N-1] + `"entries":[`)
	opening := "["
	for e := range s.Entries {
		if e.Val != 0 {
			text := append(w.out.AvailableBuffer(), opening...)
			text = append(append(text, w.indices[e.Col]...), w.indices[e.Row]...)
			_, _ = w.out.Write(append(w.appendNumber(text, e.Val), ']'))
			opening = ",["
		}
	}
	w.text("]}")
}
