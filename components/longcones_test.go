//go:build !race

// The race detector makes a sync.Pool drop items at random, so that allocations say nothing.

package components_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"runtime/debug"
	"slices"
	"testing"

	"github.com/labrun-opt/labrun/components"
	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
)

func TestNoVerdictOnALongConeTakesTheSquareOfItsLength(t *testing.T) {
	const n = 6000
	const t0, s0, r0 = n, n + 1, n + 2 // the variables after x
	// The vector is x - c, where c has length 1.
	var w []affine
	for i := range n {
		w = append(w, affine{i: 1, -1: -1 / math.Sqrt(n)})
	}
	mean := affine{} // c'x
	for i := range n {
		mean[i] = 1 / math.Sqrt(n)
	}
	one, top := affine{-1: 1}, affine{t0: 1}
	type cone struct {
		a, b affine
		w    []affine
	}
	for name, c := range map[string]struct {
		cost      affine
		cones     []cone
		status    core.Status
		objective float64
	}{
		"ball":       {mean, []cone{{one, affine{-1: 4}, w}}, core.Optimal, -1},
		"distance":   {top, []cone{{top, top, w}, {a: affine{-1: -2}.plus(-1, mean)}}, core.Optimal, 3},
		"infeasible": {mean, []cone{{one, one, w}, {a: affine{-1: -2}.plus(-1, mean)}}, core.Infeasible, 0},
		"ray inside": {top.plus(-2, mean), []cone{{top, top, w}}, core.Unbounded, 0},
		"ray on the boundary": {
			affine{s0: -1}, []cone{{top, top, slices.Concat(w, []affine{{s0: 1}})}, {a: affine{s0: 1, t0: -1, -1: 1}}}, core.Unbounded, 0,
		},
		"ray past the cone": {affine{s0: -1}, []cone{{one, one, slices.Concat(w, []affine{{s0: 1, r0: -1}})}}, core.Unbounded, 0},
		"vanishing rows":    {mean.plus(1, top), []cone{{top, nil, w}}, core.Optimal, 1},
		"vanishing head":    {mean.plus(1, top), []cone{{nil, top, w}}, core.Optimal, 1},
		"free head":         {mean, []cone{{top, one, w}, {a: mean}}, core.Optimal, 0},
		"free rows":         {mean, []cone{{one, top, w}, {a: mean}}, core.Optimal, 0},
		"beside a face":     {mean, []cone{{one, affine{-1: 4}, w}, {nil, top, []affine{{s0: 1}}}}, core.Optimal, -1},
	} {
		for _, random := range []*rand.Rand{nil, rand.New(rand.NewPCG(1, 2))} {
			t.Run(fmt.Sprint(name, " disguised ", random != nil), func(t *testing.T) {
				p := &problem.SDP{Cost: make([]float64, n+3)}
				for i, v := range c.cost {
					p.Cost[i] = v
				}
				for _, k := range c.cones {
					p.Blocks = append(p.Blocks, arrow(random, k.a, k.b, k.w...))
				}
				var before, after runtime.MemStats
				runtime.ReadMemStats(&before)
				_, got, err := components.Builtin().Solve(t.Context(), p, components.Config{}, components.Run{Factored: true})
				runtime.ReadMemStats(&after)
				if err != nil || got.Status != c.status || c.status == core.Optimal && !(math.Abs(got.Objective-c.objective) < 1e-5) {
					t.Fatalf("%s at %v: %s: %v", got.Status, got.Objective, got.Message, err)
				}
				if allocated := after.TotalAlloc - before.TotalAlloc; allocated > 8*n*n {
					t.Errorf("it allocated %d MiB", allocated>>20)
				}
				if c.status != core.Unbounded {
					if w := got.Solution.Blocks[0]; !w.Lower.IsFactored() && !w.Upper.IsFactored() {
						t.Error("the multiplier is no factor")
					}
				}
			})
		}
	}
}

// Programs written for the first release read a multiplier as a matrix.
func TestALargeMultiplierIsAFactorOnlyOnRequestOrForWantOfMemory(t *testing.T) {
	const n = core.LargestWhole + 100
	p := &problem.SDP{Cost: make([]float64, n)}
	var x []affine
	for i := range n {
		x, p.Cost[i] = append(x, affine{i: 1}), 1
	}
	p.Blocks = []problem.Block{arrow(nil, affine{-1: 1}, affine{-1: 1}, x...)}
	multiplier := func(run components.Run) linalg.Sym {
		_, got, err := components.Builtin().Solve(t.Context(), p, components.Config{}, run)
		if err != nil || got.Status != core.Optimal {
			t.Fatalf("%s: %v", got.Status, err)
		}
		return got.Solution.Blocks[0].Lower
	}
	whole, asked := multiplier(components.Run{}), multiplier(components.Run{Factored: true})
	if !whole.IsDense() || !asked.IsFactored() || !(math.Abs(whole.Matrix().Row(0)[1]-asked.At(0, 1)) < 1e-12) {
		t.Errorf("dense by default: %v; a factor on request: %v", whole.IsDense(), asked.IsFactored())
	}
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(70 * n * n))
	if !multiplier(components.Run{}).IsFactored() {
		t.Error("it was multiplied out in little memory")
	}
}
