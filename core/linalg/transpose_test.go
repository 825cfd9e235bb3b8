package linalg

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestMovingEntries(t *testing.T) {
	onEveryPath(t, func(t *testing.T, rng *rand.Rand) {
		check := func(name string, m Matrix, move func(Matrix), entry func(i, j int) float64) {
			got, want := cloned(m), cloned(m)
			for i := range m.Rows {
				for j := range m.Cols {
					want.Row(i)[j] = entry(i, j)
				}
			}
			if move(got); !slices.EqualFunc(got.Data, want.Data, sameBits) {
				t.Fatalf("%s is wrong at %d×%d", name, m.Rows, m.Cols)
			}
		}
		for _, n := range ordersUpTo(13, 32, 33, 70, 131) {
			a, other, wide := paddedRandom(rng, n, n), paddedRandom(rng, n, n), paddedRandom(rng, n, rng.IntN(80))
			check("Transpose", paddedRandom(rng, wide.Cols, n), func(m Matrix) { Transpose(wide, m) },
				func(i, j int) float64 { return wide.Row(j)[i] })
			check("MirrorLower", a, MirrorLower, func(i, j int) float64 { return a.Row(max(i, j))[min(i, j)] })
			check("Symmetrize", a, Symmetrize, func(i, j int) float64 { return (a.Row(i)[j] + a.Row(j)[i]) / 2 })
			check("CopyLower", other, func(m Matrix) { CopyLower(a, m) }, func(i, j int) float64 {
				if j > i {
					return other.Row(i)[j]
				}
				return a.Row(i)[j]
			})
		}
	})
}
