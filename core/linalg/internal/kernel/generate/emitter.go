package main

import (
	"fmt"
	"log"

	"github.com/mmcloughlin/avo/attr"
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/gotypes"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// instructionSet is all that tells the AVX2 routines from the AVX-512 ones.
type instructionSet struct {
	suffix string
	width  int // numbers in a vector
	size   reg.Spec
}

var (
	avx2   = instructionSet{"AVX2", 4, reg.S256}
	avx512 = instructionSet{"AVX512", 8, reg.S512}
)

// emitter writes routines for one instruction set. Registers are assigned by hand,
// as a tile uses all of them. Vector 0 is scratch for the partial loads and stores.
type emitter struct {
	*build.Context
	instructionSet
	labels *int
}

func (e emitter) function(name, signature string) {
	e.Function(name + e.suffix)
	e.Attributes(attr.NOSPLIT)
	e.SignatureExpr(signature)
}

func (e emitter) finish() {
	e.VZEROUPPER()
	e.RET()
}

// argument loads an integer or a pointer.
func (e emitter) argument(name string, dst reg.Register) { e.Load(e.Param(name), dst) }

// address returns the place of an argument or a result.
func (e emitter) address(c gotypes.Component) operand.Mem {
	resolved, err := c.Resolve()
	if err != nil {
		log.Fatal(err)
	}
	return resolved.Addr
}

func vectorRegister(i int, size reg.Spec) reg.Physical { return reg.Vector.Lookup(reg.Index(i), size) }

func xmm(i int) reg.Physical { return vectorRegister(i, reg.S128) }

func (e emitter) vector(i int) reg.Physical { return vectorRegister(i, e.size) }

// at addresses the v-th vector from base.
func (e emitter) at(base reg.Register, v int) operand.Mem {
	return operand.Mem{Base: base, Disp: 8 * e.width * v}
}

func indexed(base, index reg.Register, scale uint8) operand.Mem {
	return operand.Mem{Base: base, Index: index, Scale: scale}
}

// global addresses a variable of package kernel.
func global(name string) operand.Mem {
	return operand.NewDataAddr(operand.Symbol{Name: "·" + name}, 0)
}

// structField addresses a field by the name that go_asm.h gives its offset.
func structField(name string, base reg.Register) operand.Mem {
	return operand.Mem{Symbol: operand.Symbol{Name: name}, Base: base}
}

func constant(v int) operand.Constant { return operand.U8(v) }

func (e emitter) newLabel(purpose string) operand.LabelRef {
	*e.labels++
	return operand.LabelRef(fmt.Sprintf("%s_%d", purpose, *e.labels))
}

func (e emitter) place(label operand.LabelRef) { e.Label(string(label)) }

// unless emits body, and before it a jump over it.
func (e emitter) unless(jump func(operand.Op), body func()) {
	skip := e.newLabel("skip")
	jump(skip)
	body()
	e.place(skip)
}

// whileAtLeast repeats body, taking step from count each time, while count >= step.
func (e emitter) whileAtLeast(count reg.Register, step int, body func()) {
	e.CMPQ(count, constant(step))
	e.unless(e.JLT, func() {
		loop := e.newLabel("loop")
		e.place(loop)
		body()
		e.SUBQ(constant(step), count)
		if step == 1 {
			e.JNE(loop)
			return
		}
		e.CMPQ(count, constant(step))
		e.JGE(loop)
	})
}

func (e emitter) zero(i int) {
	if v := e.vector(i); e.instructionSet == avx512 {
		e.VPXORQ(v, v, v)
	} else {
		e.VXORPD(xmm(i), xmm(i), xmm(i))
	}
}

// The partial loads and stores touch the first lanes of a vector, from 1 to all.
var (
	lanes    = reg.R15
	laneMask = reg.R14 // on AVX2, the address of the mask
)

// setMask must follow each change of lanes.
func (e emitter) setMask() {
	if e.instructionSet == avx512 {
		e.XORQ(laneMask, laneMask)
		e.BTSQ(lanes, laneMask)
		e.DECQ(laneMask)
		e.KMOVW(reg.R14L, reg.K1)
		return
	}
	e.LEAQ(global("laneMasks").Offset(8*e.width), laneMask)
	e.NEGQ(lanes)
	e.LEAQ(indexed(laneMask, lanes, 8), laneMask)
	e.NEGQ(lanes)
}

// load fills vector dst. A partial load sets the other lanes to zero.
func (e emitter) load(src operand.Mem, dst int, partial bool) {
	switch {
	case !partial:
		e.VMOVUPD(src, e.vector(dst))
	case e.instructionSet == avx512:
		e.VMOVUPD_Z(src, reg.K1, e.vector(dst))
	default:
		e.VMOVUPD(operand.Mem{Base: laneMask}, e.vector(0))
		e.VMASKMOVPD(src, e.vector(0), e.vector(dst))
	}
}

// store writes vector src. AVX2 has a masked store, but it is slow on AMD processors.
func (e emitter) store(src int, dst operand.Mem, partial bool) {
	switch {
	case !partial:
		e.VMOVUPD(e.vector(src), dst)
	case e.instructionSet == avx512:
		e.VMOVUPD(e.vector(src), reg.K1, dst)
	default:
		done := e.newLabel("stored")
		e.CMPQ(lanes, constant(4))
		e.unless(e.JLT, func() {
			e.VMOVUPD(e.vector(src), dst)
			e.JMP(done)
		})
		e.CMPQ(lanes, constant(2))
		e.unless(e.JGE, func() {
			e.VMOVSD(xmm(src), dst)
			e.JMP(done)
		})
		e.VMOVUPD(xmm(src), dst)
		e.JEQ(done)
		e.VEXTRACTF128(constant(1), e.vector(src), xmm(0))
		e.VMOVSD(xmm(0), dst.Offset(16))
		e.place(done)
	}
}
