//go:build !amd64

package kernel

// Best returns the fastest path that this processor can run.
func Best() Path { return Portable }

// Run carries out the operation.
func (s *Strip) Run() { stripPortable(s) }

// Copy copies a rows×cols block.
func Copy(rows, cols int, src *float64, srcRow int, dst *float64, dstRow int) {
	copyPortable(rows, cols, src, srcRow, dst, dstRow)
}

// Transpose sets dst to the transpose of the rows×cols block src.
func Transpose(rows, cols int, src *float64, srcRow int, dst *float64, dstRow int) {
	transposePortable(rows, cols, src, srcRow, dst, dstRow)
}
