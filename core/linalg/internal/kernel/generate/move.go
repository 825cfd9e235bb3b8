package main

import (
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The general registers of the routines that move a block. Strides are held in bytes.
var (
	moveRows, moveCols     = reg.R8, reg.R9
	source, target         = reg.RSI, reg.RDI
	sourceRow, targetRow   = reg.R10, reg.R11
	sourceRow3, targetRow3 = reg.R12, reg.R13
	from, to               = reg.RAX, reg.RBX
)

// moves emits the copy and the transposition. Memory bounds both, so AVX2 serves all.
func (e emitter) moves() {
	e.copyBlock()
	e.transpose()
}

func (e emitter) moveFunction(name string) {
	e.function(name, "func(rows, cols int, src *float64, srcRow int, dst *float64, dstRow int)")
	e.argument("rows", moveRows)
	e.argument("cols", moveCols)
	e.argument("src", source)
	e.argument("srcRow", sourceRow)
	e.argument("dst", target)
	e.argument("dstRow", targetRow)
	e.SHLQ(constant(3), sourceRow)
	e.SHLQ(constant(3), targetRow)
}

func (e emitter) startRow() {
	e.MOVQ(source, from)
	e.MOVQ(target, to)
	e.MOVQ(moveCols, counter)
}

func (e emitter) moveNumber(src, dst operand.Mem) {
	e.VMOVSD(src, xmm(0))
	e.VMOVSD(xmm(0), dst)
}

func (e emitter) copyBlock() {
	e.moveFunction("copy")
	advance := func(numbers int) {
		e.ADDQ(constant(8*numbers), from)
		e.ADDQ(constant(8*numbers), to)
	}
	e.whileAtLeast(moveRows, 1, func() {
		e.startRow()
		for _, vectors := range []int{tileVectors, 1} {
			e.whileAtLeast(counter, vectors*e.width, func() {
				for v := range vectors {
					e.load(e.at(from, v), v, false)
					e.store(v, e.at(to, v), false)
				}
				advance(vectors * e.width)
			})
		}
		e.whileAtLeast(counter, 1, func() {
			e.moveNumber(e.at(from, 0), e.at(to, 0))
			advance(1)
		})
		e.ADDQ(sourceRow, source)
		e.ADDQ(targetRow, target)
	})
	e.finish()
}

// fourRows addresses four rows from base, given their stride and three times it.
func fourRows(base, stride, stride3 reg.Register) [4]operand.Mem {
	return [4]operand.Mem{{Base: base}, indexed(base, stride, 1), indexed(base, stride, 2), indexed(base, stride3, 1)}
}

func (e emitter) transpose() {
	e.moveFunction("transpose")
	e.LEAQ(indexed(sourceRow, sourceRow, 2), sourceRow3)
	e.LEAQ(indexed(targetRow, targetRow, 2), targetRow3)
	src, dst := fourRows(from, sourceRow, sourceRow3), fourRows(to, targetRow, targetRow3)
	for _, rows := range []int{4, 1} {
		e.whileAtLeast(moveRows, rows, func() {
			e.startRow()
			if rows == 4 {
				e.whileAtLeast(counter, 4, func() {
					e.transposeFour(src, dst)
					e.ADDQ(constant(32), from)
					e.LEAQ(indexed(to, targetRow, 4), to)
				})
			}
			e.whileAtLeast(counter, 1, func() {
				for row := range rows {
					e.moveNumber(src[row], dst[0].Offset(8*row))
				}
				e.ADDQ(constant(8), from)
				e.ADDQ(targetRow, to)
			})
			e.LEAQ(indexed(source, sourceRow, uint8(rows)), source)
			e.ADDQ(constant(8*rows), target)
		})
	}
	e.finish()
}

func (e emitter) transposeFour(src, dst [4]operand.Mem) {
	for half := range 2 {
		for row := range 2 {
			e.VMOVUPD(src[row].Offset(16*half), xmm(row))
			e.VINSERTF128(constant(1), src[row+2].Offset(16*half), e.vector(row), e.vector(row))
		}
		e.VUNPCKLPD(e.vector(1), e.vector(0), e.vector(2))
		e.VUNPCKHPD(e.vector(1), e.vector(0), e.vector(3))
		e.store(2, dst[2*half], false)
		e.store(3, dst[2*half+1], false)
	}
}
