// Package kernel holds the innermost loops of package linalg, in assembly for AVX2,
// AVX-512 and NEON and in Go for all other processors. It checks no bounds: its caller
// does. Strides count numbers, not bytes.
package kernel

import (
	"runtime"
	"unsafe"
)

//go:generate go run -C generate .

// Path is one implementation of the loops.
type Path int

// The paths, from slowest to fastest.
const (
	Portable Path = iota
	AVX2
	AVX512

	NEON = Portable + 1 // on arm64, in place of the two above; it serves only Strip
)

func (p Path) String() string {
	if runtime.GOARCH == "arm64" && p == NEON {
		return "neon"
	}
	return [...]string{"portable", "avx2", "avx512"}[p]
}

// Active is the path in use. Tests may lower it while no kernel runs.
var Active = Best()

// TileRows returns the most rows that a Strip may have.
func TileRows() int {
	if Active == AVX512 {
		return 8
	}
	return 4
}

// TileCols returns the width of the panels in which a Strip reads B.
func TileCols() int { return 3 * TileRows() }

// TileMultiple is a multiple of TileRows and TileCols on every path.
const TileMultiple = 24

func at(p *float64, offset int) *float64 {
	return (*float64)(unsafe.Add(unsafe.Pointer(p), 8*offset))
}
