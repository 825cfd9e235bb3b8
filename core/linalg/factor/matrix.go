package factor

import (
	"slices"
	"unsafe"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/internal/limits"
)

// Shift returns what stands in for diagonal entry i of a matrix.
type Shift func(i int, entry float64) float64

// copyShifted sets dst to the shifted sparse matrix, and shares its pattern.
func copyShifted(a linalg.Sym, shift Shift, dst *linalg.Sym) {
	*dst = linalg.Sym{N: a.N, Ptr: a.Ptr, Row: a.Row, Val: extended(dst.Val[:0], len(a.Val))}
	copy(dst.Val, a.Val)
	for j, diagonal := range a.Ptr[:a.N] {
		dst.Val[diagonal] = shift(j, a.Val[diagonal])
	}
}

// expandShifted sets the lower triangle of dst, made dense, to the shifted matrix.
func expandShifted(a linalg.Sym, shift Shift, dst *linalg.Sym) {
	*dst = linalg.Sym{N: a.N, Val: resized(dst.Val, a.N*a.N)}
	if a.IsDense() {
		linalg.CopyLower(a.Matrix(), dst.Matrix())
	} else {
		clear(dst.Val)
		for e := range a.Entries {
			dst.Val[int(e.Row)*a.N+int(e.Col)] = e.Val
		}
	}
	for i := range a.N {
		dst.Val[i*a.N+i] = shift(i, dst.Val[i*a.N+i])
	}
}

// resized returns a slice of length n with any contents, in the storage of s if it fits.
// Fresh pages from make stay untouched, so an unused triangle takes no memory.
func resized[T any](s []T, n int) []T {
	if cap(s) < n {
		limits.Take(max(n, 2*cap(s))*int(unsafe.Sizeof(s[0])), aFactor)
		return make([]T, n, max(n, 2*cap(s)))
	}
	return s[:n]
}

// extended returns s with n more entries of any contents.
func extended[T any](s []T, n int) []T {
	return limits.Grow(s, n, aFactor)[:len(s)+n]
}

const aFactor = "the factors of a matrix"

const none = -1

func filled(n int, value int32) []int32 { return slices.Repeat([]int32{value}, n) }
