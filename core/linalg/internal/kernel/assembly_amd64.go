package kernel

// Constants that the assembly reads.
var (
	one       = 1.0                      //nolint:unused // read by the assembly
	laneMasks = [8]int64{-1, -1, -1, -1} //nolint:unused // read by the assembly
)

//go:noescape
func stripAVX2(s *Strip)

//go:noescape
func stripAVX512(s *Strip)

//go:noescape
func copyAVX2(rows, cols int, src *float64, srcRow int, dst *float64, dstRow int)

//go:noescape
func transposeAVX2(rows, cols int, src *float64, srcRow int, dst *float64, dstRow int)
