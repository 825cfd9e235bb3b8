package factor

import (
	"math"

	"github.com/labrun-opt/labrun/core/linalg"
)

// equilibrate replaces A by S·A·S, in which the largest entry of each nonzero row is near
// 1, by Ruiz's iteration. The scale S holds powers of two, so nothing is rounded.
// It reports false if A is not finite. largest is work space.
func equilibrate(a linalg.Sym, scale, largest []float64) bool {
	if !isFinite(a) {
		return false
	}
	for i := range scale {
		scale[i] = 1
	}
	// Each pass halves the exponents, which have 11 bits.
	for range 12 {
		rowMaxima(a, scale, largest)
		balanced := true
		for i, v := range largest {
			if v > 0 {
				_, exponent := math.Frexp(v)
				scale[i] *= math.Float64frombits(uint64(1023-exponent>>1) << 52)
				balanced = balanced && -4 <= exponent && exponent <= 4
			}
		}
		if balanced {
			break
		}
	}
	for j, s := range scale {
		if a.IsDense() {
			row := a.Val[j*a.N:][:j+1]
			for i := range row {
				row[i] = row[i] * s * scale[i]
			}
			continue
		}
		for k := a.Ptr[j]; k < a.Ptr[j+1]; k++ {
			a.Val[k] = a.Val[k] * s * scale[a.Row[k]]
		}
	}
	return true
}

func isFinite(a linalg.Sym) bool {
	if !a.IsDense() {
		return linalg.Finite(a.Val...)
	}
	for i := range a.N {
		if !linalg.Finite(a.Val[i*a.N:][:i+1]...) {
			return false
		}
	}
	return true
}

// rowMaxima sets largest to the largest magnitude in each row of S·A·S. It compares bit
// patterns, which order magnitudes as well and need no branch.
func rowMaxima(a linalg.Sym, scale, largest []float64) {
	clear(largest)
	raise := func(i int, v float64, own uint64) uint64 {
		bits := math.Float64bits(v) &^ (1 << 63)
		largest[i] = math.Float64frombits(max(math.Float64bits(largest[i]), bits))
		return max(own, bits)
	}
	for j, s := range scale {
		own := math.Float64bits(largest[j])
		if a.IsDense() {
			for i, v := range a.Val[j*a.N:][:j+1] {
				own = raise(i, v*s*scale[i], own)
			}
		} else {
			values := a.Val[a.Ptr[j]:a.Ptr[j+1]]
			for k, i := range a.Row[a.Ptr[j]:][:len(values)] {
				own = raise(int(i), values[k]*s*scale[i], own)
			}
		}
		largest[j] = math.Float64frombits(own)
	}
}
