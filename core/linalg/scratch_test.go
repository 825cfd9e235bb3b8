//go:build !race

// The race detector makes a sync.Pool drop items at random.

package linalg

import (
	"math/rand/v2"
	"runtime"
	"testing"
)

// fewestAllocations stands in for testing.AllocsPerRun, which allows only one thread.
func fewestAllocations(f func()) uint64 {
	fewest := ^uint64(0)
	for try := 0; try < 20 && fewest > 0; try++ {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		f()
		runtime.ReadMemStats(&after)
		fewest = min(fewest, after.Mallocs-before.Mallocs)
	}
	return fewest
}

func TestSteadyStateAllocatesNothing(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for _, n := range []int{3, 40, 200} {
		a := randomDefinite(rng, n, 10)
		c, x, y := cloned(a), randomVector(rng, n), randomVector(rng, n)
		kernels := threadedKernels(rng, a)
		kernels["Symmetrize"] = Symmetrize
		kernels["vectors"] = func(c Matrix) {
			Gemv(1, c, Plain, x, 0, y)
			Symv(c, x, y)
			CholeskySolve(c, y)
		}
		for name, run := range kernels {
			want := uint64(0)
			if name == "Eigen" {
				want = 1 // the slice that it returns
			}
			withThreads(2, func() {
				if got := fewestAllocations(func() { copy(c.Data, a.Data); run(c) }); got > want {
					t.Errorf("%s of order %d allocates %d times", name, n, got)
				}
			})
		}
	}
}
