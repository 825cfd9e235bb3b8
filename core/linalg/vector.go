package linalg

import "math"

// Dot returns x'y.
func Dot(x, y []float64) float64 {
	sum := 0.0
	for i, v := range x {
		sum += v * y[i]
	}
	return sum
}

// Axpy adds alpha·x to y.
func Axpy(alpha float64, x, y []float64) {
	for i, v := range x {
		y[i] += alpha * v
	}
}

// Scale multiplies x by alpha.
func Scale(alpha float64, x []float64) {
	for i := range x {
		x[i] *= alpha
	}
}

// Combine sets dst to alpha·x + beta·y. dst may be x or y.
func Combine(dst []float64, alpha float64, x []float64, beta float64, y []float64) {
	for i := range dst {
		dst[i] = alpha*x[i] + beta*y[i]
	}
}

// Norm2 returns the Euclidean norm, or NaN if x holds one.
func Norm2(x []float64) float64 { return math.Sqrt(Dot(x, x)) }

// NormInf returns the largest magnitude, or NaN if x holds one.
func NormInf(x []float64) float64 {
	norm := 0.0
	for _, v := range x {
		norm = max(norm, math.Abs(v))
	}
	return norm
}
