package sof

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// cmatrix is a complex matrix, by rows. gonum has no complex factorisations.
type cmatrix [][]complex128

func newCmatrix(rows, cols int) cmatrix {
	return slices.Collect(slices.Chunk(make([]complex128, rows*cols), cols))
}

func identity(n int) cmatrix {
	m := newCmatrix(n, n)
	for i := range m {
		m[i][i] = 1
	}
	return m
}

func complexOf(m mat.Matrix) cmatrix {
	z := newCmatrix(m.Dims())
	for i, row := range z {
		for j := range row {
			row[j] = complex(m.At(i, j), 0)
		}
	}
	return z
}

// subtractFrom replaces M by sI − M, and returns it.
func (m cmatrix) subtractFrom(s complex128) cmatrix {
	for i, row := range m {
		for j := range row {
			row[j] = -row[j]
		}
		row[i] += s
	}
	return m
}

func (m cmatrix) times(b cmatrix) cmatrix {
	product := newCmatrix(len(m), len(b[0]))
	for i, row := range m {
		for k, v := range row {
			addMultiple(product[i], v, b[k])
		}
	}
	return product
}

func addMultiple(dst []complex128, factor complex128, x []complex128) {
	if factor != 0 {
		for j, v := range x {
			dst[j] += factor * v
		}
	}
}

// invert returns the inverse and the determinant, by elimination with row pivoting, and
// overwrites m. The inverse of a singular matrix is not finite.
func (m cmatrix) invert() (cmatrix, complex128) {
	size := func(z complex128) float64 { return math.Abs(real(z)) + math.Abs(imag(z)) }
	inverse, determinant := identity(len(m)), complex(1, 0)
	for k := range m {
		for i := k + 1; i < len(m); i++ {
			if size(m[i][k]) > size(m[k][k]) {
				m[i], m[k], inverse[i], inverse[k], determinant = m[k], m[i], inverse[k], inverse[i], -determinant
			}
		}
		determinant *= m[k][k]
		for i := k + 1; i < len(m); i++ {
			factor := -m[i][k] / m[k][k]
			addMultiple(m[i][k:], factor, m[k][k:])
			addMultiple(inverse[i], factor, inverse[k])
		}
	}
	for k, row := range slices.Backward(inverse) {
		for j := k + 1; j < len(m); j++ {
			addMultiple(row, -m[k][j], inverse[j])
		}
		reciprocal := 1 / m[k][k]
		for j := range row {
			row[j] *= reciprocal
		}
	}
	return inverse, determinant
}

func (m cmatrix) frobenius() (norm float64) {
	for _, row := range m {
		for _, z := range row {
			norm = math.Hypot(norm, cmplx.Abs(z))
		}
	}
	return norm
}
