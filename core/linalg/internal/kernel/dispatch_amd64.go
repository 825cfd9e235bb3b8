package kernel

import "golang.org/x/sys/cpu"

// Best returns the fastest path that this processor can run. It can run all slower ones.
func Best() Path {
	switch {
	case !cpu.X86.HasAVX2 || !cpu.X86.HasFMA:
		return Portable
	case cpu.X86.HasAVX512F:
		return AVX512
	}
	return AVX2
}

// The calls below are direct, since arguments of a function value escape to the heap.

// Run carries out the operation.
func (s *Strip) Run() {
	switch Active {
	case AVX512:
		stripAVX512(s)
	case AVX2:
		stripAVX2(s)
	default:
		stripPortable(s)
	}
}

// Copy copies a rows×cols block.
func Copy(rows, cols int, src *float64, srcRow int, dst *float64, dstRow int) {
	if Active == Portable {
		copyPortable(rows, cols, src, srcRow, dst, dstRow)
	} else {
		copyAVX2(rows, cols, src, srcRow, dst, dstRow)
	}
}

// Transpose sets dst to the transpose of the rows×cols block src.
func Transpose(rows, cols int, src *float64, srcRow int, dst *float64, dstRow int) {
	if Active == Portable {
		transposePortable(rows, cols, src, srcRow, dst, dstRow)
	} else {
		transposeAVX2(rows, cols, src, srcRow, dst, dstRow)
	}
}
