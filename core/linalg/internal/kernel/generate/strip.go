package main

import (
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// A whole tile has as many rows as a vector has lanes, and this many vectors in each.
const tileVectors = 3

// Below this depth a tile ends before a prefetch of C could arrive.
const prefetchDepth = 12

// The general registers of the strip routine. Strides are held in bytes.
var (
	stripArgs          = reg.RDI
	colsLeft           = reg.R8
	bTile, cTile       = reg.R9, reg.R10
	aTop, aBottom      = reg.RAX, reg.RBX // rows 0 and 4
	aRow, aRow3, aCol  = reg.R11, reg.R12, reg.R13
	cursor, cursorStep = reg.RSI, reg.RDX // a row of B, and later one of C
	counter            = reg.RCX
)

func field(name string) operand.Mem { return structField("Strip_"+name, stripArgs) }

func (e emitter) loadStride(name string, dst reg.Register) {
	e.MOVQ(field(name), dst)
	e.SHLQ(constant(3), dst)
}

// tile is the code for one width of tile. Vectors 0 to 3 hold operands, the rest sums.
type tile struct {
	emitter
	vectors int
	edge    bool // the last vector of each row is partial
}

func (t tile) sum(row, v int) int { return 4 + row*tileVectors + v }

func (t tile) partial(v int) bool { return t.edge && v == t.vectors-1 }

// strip emits kernel.Strip.Run: whole tiles from left to right, then one edge tile.
func (e emitter) strip() {
	e.function("strip", "func(s *byte)")
	e.argument("s", stripArgs)
	e.MOVQ(field("Cols"), colsLeft)
	e.MOVQ(field("B"), bTile)
	e.MOVQ(field("C"), cTile)
	e.loadStride("ARow", aRow)
	e.loadStride("ACol", aCol)
	e.LEAQ(indexed(aRow, aRow, 2), aRow3)

	next, done := e.newLabel("next"), e.newLabel("done")
	e.place(next)
	// The diagonal block needs the partial stores of an edge tile.
	e.MOVBQZX(field("Diagonal"), counter)
	e.ADDQ(constant(tileVectors*e.width), counter)
	e.CMPQ(colsLeft, counter)
	e.unless(e.JLT, func() {
		tile{e, tileVectors, false}.emit()
		e.MOVQ(field("BPanel"), counter)
		e.LEAQ(indexed(bTile, counter, 8), bTile)
		e.LEAQ(e.at(cTile, tileVectors), cTile)
		e.SUBQ(constant(tileVectors*e.width), colsLeft)
		e.JNE(next)
		e.JMP(done)
	})
	for vectors := 1; vectors <= tileVectors; vectors++ {
		e.CMPQ(colsLeft, constant(vectors*e.width))
		e.unless(e.JGT, func() {
			e.LEAQ(operand.Mem{Base: colsLeft, Disp: -(vectors - 1) * e.width}, lanes)
			e.setMask()
			tile{e, vectors, true}.emit()
			e.JMP(done)
		})
	}
	e.place(done)
	e.finish()
}

func (t tile) emit() {
	t.prefetchC()
	t.accumulate()
	t.MOVQ(cTile, cursor)
	t.loadStride("CRow", cursorStep)
	done := t.newLabel("tile_done")
	t.CMPB(field("Solve"), constant(0))
	t.unless(t.JEQ, func() { t.substitute(done) })
	t.update(done)
	t.place(done)
}

func (t tile) prefetchC() {
	t.CMPQ(field("Depth"), constant(prefetchDepth))
	t.unless(t.JLT, func() {
		t.MOVQ(cTile, cursor)
		t.loadStride("CRow", cursorStep)
		t.MOVQ(field("Rows"), counter)
		t.whileAtLeast(counter, 1, func() {
			bytes := 8 * t.width * t.vectors
			for offset := 0; offset < bytes; offset += 64 {
				t.PREFETCHT0(operand.Mem{Base: cursor, Disp: offset})
			}
			t.PREFETCHT0(operand.Mem{Base: cursor, Disp: bytes - 8})
			t.ADDQ(cursorStep, cursor)
		})
	})
}

// accumulate sets the sums to A·B, and leaves aTop at column Depth of A.
func (t tile) accumulate() {
	t.MOVQ(field("A"), aTop)
	if t.width > 4 {
		t.LEAQ(indexed(aTop, aRow, 4), aBottom)
	}
	t.MOVQ(bTile, cursor)
	t.loadStride("BRow", cursorStep)
	t.MOVQ(field("Depth"), counter)
	for row := range t.width {
		for v := range t.vectors {
			t.zero(t.sum(row, v))
		}
	}
	done := t.newLabel("summed")
	for rows := t.width; rows > 0; rows-- {
		t.CMPQ(field("Rows"), constant(rows))
		t.unless(t.JNE, func() {
			t.whileAtLeast(counter, 1, func() { t.outerProduct(rows) })
			t.JMP(done)
		})
	}
	t.place(done)
}

func (t tile) outerProduct(rows int) {
	for v := range t.vectors {
		t.load(t.at(cursor, v), 1+v, t.partial(v))
	}
	for row := range rows {
		base := []reg.Register{aTop, aBottom}[row/4]
		entry := fourRows(base, aRow, aRow3)[row%4]
		t.VBROADCASTSD(entry, t.vector(0))
		for v := range t.vectors {
			t.VFMADD231PD(t.vector(1+v), t.vector(0), t.vector(t.sum(row, v)))
		}
	}
	t.ADDQ(cursorStep, cursor)
	t.ADDQ(aCol, aTop)
	if rows > 4 {
		t.ADDQ(aCol, aBottom)
	}
}

// storeRow writes one row of sums to C, and jumps to done after the last.
func (t tile) storeRow(row int, done operand.LabelRef) {
	for v := range t.vectors {
		t.store(t.sum(row, v), t.at(cursor, v), t.partial(v))
	}
	if row == t.width-1 {
		t.JMP(done)
		return
	}
	t.CMPQ(field("Rows"), constant(row+1))
	t.JEQ(done)
	t.ADDQ(cursorStep, cursor)
}

// update sets C to Alpha·sums + Beta·C.
func (t tile) update(done operand.LabelRef) {
	const alpha, beta, old = 1, 2, 3
	t.VBROADCASTSD(field("Alpha"), t.vector(alpha))
	t.VBROADCASTSD(field("Beta"), t.vector(beta))
	t.MOVQ(field("Beta"), counter)
	t.SHLQ(constant(1), counter) // drops the sign of -0
	for row := range t.width {
		if t.edge {
			t.CMPB(field("Diagonal"), constant(0))
			t.unless(t.JEQ, func() {
				t.MOVQ(operand.U32(row+1), lanes)
				t.setMask()
			})
		}
		for v := range t.vectors {
			t.VMULPD(t.vector(alpha), t.vector(t.sum(row, v)), t.vector(t.sum(row, v)))
		}
		t.TESTQ(counter, counter)
		t.unless(t.JEQ, func() {
			for v := range t.vectors {
				t.load(t.at(cursor, v), old, t.partial(v))
				t.VFMADD231PD(t.vector(old), t.vector(beta), t.vector(t.sum(row, v)))
			}
		})
		t.storeRow(row, done)
	}
}

// substitute sets C to T⁻¹·(C - sums), where T is the triangle at aTop.
func (t tile) substitute(done operand.LabelRef) {
	const one, entry, old = 1, 2, 3
	t.VMOVSD(global("one"), xmm(one))
	for row := range t.width {
		for v := range t.vectors {
			t.load(t.at(cursor, v), old, t.partial(v))
			t.VSUBPD(t.vector(t.sum(row, v)), t.vector(old), t.vector(t.sum(row, v)))
		}
		t.MOVQ(aTop, counter)
		for col := range row {
			t.VBROADCASTSD(operand.Mem{Base: counter}, t.vector(entry))
			for v := range t.vectors {
				t.VFNMADD231PD(t.vector(t.sum(col, v)), t.vector(entry), t.vector(t.sum(row, v)))
			}
			t.ADDQ(aCol, counter)
		}
		t.VDIVSD(operand.Mem{Base: counter}, xmm(one), xmm(entry))
		t.VBROADCASTSD(xmm(entry), t.vector(entry))
		for v := range t.vectors {
			t.VMULPD(t.vector(entry), t.vector(t.sum(row, v)), t.vector(t.sum(row, v)))
		}
		t.ADDQ(aRow, aTop)
		t.storeRow(row, done)
	}
}
