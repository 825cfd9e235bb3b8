package factor

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/labrun-opt/labrun/core/linalg"
)

// The pattern grows from round to round, so the analysis is renewed and at last given up.
func TestSlackAgreesWithGonum(t *testing.T) {
	for _, n := range []int{5, 61, 150} {
		rng := rand.New(rand.NewPCG(1, uint64(n)))
		a := linalg.NewMatrix(n, n)
		var slack Slack
		var sparse []bool
		for _, added := range []int{0, n / 2, 0, n / 2, n * n / 2} {
			for range added {
				i, j, v := rng.IntN(n), rng.IntN(n), rng.NormFloat64()
				a.Row(i)[j], a.Row(j)[i] = v, v
			}
			var eigen mat.EigenSym
			eigen.Factorize(mat.NewSymDense(n, slices.Clone(a.Data)), false)
			edge := 2 * slices.Max(eigen.Values(nil))
			if slack.Factor(edge-1e-6, -2, a) || !slack.Factor(edge+1e-6, -2, a) || !slack.Factor(edge+1, -2, a) {
				t.Fatalf("order %d: definiteness is misjudged", n)
			}
			_, dense := slack.Triangle()
			sparse = append(sparse, !dense)

			var want mat.Dense
			x := mat.NewDense(n, n, nil)
			x.Apply(func(i, j int, _ float64) float64 { return -2 * a.Row(i)[j] }, x)
			inverse, solved := linalg.NewMatrix(n, n), linalg.NewMatrix(n, n)
			linalg.View(n, n, x.RawMatrix().Data).AddDiagonal(edge + 1)
			if err := want.Inverse(x); err != nil {
				t.Fatal(err)
			}
			slack.Invert(inverse)
			solved.AddDiagonal(1)
			slack.Solve(solved)
			halves := linalg.NewMatrix(n, n)
			halves.AddDiagonal(1)
			for i := range n {
				slack.SolveTriangle(linalg.Plain, halves.Row(i))
				slack.SolveTriangle(linalg.Transposed, halves.Row(i))
			}
			for name, got := range map[string]linalg.Matrix{"Invert": inverse, "Solve": solved, "SolveTriangle": halves} {
				if !mat.EqualApprox(mat.NewDense(n, n, got.Data), &want, 1e-12) {
					t.Errorf("order %d, sparse %t: %s is wrong", n, !dense, name)
				}
			}
		}
		if large := n >= leastSparseSlack; !slices.Equal(sparse, []bool{large, large, large, large, false}) {
			t.Errorf("order %d: sparse in the rounds %v", n, sparse)
		}
	}
}

func TestSlackRefusesNaNOutsideItsPattern(t *testing.T) {
	var slack Slack
	a := linalg.NewMatrix(100, 100)
	if !slack.Factor(1, 1, a) {
		t.Fatal("the identity is refused")
	}
	if a.Row(70)[3] = math.NaN(); slack.Factor(1, 1, a) {
		t.Error("NaN is accepted")
	}
}
