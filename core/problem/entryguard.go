package problem

import (
	"fmt"

	"github.com/labrun-opt/labrun/core/linalg"
)

// entryGuard checks the entries that a callback gives for a symmetric matrix. An AddEntry
// cannot fail, so the guard keeps the first fault until the callback has returned.
type entryGuard struct{ err error }

func (g *entryGuard) refuse(row, col int, reason string) {
	if g.err == nil {
		g.err = fmt.Errorf("entry (%d, %d) is %s", row, col, reason)
	}
}

func (g *entryGuard) inLowerTriangle(order, row, col int) bool {
	switch {
	case min(row, col) < 0 || max(row, col) >= order:
		g.refuse(row, col, fmt.Sprintf("outside a matrix of order %d", order))
	case row < col:
		g.refuse(row, col, "above the diagonal; give only the lower triangle")
	default:
		return true
	}
	return false
}

// adder returns the AddEntry that adds weight times its values to sum.
func (g *entryGuard) adder(sum linalg.Sym, weight float64) AddEntry {
	return func(row, col int, value float64) {
		if !g.inLowerTriangle(sum.N, row, col) {
			return
		}
		if sum.IsDense() {
			sum.Val[row*sum.N+col] += weight * value
			sum.Val[col*sum.N+row] = sum.Val[row*sum.N+col]
		} else if at := findInColumn(sum.Ptr, sum.Row, row, col); at >= 0 {
			sum.Val[at] += weight * value
		} else {
			g.refuse(row, col, "outside the declared pattern")
		}
	}
}

// findInBlock returns the place of an entry of matrix k of the block's Nonlinear, or -1.
func (g *entryGuard) findInBlock(b *Block, k, row, col int) int {
	if !g.inLowerTriangle(b.Const.N, row, col) {
		return -1
	}
	at := findInStack(b.Nonlinear, k, row, col)
	if at < 0 {
		g.refuse(row, col, fmt.Sprintf("outside the pattern declared for variable %d", b.Nonlinear.Var[k]))
	}
	return at
}
