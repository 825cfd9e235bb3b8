package linalg

import (
	"fmt"
	"math/rand/v2"
	"testing"
)

// illConditionedFactor returns L such that L·L' has a condition of about 1e16 or more.
func illConditionedFactor(t *testing.T, rng *rand.Rand, n int) Matrix {
	t.Helper()
	l := randomDefinite(rng, n, 1e13)
	if !Cholesky(l) {
		t.Fatalf("order %d: no factor", n)
	}
	for i := max(0, n-2); i < n; i++ {
		l.Row(i)[i] /= 100
	}
	return withUpper(l, 0)
}

// The right-hand sides are products with modest solutions: multiplying by an inverted
// block of L leaves a large residual on those, and substitution does not.
func TestSolvesAreBackwardStable(t *testing.T) {
	onEveryPath(t, func(t *testing.T, rng *rand.Rand) {
		for _, n := range ordersUpTo(26, 63, 128, 129, 301) {
			l := illConditionedFactor(t, rng, n)
			guarded := withUpper(l, untouchable)
			for _, op := range bothOps {
				check := func(name string, x Matrix, times func(Matrix) (Matrix, Matrix), solve func()) {
					b, _ := times(x)
					for i := range x.Rows {
						copy(x.Row(i), b.Row(i))
					}
					before := cloned(x)
					solve()
					what := fmt.Sprintf("%s, transposed %v", name, op)
					requireUntouched(t, what, before, x)
					got, size := times(x)
					requireWithin(t, what, got, b, size, 2*n+2)
				}
				fromLeft := func(x Matrix) (Matrix, Matrix) { return plainProduct(l, op, x, Plain) }
				fromRight := func(x Matrix) (Matrix, Matrix) { return plainProduct(x, Plain, l, op) }
				for _, sides := range []int{0, 1, 2 + rng.IntN(24), 101} {
					left, right := paddedRandom(rng, n, sides), paddedRandom(rng, sides, n)
					check("SolveLeft", left, fromLeft, func() { SolveLeft(guarded, op, left) })
					check("SolveRight", right, fromRight, func() { SolveRight(guarded, op, right) })
				}
				x := randomVector(rng, n)
				check("SolveVector", View(n, 1, x), fromLeft, func() { SolveVector(guarded, op, x) })
			}
		}
	})
}
