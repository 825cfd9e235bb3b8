package matdiff

import (
	"slices"

	"github.com/labrun-opt/labrun/core/linalg"
)

// port is an operand or the result of an operation.
type port struct {
	value   linalg.Matrix
	adjoint linalg.Matrix // the derivative of the weighted sum by the value
	places  []int32       // the slots or atoms of the entries; nil if none varies

	// A sweep brings the derivative of an operand's value and of the result's adjoint in,
	// and takes that of an operand's adjoint and of the result's value out.
	in  []linalg.Entry
	out *sparseVector
}

// ports holds the matrices of y = f(a, b).
type ports struct {
	a, b, y port
	*scratch
}

func (p *ports) operand(k int) *port {
	if k == 0 {
		return &p.a
	}
	return &p.b
}

// factor is a matrix or its transpose. The zero value is an identity.
type factor struct {
	linalg.Matrix
	op linalg.Op
}

var identity factor

func plain(m linalg.Matrix) factor      { return factor{m, linalg.Plain} }
func transposed(m linalg.Matrix) factor { return factor{m, linalg.Transposed} }

func (f factor) isIdentity() bool { return f.Data == nil }

// scratch is the workspace that the operations of one evaluator share.
type scratch struct {
	rows, cols                    indexSet
	middle, left, right, products []float64
}

// indexSet numbers the indices that it is shown, in the order of first sight.
type indexSet struct {
	members []int32
	number  []int32 // by index: one more than its place in members
}

func (s *indexSet) reset() {
	for _, i := range s.members {
		s.number[i] = 0
	}
	s.members = s.members[:0]
}

func (s *indexSet) add(i int32) {
	if int(i) >= len(s.number) {
		s.number = append(s.number, make([]int32, int(i)+1-len(s.number))...)
	}
	if s.number[i] == 0 {
		s.members = append(s.members, i)
		s.number[i] = int32(len(s.members))
	}
}

// matrixIn returns a matrix with any content.
func matrixIn(buffer *[]float64, rows, cols int) linalg.Matrix {
	*buffer = slices.Grow((*buffer)[:0], rows*cols)[:rows*cols]
	return linalg.View(rows, cols, *buffer)
}

// sandwich sends alpha·left·op(d)·right out of dst. It costs what the rows and columns
// in which d has entries make it cost: O(n²) for one entry between matrices of order n.
func (s *scratch) sandwich(dst *port, alpha float64, left factor, d []linalg.Entry, op linalg.Op, right factor) {
	if len(d) == 0 || dst.places == nil {
		return
	}
	m, rows, cols := s.compact(alpha, d, op), s.rows.members, s.cols.members
	free, used := &s.products, &s.middle
	applyLeft := func() {
		if !left.isIdentity() {
			l := pick(&s.left, factor{left.Matrix, !left.op}, rows)
			product := matrixIn(free, l.Cols, m.Cols)
			linalg.Gemm(1, l, linalg.Transposed, m, linalg.Plain, 0, product)
			m, rows, left, free, used = product, nil, identity, used, free
		}
	}
	// The side that is applied last has the smaller inner dimension.
	if len(rows) >= len(cols) {
		applyLeft()
	}
	if !right.isIdentity() {
		r := pick(&s.right, right, cols)
		product := matrixIn(free, m.Rows, r.Cols)
		linalg.Gemm(1, m, linalg.Plain, r, linalg.Plain, 0, product)
		m, cols, free, used = product, nil, used, free
	}
	applyLeft()
	dst.send(1, m, rows, cols)
}

// compact returns alpha·op(d) without its empty rows and columns, and leaves the others
// in s.rows and s.cols.
func (s *scratch) compact(alpha float64, d []linalg.Entry, op linalg.Op) linalg.Matrix {
	s.rows.reset()
	s.cols.reset()
	byRow, byCol := &s.rows, &s.cols
	if op == linalg.Transposed {
		byRow, byCol = byCol, byRow
	}
	for _, e := range d {
		byRow.add(e.Row)
		byCol.add(e.Col)
	}
	m := matrixIn(&s.middle, len(s.rows.members), len(s.cols.members))
	clear(m.Data)
	for _, e := range d {
		i, j := byRow.number[e.Row]-1, byCol.number[e.Col]-1
		if op == linalg.Transposed {
			i, j = j, i
		}
		m.Data[int(i)*m.Cols+int(j)] = alpha * e.Val
	}
	return m
}

// pick returns the listed rows of f.
func pick(buffer *[]float64, f factor, rows []int32) linalg.Matrix {
	if f.op == linalg.Plain {
		picked := matrixIn(buffer, len(rows), f.Cols)
		for k, i := range rows {
			copy(picked.Row(k), f.Row(int(i)))
		}
		return picked
	}
	picked := matrixIn(buffer, len(rows), f.Rows)
	for k, j := range rows {
		row := picked.Row(k)
		for i := range row {
			row[i] = f.Data[i*f.Stride+int(j)]
		}
	}
	return picked
}

// send adds alpha·m to the listed rows and columns of what goes out. A nil list means all.
func (p *port) send(alpha float64, m linalg.Matrix, rows, cols []int32) {
	width := p.value.Cols
	for k := range m.Rows {
		i := k
		if rows != nil {
			i = int(rows[k])
		}
		places := p.places[i*width : (i+1)*width]
		for j, v := range m.Row(k) {
			if cols != nil {
				j = int(cols[j])
			}
			if place := places[j]; place != constant {
				p.out.add(place, alpha*v)
			}
		}
	}
}
