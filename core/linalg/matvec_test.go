package linalg

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestMatrixVectorProducts(t *testing.T) {
	onEveryPath(t, func(t *testing.T, rng *rand.Rand) {
		// multiply gets a y full of NaN, and must set it to a·x.
		check := func(name string, a Matrix, x []float64, multiply func(y []float64)) {
			before := paddedRandom(rng, 1, a.Rows)
			copy(before.Data, slices.Repeat([]float64{math.NaN()}, a.Rows))
			got := cloned(before)
			multiply(got.Row(0))
			want, size := plainProduct(View(1, len(x), x), Plain, a, Transposed)
			requireWithin(t, name, got, want, size, 2*len(x)+4)
			requireUntouched(t, name, before, got)
		}
		for _, n := range ordersUpTo(41, 203) {
			for _, m := range []int{0, 3, 4, 14} {
				for _, op := range bothOps {
					a := paddedRandom(rng, m, n)
					applied := plainApply(a, op)
					x := randomVector(rng, applied.Cols)
					check("Gemv", applied, x, func(y []float64) {
						Gemv(2, a, op, x, 0, y)
						Gemv(0.5, a, op, x, 0.25, y)
					})
				}

				b, weights, rows, picked := paddedRandom(rng, 9, n), randomVector(rng, m), make([]int32, m), NewMatrix(m, n)
				for k := range rows {
					rows[k] = rng.Int32N(9)
					copy(picked.Row(k), b.Row(int(rows[k])))
				}
				check("CombineRows", plainApply(picked, Transposed), weights, func(y []float64) { CombineRows(y, weights, rows, b) })
			}

			a, x := randomSpectrum(rng, randomVector(rng, n)), randomVector(rng, n)
			check("Symv", a, x, func(y []float64) { Symv(withUpper(a, untouchable), x, y) })
		}
	})
}
