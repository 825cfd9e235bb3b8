package sdpa

import (
	"errors"
	"fmt"
	"io"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
)

// Write writes a problem in the sparse form, using none of the reader's liberties.
// Each finite end of a block's bound becomes a block of the file, which is declared
// diagonal if its data are.
func Write(w io.Writer, p *problem.SDP) error {
	if _, err := problem.Check(p); err != nil {
		return err
	}
	for i, c := range p.Cost {
		if !linalg.Finite(c) {
			return fmt.Errorf("cost %d is %g", i+1, c)
		}
	}
	blocks := inequalities(p.Blocks)
	if len(blocks) == 0 {
		return errors.New("an SDPA file needs at least one constraint")
	}
	out := newPrinter(w)
	printHeader(out, p.Cost, blocks)
	for k, q := range blocks {
		for e := range linalg.SparseSym(q.Const.N, q.constant()).Entries {
			e.Val = -e.Val
			out.entry(0, k, e)
		}
		for i, e := range q.Linear.Entries {
			e.Val *= -q.side.Sign
			out.entry(i+1, k, e)
		}
	}
	return out.Flush()
}

func printHeader(out *printer, cost []float64, blocks []inequality) {
	out.integers(len(cost))
	out.endLine()
	out.integers(len(blocks))
	out.endLine()
	for _, q := range blocks {
		if q.isDiagonal() {
			out.integers(-q.Const.N)
		} else {
			out.integers(q.Const.N)
		}
	}
	out.endLine()
	out.floats(cost...)
	out.endLine()
}
