// Package soljson reads and writes the solution of any problem as JSON, in the
// format that docs/formats.md describes.
package soljson

import (
	"encoding/json"
	"io"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
)

// A change of the format raises the version; Parse must keep reading the older ones.
const (
	formatName = "labrun-solution"
	version    = 1
)

type document struct {
	Format      string    `json:"format"`
	Version     int       `json:"version"`
	X           []float64 `json:"x"`
	Bounds      []float64 `json:"bound_multipliers,omitempty"`
	Constraints []float64 `json:"constraint_multipliers,omitempty"`
	Blocks      []block   `json:"block_multipliers,omitempty"`
}

type block struct {
	Lower *matrix `json:"lower,omitempty"`
	Upper *matrix `json:"upper,omitempty"`
}

// matrix lists the nonzeros of an upper triangle as row, column and value, from 1.
type matrix struct {
	Order   int          `json:"order"`
	Entries [][3]float64 `json:"entries"`
}

// Write writes a solution whose numbers are all finite. They read back exactly.
func Write(w io.Writer, s problem.Solution) error {
	d := document{Format: formatName, Version: version, X: s.X, Bounds: s.Bounds, Constraints: s.Constraints}
	for _, b := range s.Blocks {
		d.Blocks = append(d.Blocks, block{Lower: listEntries(b.Lower), Upper: listEntries(b.Upper)})
	}
	return json.NewEncoder(w).Encode(d)
}

func listEntries(s linalg.Sym) *matrix {
	if s.N == 0 {
		return nil
	}
	m := &matrix{Order: s.N, Entries: [][3]float64{}}
	for e := range s.Entries {
		if e.Val != 0 {
			m.Entries = append(m.Entries, [3]float64{float64(e.Col + 1), float64(e.Row + 1), e.Val})
		}
	}
	return m
}
