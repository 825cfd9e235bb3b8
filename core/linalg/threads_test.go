package linalg

import (
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"github.com/labrun-opt/labrun/core/linalg/internal/kernel"
)

// threadedKernels returns calls that overwrite their argument, a copy of the definite a.
func threadedKernels(rng *rand.Rand, a Matrix) map[string]func(c Matrix) {
	l, b := cloned(a), paddedRandom(rng, a.Rows, a.Rows)
	Cholesky(l)
	return map[string]func(Matrix){
		"Gemm":            func(c Matrix) { Gemm(0.3, a, Plain, b, Plain, -0.7, c) },
		"Gemm transposed": func(c Matrix) { Gemm(0.3, b, Transposed, b, Transposed, 0, c) },
		"Syrk":            func(c Matrix) { Syrk(0.3, b, Transposed, -0.7, c) },
		"SolveLeft":       func(c Matrix) { SolveLeft(l, Transposed, c) },
		"SolveRight":      func(c Matrix) { SolveRight(l, Transposed, c) },
		"Cholesky":        func(c Matrix) { Cholesky(c) },
		"CholeskyInverse": func(c Matrix) { CholeskyInverse(l, c) },
		"Transpose":       func(c Matrix) { Transpose(b, c) },
		"Symmetrize":      func(c Matrix) { Transpose(b, c); Symmetrize(c) },
		"MirrorLower":     func(c Matrix) { FactorShifted(1, 2, a, c); MirrorLower(c) },
		"Eigen":           func(c Matrix) { Eigen(c) },
	}
}

// The threaded runs are concurrent too, so that they compete for work space.
func TestThreadsDoNotChangeABit(t *testing.T) {
	onEveryPath(t, func(t *testing.T, rng *rand.Rand) {
		if testing.Short() && kernel.Active != kernel.Best() {
			t.Skip("all paths share the code that runs threads")
		}
		a := randomDefinite(rng, 391, 1e6)
		kernels, serial := threadedKernels(rng, a), map[string]Matrix{}
		for name, run := range kernels {
			serial[name] = cloned(a)
			withThreads(1, func() { run(serial[name]) })
		}
		for _, threads := range []int{2, 7} {
			withThreads(threads, func() {
				var group sync.WaitGroup
				for name, run := range kernels {
					group.Go(func() {
						c := cloned(a)
						if run(c); !slices.EqualFunc(c.Data, serial[name].Data, sameBits) {
							t.Errorf("%s differs on %d threads", name, threads)
						}
					})
				}
				group.Wait()
			})
		}
	})
}

func TestLargeProductsAndSolvesWithVectors(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	const n = 2*sharedOrder + 35
	a := paddedRandom(rng, n, n)
	MirrorLower(a)
	a.AddDiagonal(n)
	x := slices.Clone(a.Row(7)[:n])
	lower := func(op Op, v []float64) []float64 {
		y := make([]float64, n)
		for i := range n {
			for j, entry := range a.Row(i)[:i+1] {
				if op == Plain {
					y[i] += entry * v[j]
				} else {
					y[j] += entry * v[i]
				}
			}
		}
		return y
	}
	var first [][]float64
	for _, threads := range []int{1, 3} {
		got := [][]float64{make([]float64, n), lower(Plain, x), lower(Transposed, x), make([]float64, n)}
		want := [][]float64{make([]float64, n), x, x, make([]float64, n)}
		rows := make([]int32, n)
		for i := range n {
			rows[i], want[0][i] = int32(n-1-i), Dot(a.Row(i), x)
			want[3][n-1-i] = want[0][i]
		}
		withThreads(threads, func() {
			Symv(a, x, got[0])
			SolveVector(a, Plain, got[1])
			SolveVector(a, Transposed, got[2])
			DotRows(got[3], x, rows, a)
		})
		if first == nil {
			first = got
		}
		for k := range got {
			difference := slices.Clone(got[k])
			Axpy(-1, want[k], difference)
			if !(NormInf(difference) < 1e-13*NormInf(want[k])) || !slices.EqualFunc(got[k], first[k], sameBits) {
				t.Errorf("result %d on %d threads is off by %g, or differs from one thread's", k, threads, NormInf(difference))
			}
		}
	}
}

func TestLongVectors(t *testing.T) {
	const n = longVector + 77
	x, y := make([]float64, n), make([]float64, n)
	for i := range x {
		x[i] = float64(i)
	}
	withThreads(3, func() {
		Copy(y, x)
		Axpy(2, x, y)
		Combine(y, 1, y, -2, x)
		if got, want := Dot(x, y), float64((n-1)*n*(2*n-1)/6); got != want {
			t.Errorf("the sum of squares is %g, want %g", got, want)
		}
		if Clear(y); NormInf(y) != 0 {
			t.Error("Clear left an entry")
		}
	})
}
