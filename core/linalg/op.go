package linalg

import (
	"fmt"

	"github.com/labrun-opt/labrun/core/linalg/internal/kernel"
)

// Op says whether a kernel uses a matrix or its transpose.
type Op bool

// The two ways to use a matrix.
const (
	Plain      Op = false
	Transposed Op = true
)

// Kernel names the instruction set in use: "avx512", "avx2", "neon" or "portable".
func Kernel() string { return kernel.Active.String() }

// shape returns the rows and columns of op(m).
func (m *Matrix) shape(op Op) (rows, cols int) {
	if op == Transposed {
		return m.Cols, m.Rows
	}
	return m.Rows, m.Cols
}

// mustBe panics unless op(m) is rows×cols and lies within Data. The assembly relies on it.
func (m *Matrix) mustBe(op Op, rows, cols int) {
	r, c := m.shape(op)
	if r != rows || c != cols {
		panic(fmt.Sprintf("linalg: got a %d×%d matrix, need %d×%d", r, c, rows, cols))
	}
	if r < 0 || c < 0 || r > 0 && c > 0 && (m.Stride < m.Cols || len(m.Data) < (m.Rows-1)*m.Stride+m.Cols) {
		panic(fmt.Sprintf("linalg: a %d×%d matrix of stride %d does not fit %d numbers", m.Rows, m.Cols, m.Stride, len(m.Data)))
	}
}

func (m *Matrix) mustBeSquare() { m.mustBe(Plain, m.Rows, m.Rows) }

// address returns the place of entry (i, j).
func (m *Matrix) address(i, j int) *float64 { return &m.Data[i*m.Stride+j] }

func ceilDiv(a, b int) int { return (a + b - 1) / b }

func roundUp(n, multiple int) int { return ceilDiv(n, multiple) * multiple }

// halve returns where a recursive routine splits order n, so that tiles stay whole.
func halve(n int) int { return roundUp(n/2-kernel.TileMultiple/2, kernel.TileMultiple) }
