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
