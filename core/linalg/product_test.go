package linalg

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"
)

func checkProduct(t *testing.T, rng *rand.Rand, m, n, k int, opA, opB Op, lower bool) {
	t.Helper()
	a, b, c := randomOperand(rng, opA, m, k), randomOperand(rng, opB, k, n), paddedRandom(rng, m, n)
	alpha, beta := rng.NormFloat64(), []float64{0, math.Copysign(0, -1), 1, -0.7}[rng.IntN(4)]
	want, size := plainProduct(a, opA, b, opB)
	for i := range m {
		for j, old := range c.Row(i) {
			want.Row(i)[j] = alpha*want.Row(i)[j] + beta*old
			size.Row(i)[j] = math.Abs(alpha)*size.Row(i)[j] + math.Abs(beta*old)
			if beta == 0 {
				c.Row(i)[j] = math.NaN()
			}
		}
	}
	multiply := Gemm
	if lower {
		multiply, c, want = GemmLower, withUpper(c, untouchable), withUpper(want, 0)
	}
	before := cloned(c)
	multiply(alpha, a, opA, b, opB, beta, c)
	what := fmt.Sprintf("depth %d, transposed %v and %v, lower %v, beta %v", k, opA, opB, lower, beta)
	requireUntouched(t, what, before, c)
	if lower {
		c = withUpper(c, 0)
	}
	requireWithin(t, what, c, want, size, 2*k+6)
}

func TestProductOfEveryTileShape(t *testing.T) {
	onEveryPath(t, func(t *testing.T, rng *rand.Rand) {
		for _, n := range ordersUpTo(50) {
			for _, m := range ordersUpTo(9, 17) {
				checkProduct(t, rng, m, n, rng.IntN(15), bothOps[rng.IntN(2)], bothOps[rng.IntN(2)], false)
			}
			for _, op := range bothOps {
				checkProduct(t, rng, n, n, rng.IntN(15), op, bothOps[rng.IntN(2)], true)
			}
		}
	})
}

func TestProductAcrossBlocks(t *testing.T) {
	if testing.Short() {
		t.Skip("the plain product is slow at these sizes")
	}
	onEveryPath(t, func(t *testing.T, rng *rand.Rand) {
		for _, opA := range bothOps {
			for _, opB := range bothOps {
				for _, s := range [][3]int{{67, 271, 511}, {3, 300, 520}, {301, 2, 259}, {blockRows + 7, 29, 19}, {70, 1301, 50}} {
					checkProduct(t, rng, s[0], s[1], s[2], opA, opB, false)
				}
				checkProduct(t, rng, 263, 263, 490, opA, opB, true)
			}
		}
		withThreads(1, func() { checkProduct(t, rng, blockRows+7, blockRows+7, 17, Transposed, Plain, true) })
	})
}

func TestSyrk(t *testing.T) {
	onEveryPath(t, func(t *testing.T, rng *rand.Rand) {
		for _, op := range bothOps {
			a, c := randomOperand(rng, op, 37, 11), NewMatrix(37, 37)
			want, size := plainProduct(a, op, a, !op)
			Syrk(1, a, op, 0, c)
			requireWithin(t, "Syrk", c, withUpper(want, 0), size, 22)
		}
	})
}
