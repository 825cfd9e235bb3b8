package main

import (
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The general registers of the routines on vectors.
var (
	position   = reg.RAX
	xData      = reg.RSI
	yData      = reg.RDI
	resultData = reg.RDX
	groupArgs  = reg.RBX
	groupRows  = [4]reg.Register{reg.R8, reg.R9, reg.R10, reg.R11}
)

func (e emitter) vectorRoutines() {
	e.dot()
	e.magnitudes()
	e.scale()
	e.axpy()
	e.combine()
	e.fourRowRoutine("fourDots", true, false)
	e.fourRowRoutine("fourAxpys", false, true)
	e.fourRowRoutine("fourDotsAndAxpys", true, true)
	e.rotate()
	e.gather()
}

// chunk is one vector's worth of the arrays that a sweep runs along.
type chunk struct {
	emitter
	slot    int // its place in the unrolled loop
	partial bool
}

func (c chunk) in(data reg.Register) operand.Mem { return c.at(data, c.slot).Idx(position, 8) }

func (c chunk) read(data reg.Register, dst int) { c.load(c.in(data), dst, c.partial) }

func (c chunk) write(src int, data reg.Register) { c.store(src, c.in(data), c.partial) }

// sweep emits body for each chunk of n numbers.
func (e emitter) sweep(unroll int, body func(chunk)) {
	e.argument("n", lanes)
	e.XORQ(position, position)
	for _, slots := range []int{unroll, 1} {
		e.whileAtLeast(lanes, slots*e.width, func() {
			for slot := range slots {
				body(chunk{e, slot, false})
			}
			e.ADDQ(constant(slots*e.width), position)
		})
	}
	e.TESTQ(lanes, lanes)
	e.unless(e.JEQ, func() {
		e.setMask()
		body(chunk{e, 0, true})
	})
}

func (e emitter) broadcastArgument(name string, dst int) {
	e.VBROADCASTSD(e.address(e.Param(name)), e.vector(dst))
}

func (e emitter) zeroAll(first, count int) {
	for i := range count {
		e.zero(first + i)
	}
}

// reduce folds all lanes of count vectors into the lowest lane of the first.
func (e emitter) reduce(fold func(...operand.Op), first, count int) {
	for ; count > 1; count /= 2 {
		for i := first; i < first+count/2; i++ {
			fold(e.vector(i+count/2), e.vector(i), e.vector(i))
		}
	}
	half, otherHalf := vectorRegister(first, reg.S256), vectorRegister(0, reg.S256)
	if e.instructionSet == avx512 {
		e.VEXTRACTF64X4(constant(1), e.vector(first), otherHalf)
		fold(otherHalf, half, half)
	}
	e.VEXTRACTF128(constant(1), half, xmm(0))
	fold(xmm(0), xmm(first), xmm(first))
	e.VUNPCKHPD(xmm(first), xmm(first), xmm(0))
	fold(xmm(0), xmm(first), xmm(first))
}

func (e emitter) dot() {
	const x, y, sums, unroll = 1, 2, 4, 4
	e.function("dot", "func(n int, x, y *float64) float64")
	e.argument("x", xData)
	e.argument("y", yData)
	e.zeroAll(sums, unroll)
	e.sweep(unroll, func(c chunk) {
		c.read(xData, x)
		c.read(yData, y)
		e.VFMADD231PD(e.vector(x), e.vector(y), e.vector(sums+c.slot))
	})
	e.reduce(e.VADDPD, sums, unroll)
	e.VMOVSD(xmm(sums), e.address(e.ReturnIndex(0)))
	e.finish()
}

func (e emitter) magnitudes() {
	const x, negated, origin, peaks, sums, unroll = 1, 2, 3, 4, 8, 4
	e.function("magnitudes", "func(n int, x *float64) (largest, sum float64)")
	e.argument("x", xData)
	e.zeroAll(origin, 1+2*unroll)
	e.sweep(unroll, func(c chunk) {
		c.read(xData, x)
		e.VSUBPD(e.vector(x), e.vector(origin), e.vector(negated))
		e.VMAXPD(e.vector(negated), e.vector(x), e.vector(x))
		e.VMAXPD(e.vector(x), e.vector(peaks+c.slot), e.vector(peaks+c.slot))
		e.VADDPD(e.vector(x), e.vector(sums+c.slot), e.vector(sums+c.slot))
	})
	e.reduce(e.VMAXPD, peaks, unroll)
	e.reduce(e.VADDPD, sums, unroll)
	e.VMOVSD(xmm(peaks), e.address(e.Return("largest")))
	e.VMOVSD(xmm(sums), e.address(e.Return("sum")))
	e.finish()
}

func (e emitter) scale() {
	const x, alpha = 1, 2
	e.function("scale", "func(n int, alpha float64, x *float64)")
	e.argument("x", xData)
	e.broadcastArgument("alpha", alpha)
	e.sweep(4, func(c chunk) {
		c.read(xData, x)
		e.VMULPD(e.vector(alpha), e.vector(x), e.vector(x))
		c.write(x, xData)
	})
	e.finish()
}

func (e emitter) axpy() {
	const x, y, alpha = 1, 2, 3
	e.function("axpy", "func(n int, alpha float64, x, y *float64)")
	e.argument("x", xData)
	e.argument("y", yData)
	e.broadcastArgument("alpha", alpha)
	e.sweep(4, func(c chunk) {
		c.read(xData, x)
		c.read(yData, y)
		e.VFMADD231PD(e.vector(alpha), e.vector(x), e.vector(y))
		c.write(y, yData)
	})
	e.finish()
}

func (e emitter) combine() {
	const x, y, alpha, beta = 1, 2, 3, 4
	e.function("combine", "func(n int, dst *float64, alpha float64, x *float64, beta float64, y *float64)")
	e.argument("dst", resultData)
	e.argument("x", xData)
	e.argument("y", yData)
	e.broadcastArgument("alpha", alpha)
	e.broadcastArgument("beta", beta)
	e.sweep(4, func(c chunk) {
		c.read(xData, x)
		c.read(yData, y)
		e.VMULPD(e.vector(beta), e.vector(y), e.vector(y))
		e.VFMADD231PD(e.vector(alpha), e.vector(x), e.vector(y))
		c.write(y, resultData)
	})
	e.finish()
}

// fourRowRoutine emits one of the methods of kernel.FourRows.
func (e emitter) fourRowRoutine(name string, dots, axpys bool) {
	const x, y, entries, weights, sums, unroll = 1, 2, 3, 4, 8, 2
	element := func(array string, row int) operand.Mem {
		return structField("FourRows_"+array, groupArgs).Offset(8 * row)
	}
	e.function(name, "func(r *byte, n int, x, y *float64)")
	e.argument("r", groupArgs)
	e.argument("x", xData)
	e.argument("y", yData)
	for row, data := range groupRows {
		e.MOVQ(element("Row", row), data)
		if dots {
			e.zeroAll(sums+unroll*row, unroll)
		}
		if axpys {
			e.VBROADCASTSD(element("Weight", row), e.vector(weights+row))
		}
	}
	e.sweep(unroll, func(c chunk) {
		if dots {
			c.read(xData, x)
		}
		if axpys {
			c.read(yData, y)
		}
		for row, data := range groupRows {
			c.read(data, entries)
			if dots {
				e.VFMADD231PD(e.vector(entries), e.vector(x), e.vector(sums+unroll*row+c.slot))
			}
			if axpys {
				e.VFMADD231PD(e.vector(entries), e.vector(weights+row), e.vector(y))
			}
		}
		if axpys {
			c.write(y, yData)
		}
	})
	for row := 0; dots && row < len(groupRows); row++ {
		e.reduce(e.VADDPD, sums+unroll*row, unroll)
		e.VMOVSD(xmm(sums+unroll*row), element("Dot", row))
	}
	e.finish()
}

// rotate keeps the row that two successive rotations share in registers.
func (e emitter) rotate() {
	const cosine, sine, upper, finished, carried = 1, 2, 3, 4, 5
	e.function("rotate", "func(n int, rotations, last *float64)")
	e.argument("n", counter)
	e.argument("rotations", xData)
	e.argument("last", yData)
	for v := range tileVectors {
		e.load(e.at(yData, v), carried+v, false)
	}
	e.whileAtLeast(counter, 1, func() {
		e.VBROADCASTSD(operand.Mem{Base: xData}, e.vector(cosine))
		e.VBROADCASTSD(operand.Mem{Base: xData, Disp: 8}, e.vector(sine))
		for v := range tileVectors {
			e.load(e.at(yData, v-tileVectors), upper, false)
			e.VMULPD(e.vector(sine), e.vector(upper), e.vector(finished))
			e.VFMADD231PD(e.vector(cosine), e.vector(carried+v), e.vector(finished))
			e.store(finished, e.at(yData, v), false)
			e.VMULPD(e.vector(cosine), e.vector(upper), e.vector(upper))
			e.VFNMADD213PD(e.vector(upper), e.vector(sine), e.vector(carried+v))
		}
		e.ADDQ(constant(16), xData)
		e.LEAQ(e.at(yData, -tileVectors), yData)
	})
	for v := range tileVectors {
		e.store(carried+v, e.at(yData, v), false)
	}
	e.finish()
}

// gather sums many rows into as many registers as it can, so each term costs one load.
func (e emitter) gather() {
	const weight, entries, sums = 1, 2, 4
	weights, rows, stride, row, k, count := reg.R8, reg.R9, reg.R10, reg.R11, reg.RBX, reg.RCX
	e.function("gather", "func(n int, dst *float64, count int, weights *float64, rows *int32, b *float64, stride int)")
	e.argument("n", lanes)
	e.argument("dst", yData)
	e.argument("count", count)
	e.argument("weights", weights)
	e.argument("rows", rows)
	e.argument("b", xData)
	e.argument("stride", stride)
	e.SHLQ(constant(3), stride)
	columns := func(vectors int, partial bool) {
		e.zeroAll(sums, vectors)
		e.XORQ(k, k)
		term := e.newLabel("term")
		e.place(term)
		e.MOVLQSX(indexed(rows, k, 4), row)
		e.IMULQ(stride, row)
		e.ADDQ(xData, row)
		e.VBROADCASTSD(indexed(weights, k, 8), e.vector(weight))
		for v := range vectors {
			e.load(e.at(row, v), entries, partial)
			e.VFMADD231PD(e.vector(entries), e.vector(weight), e.vector(sums+v))
		}
		e.INCQ(k)
		e.CMPQ(k, count)
		e.JLT(term)
		for v := range vectors {
			e.store(sums+v, e.at(yData, v), partial)
		}
		e.LEAQ(e.at(xData, vectors), xData)
		e.LEAQ(e.at(yData, vectors), yData)
	}
	for _, vectors := range []int{8, 4, 2, 1} {
		e.whileAtLeast(lanes, vectors*e.width, func() { columns(vectors, false) })
	}
	e.TESTQ(lanes, lanes)
	e.unless(e.JEQ, func() {
		e.setMask()
		columns(1, true)
	})
	e.finish()
}
