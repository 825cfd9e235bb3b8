package linalg

import (
	"math"

	"github.com/labrun-opt/labrun/core/linalg/internal/kernel"
)

// Below this length a loop in Go beats the call into assembly.
const shortVector = 8

// Dot returns x'y. Entries of y beyond the length of x are ignored.
func Dot(x, y []float64) float64 {
	if n := len(x); n >= shortVector {
		return kernel.Dot(n, &x[0], start(y, n))
	}
	sum := 0.0
	for i, v := range x {
		sum += v * y[i]
	}
	return sum
}

// start returns the address of x, and panics unless x has n > 0 entries or more.
func start(x []float64, n int) *float64 {
	_ = x[n-1]
	return &x[0]
}

// Axpy adds alpha·x to the start of y.
func Axpy(alpha float64, x, y []float64) {
	if n := len(x); n >= shortVector {
		kernel.Axpy(n, alpha, &x[0], start(y, n))
		return
	}
	for i, v := range x {
		y[i] += alpha * v
	}
}

// Scale multiplies x by alpha.
func Scale(alpha float64, x []float64) {
	if len(x) >= shortVector {
		kernel.Scale(len(x), alpha, &x[0])
		return
	}
	for i := range x {
		x[i] *= alpha
	}
}

// Combine sets dst to alpha·x + beta·y. dst may be x or y.
func Combine(dst []float64, alpha float64, x []float64, beta float64, y []float64) {
	if n := len(dst); n >= shortVector {
		kernel.Combine(n, &dst[0], alpha, start(x, n), beta, start(y, n))
		return
	}
	for i := range dst {
		dst[i] = alpha*x[i] + beta*y[i]
	}
}

// Norm2 returns the Euclidean norm, or NaN if x holds one. Squares that overflow or
// underflow do not spoil it.
func Norm2(x []float64) float64 {
	if sum := Dot(x, x); sum > 1e-280 && sum <= math.MaxFloat64 {
		return math.Sqrt(sum)
	}
	largest := NormInf(x)
	if !(largest > 0 && largest <= math.MaxFloat64) {
		return largest
	}
	sum := 0.0
	for _, v := range x {
		v /= largest
		sum += v * v
	}
	return largest * math.Sqrt(sum)
}

// NormInf returns the largest magnitude, or NaN if x holds one.
func NormInf(x []float64) float64 {
	if len(x) == 0 {
		return 0
	}
	largest, sum := kernel.Magnitudes(len(x), &x[0])
	if math.IsNaN(sum) {
		return sum
	}
	return largest
}
