package sdpa

import (
	"bufio"
	"io"
	"strconv"

	"github.com/labrun-opt/labrun/core/linalg"
)

// printer writes numbers in the shortest form that reads back exactly.
// Flush reports the first error.
type printer struct {
	*bufio.Writer
	line []byte
}

func newPrinter(w io.Writer) *printer { return &printer{Writer: bufio.NewWriterSize(w, 1<<16)} }

func (p *printer) integers(values ...int) {
	for _, v := range values {
		p.line = append(strconv.AppendInt(p.line, int64(v), 10), ' ')
	}
}

func (p *printer) floats(values ...float64) {
	for _, v := range values {
		p.line = append(strconv.AppendFloat(p.line, v, 'g', -1, 64), ' ')
	}
}

// endLine needs at least one number on the line.
func (p *printer) endLine() {
	p.line[len(p.line)-1] = '\n'
	_, _ = p.Write(p.line)
	p.line = p.line[:0]
}

// entry writes a lower-triangle entry as its mirror image, unless it is zero.
// The block counts from 0.
func (p *printer) entry(matrix, block int, e linalg.Entry) {
	if e.Val != 0 {
		p.integers(matrix, block+1, int(e.Col)+1, int(e.Row)+1)
		p.floats(e.Val)
		p.endLine()
	}
}
