package linalg

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// plainInverse returns (L·L')⁻¹ by substitution, a row of L⁻ᵀ at a time.
func plainInverse(l Matrix) Matrix {
	x := NewMatrix(l.Rows, l.Rows)
	for j := range l.Rows {
		column := x.Row(j)
		column[j] = 1
		for i := j; i < l.Rows; i++ {
			for p := j; p < i; p++ {
				column[i] -= l.Row(i)[p] * column[p]
			}
			column[i] /= l.Row(i)[i]
		}
	}
	inverse, _ := plainProduct(x, Plain, x, Transposed)
	return inverse
}

// The error may grow with the condition of L, but not with that of L·L'.
func TestCholeskyInverse(t *testing.T) {
	onEveryPath(t, func(t *testing.T, rng *rand.Rand) {
		for _, n := range ordersUpTo(30, 96, 97, 233, 470) {
			for _, condition := range []float64{10, 1e13} {
				l := randomDefinite(rng, n, condition)
				Cholesky(l)
				before := paddedRandom(rng, n, n)
				for i := range n {
					copy(before.Row(i), slices.Repeat([]float64{math.NaN()}, n))
				}
				got, want := cloned(before), plainInverse(l)
				CholeskyInverse(withUpper(l, untouchable), got)
				requireUntouched(t, "inverse", before, got)
				size := NewMatrix(n, n)
				for i := range n {
					for j := range n {
						size.Row(i)[j] = math.Sqrt(condition * want.Row(i)[i] * want.Row(j)[j])
					}
				}
				requireWithin(t, "inverse", got, want, size, n+4)
				requireWithin(t, "symmetry", got, plainApply(got, Transposed), size, 0)
			}
		}
	})
}
