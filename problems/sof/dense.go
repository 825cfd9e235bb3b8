package sof

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/lapack"
	"gonum.org/v1/gonum/lapack/gonum"
	"gonum.org/v1/gonum/mat"

	"github.com/labrun-opt/labrun/core/linalg"
)

func addDiagonal(m *mat.Dense, v float64) {
	for i := range m.RawMatrix().Rows {
		m.Set(i, i, m.At(i, i)+v)
	}
}

func frobenius(m *mat.Dense) float64 { return linalg.Norm2(m.RawMatrix().Data) }

// isTame reports whether products of two entries are finite. LAPACK panics on NaN.
func isTame(m *mat.Dense) bool { return linalg.NormInf(m.RawMatrix().Data) < 1e150 }

// balance replaces M by D⁻¹·M·D, whose rows and columns have like norms, and returns the
// diagonal of D. It holds powers of two, so nothing is rounded.
func balance(m *mat.Dense) []float64 {
	raw := m.RawMatrix()
	d := ones(raw.Rows)
	if isTame(m) {
		gonum.Implementation{}.Dgebal(lapack.Scale, raw.Rows, raw.Data, raw.Stride, d)
	}
	return d
}

// eigenvalues returns the rightmost first, or all NaN if they cannot be computed.
func eigenvalues(m *mat.Dense) []complex128 {
	var eigen mat.Eigen
	if !isTame(m) || !eigen.Factorize(m, mat.EigenNone) {
		return slices.Repeat([]complex128{complex(math.NaN(), math.NaN())}, m.RawMatrix().Rows)
	}
	return slices.SortedFunc(slices.Values(eigen.Values(nil)), func(a, b complex128) int {
		return cmp.Or(cmp.Compare(real(b), real(a)), cmp.Compare(imag(b), imag(a)))
	})
}
