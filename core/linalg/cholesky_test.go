package linalg

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestCholeskyIsBackwardStable(t *testing.T) {
	onEveryPath(t, func(t *testing.T, rng *rand.Rand) {
		for _, n := range ordersUpTo(35, 97, 192, 193, 515) {
			a := randomDefinite(rng, n, 1e13)
			before := withUpper(a, untouchable)
			l := cloned(before)
			if !Cholesky(l) {
				t.Fatalf("order %d: refused", n)
			}
			requireUntouched(t, "Cholesky", before, l)
			l = withUpper(l, 0)
			got, size := plainProduct(l, Plain, l, Transposed)
			requireWithin(t, "L·L'", got, a, size, 2*n+4)
		}
	})
}

func TestCholeskyRefusesWhatIsNotFiniteAndDefinite(t *testing.T) {
	onEveryPath(t, func(t *testing.T, rng *rand.Rand) {
		for _, n := range []int{1, 2, 7, 13, 50, 203} {
			a := randomDefinite(rng, n, 10)
			for _, at := range [][2]int{{0, 0}, {n - 1, 0}, {n - 1, n - 1}, {n / 2, n / 2}, {n / 2, n / 3}} {
				for _, v := range []float64{math.NaN(), math.Inf(1), math.Inf(-1), -2} {
					spoilt := cloned(a)
					if spoilt.Row(at[0])[at[1]] = v; Cholesky(spoilt) {
						t.Errorf("order %d: accepted %v at %v", n, v, at)
					}
				}
			}
			if Cholesky(View(n, n, slices.Repeat([]float64{1}, n*n))) != (n == 1) {
				t.Errorf("order %d: wrong about the matrix of ones", n)
			}
		}
	})
}

func TestCholeskySolve(t *testing.T) {
	onEveryPath(t, func(t *testing.T, rng *rand.Rand) {
		const n = 43
		a, want := randomDefinite(rng, n, 10), View(n, 1, randomVector(rng, n))
		x, _ := plainProduct(a, Plain, want, Plain)
		Cholesky(a)
		CholeskySolve(a, x.Data)
		requireWithin(t, "solution", x, want, View(n, 1, slices.Repeat([]float64{10}, n)), n)
	})
}
