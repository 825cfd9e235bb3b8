package linalg

import (
	"github.com/labrun-opt/labrun/core/internal/parallel"
	"github.com/labrun-opt/labrun/core/linalg/internal/kernel"
)

// SolveLeft sets b to op(L)⁻¹·b, where L is the lower triangle of l.
func SolveLeft(l Matrix, op Op, b Matrix) {
	s := triangularSystem{l: l, op: op, x: b, opX: Plain}
	s.run()
}

// SolveRight sets b to b·op(L)⁻¹, where L is the lower triangle of l.
func SolveRight(l Matrix, op Op, b Matrix) {
	s := triangularSystem{l: l, op: !op, x: b, opX: Transposed}
	s.run()
}

// Up to this order a system is solved by substitution alone.
const substitutionOrder = 128

// triangularSystem replaces opX(x) by op(L)⁻¹·opX(x). It never inverts a block of L,
// which would lose backward stability when L is ill-conditioned.
type triangularSystem struct {
	l, x    Matrix
	op, opX Op
}

// sides returns the number of right-hand sides.
func (s *triangularSystem) sides() int {
	_, sides := s.x.shape(s.opX)
	return sides
}

// block returns a block of opX(x), as it is stored.
func (s *triangularSystem) block(rows, cols span) Matrix {
	if s.opX == Transposed {
		rows, cols = cols, rows
	}
	return s.x.Slice(rows.from, rows.to, cols.from, cols.to)
}

func (s *triangularSystem) run() {
	n, sides := s.l.Rows, s.sides()
	s.l.mustBeSquare()
	s.x.mustBe(s.opX, n, sides)
	switch threads := parallel.Threads(n * n * sides / 2); {
	case n == 0 || sides == 0:
	case threads == 1:
		s.solve()
	default:
		width := roundUp(ceilDiv(sides, 2*threads), kernel.TileMultiple)
		systemTeams.Run(systemGroups{*s, width}, ceilDiv(sides, width), threads)
	}
}

// systemGroups gives each thread right-hand sides of its own.
type systemGroups struct {
	triangularSystem
	width int
}

var systemTeams parallel.Teams[systemGroups]

func (g systemGroups) RunPart(_, part int) {
	g.x = g.block(span{0, g.l.Rows}, span{0, g.sides()}.piece(part*g.width, g.width))
	g.solve()
}

// solve halves the system, so that most of the work is a product.
func (s *triangularSystem) solve() {
	n := s.l.Rows
	if n <= substitutionOrder {
		s.solveByPanels()
		return
	}
	half := halve(n)
	first, second := s.diagonalPart(span{0, half}), s.diagonalPart(span{half, n})
	if s.op == Transposed {
		first, second = second, first
	}
	coupling := s.l.Slice(half, n, 0, half)
	update := product{alpha: -1, a: coupling, opA: s.op, b: first.x, beta: 1, c: second.x}
	if s.opX == Transposed {
		update = product{alpha: -1, a: first.x, b: coupling, opB: !s.op, beta: 1, c: second.x}
	}
	first.solve()
	update.compute(span{0, second.x.Rows}, span{0, second.x.Cols})
	second.solve()
}

func (s *triangularSystem) diagonalPart(part span) triangularSystem {
	l := s.l.Slice(part.from, part.to, part.from, part.to)
	return triangularSystem{l: l, op: s.op, x: s.block(part, span{0, s.sides()}), opX: s.opX}
}

// solveByPanels moves one tile's width of right-hand sides at a time into the first cache.
func (s *triangularSystem) solveByPanels() {
	n, sides, width := s.l.Rows, s.sides(), kernel.TileCols()
	if s.opX == Plain && n*s.x.Stride <= compactSpan {
		substitute(&s.l, s.op, &s.x)
		return
	}
	work := borrow(n * (width + paddedStride(n)))
	panel, l := View(n, width, work.data), s.l
	if sides > 4*width && n*l.Stride > 4*compactSpan {
		l = Matrix{Rows: n, Cols: n, Stride: paddedStride(n), Data: work.data[n*width:]}
		CopyLower(s.l, l)
	}
	for j := 0; j < sides; j += width {
		panel.Cols = min(width, sides-j)
		if s.opX == Plain {
			kernel.Copy(n, panel.Cols, s.x.address(0, j), s.x.Stride, &panel.Data[0], width)
			substitute(&l, s.op, &panel)
			kernel.Copy(n, panel.Cols, &panel.Data[0], width, s.x.address(0, j), s.x.Stride)
		} else {
			kernel.Transpose(panel.Cols, n, s.x.address(j, 0), s.x.Stride, &panel.Data[0], width)
			substitute(&l, s.op, &panel)
			kernel.Transpose(n, panel.Cols, &panel.Data[0], width, s.x.address(j, 0), s.x.Stride)
		}
	}
	work.release()
}

// substitute sets x to op(L)⁻¹·x. Read backwards, L' is a lower triangle too.
func substitute(l *Matrix, op Op, x *Matrix) {
	n, height := l.Rows, kernel.TileRows()
	s := kernel.Strip{Solve: true, Cols: x.Cols, BPanel: kernel.TileCols()}
	firstL, firstX := 0, 0
	s.ARow, s.ACol, s.BRow = l.Stride, 1, x.Stride
	if op == Transposed {
		firstL, firstX = (n-1)*(l.Stride+1), (n-1)*x.Stride
		s.ARow, s.ACol, s.BRow = -1, -l.Stride, -x.Stride
	}
	s.B, s.CRow = &x.Data[firstX], s.BRow
	for i := 0; i < n; i += height {
		s.Rows, s.Depth = min(height, n-i), i
		s.A, s.C = &l.Data[firstL+i*s.ARow], &x.Data[firstX+i*s.CRow]
		s.Run()
	}
}
