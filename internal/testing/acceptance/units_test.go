package acceptance

import (
	"flag"
	"fmt"
	"maps"
	"math"
	"slices"
	"testing"

	"github.com/labrun-opt/labrun/components"
	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/linalg"
)

var (
	restatedCount = flag.Int("restated", 600, "the number of problems in TestVerdictsInOtherUnits")
	restatedSeed  = flag.Uint64("restated-from", 0, "the seed of the first of them")
)

func TestVerdictsInOtherUnits(t *testing.T) {
	expectVerdictsInOtherUnits(t, *restatedCount, convexKinds, 0.98)
}

// In these the iterates drift along an unbounded set of solutions, until the terms of the objective dwarf its change.
func TestDriftGivesNoFalseOptimum(t *testing.T) {
	for _, seed := range []uint64{108940, 202404, 312459, 312669, 322664, 323371, 326160, 330459, 346863, 349931} {
		p := newConvexPlant(seed).restate()
		result := must[core.Result](t)(components.Solve(t.Context(), p, components.DefaultPreset))
		if miss := p.miss(p.original(result.Solution.X)); result.Status == core.Optimal && !(miss <= 1e-4) {
			t.Errorf("seed %d is optimal, but misses by %.0e", seed, miss)
		}
	}
}

// Here the terms cancel too, but to a true zero. The constants of the constraints that are not active say nothing of its size.
func TestTermsMayCancelToZero(t *testing.T) {
	for _, model := range []string{
		"var x, y; minimize x - y; x >= y; x + y >= 1000; x + y <= 1002",
		"var x, y, z; minimize x - y + (z - 1)^2 - 1 + 2*z - z^2; x >= y; x + y >= 1000; x^2 + z^2 <= 3e5",
		"var x, y, z; minimize 0.1*x + 0.2*y - 0.3*z; x >= z; y >= z; z >= 70; x + y <= 150",
	} {
		for _, preset := range []string{"auto", "multiplier"} {
			if _, result := solveFile(t, modelFile(t, model), preset); result.Status != core.Optimal || !(math.Abs(result.Objective) < 1e-4) {
				t.Errorf("%s, with %s: %s at %g (%s)", model, preset, result.Status, result.Objective, result.Message)
			}
		}
	}
}

// expectVerdictsInOtherUnits allows no false verdict on the problems of some kinds, and asks for a share of right ones.
func expectVerdictsInOtherUnits(t *testing.T, seeds int, kinds []string, share float64, settings ...string) {
	posed, right, count, all, worst := map[string]int{}, map[string]int{}, 0, 0, 0.0
	for seed := *restatedSeed; seed < *restatedSeed+uint64(seeds); seed++ {
		p := newConvexPlant(seed).restate()
		if !slices.Contains(kinds, p.kind) {
			continue
		}
		count++
		result, err := components.Solve(t.Context(), p, components.DefaultPreset, settings...)
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		name, miss := fmt.Sprintf("%s %s", p.verdict, p.kind), 0.0
		if posed[name]++; p.verdict == core.Optimal {
			miss = p.miss(p.original(result.Solution.X))
		}
		report := fmt.Sprintf("seed %d, %s, %v: %s after %d steps, %d retries, error %.0e, miss %.0e: %s", seed, name, p, result.Status, result.NewtonSteps, result.Retries, result.KKTError, miss, result.Message)
		switch status := result.Status; {
		case status != core.Optimal && status != core.Infeasible && status != core.Unbounded:
			t.Log(report)
		case status != p.verdict || !(miss <= 1e-4) || status == core.Optimal && !(result.KKTError <= 1e-6):
			t.Error("FALSE " + report)
		default:
			right[name]++
			all, worst = all+1, max(worst, miss)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(posed)) {
		t.Logf("%s: %d of %d", name, right[name], posed[name])
	}
	if t.Logf("%d of %d are right; the largest miss of an optimum is %.1e", all, count, worst); float64(all) < share*float64(count) {
		t.Errorf("fewer than %.0f%% got their verdict", 100*share)
	}
}

// String gives the powers of ten of the changes.
func (r *restatement) String() string {
	span := func(v []float64) string {
		least, most := math.Inf(1), math.Inf(-1)
		for _, x := range v {
			least, most = min(least, math.Log10(math.Abs(x))), max(most, math.Log10(math.Abs(x)))
		}
		return fmt.Sprintf("%.0f..%.0f", least, most)
	}
	return fmt.Sprintf("objective %.0f + %.0f, rows %s, variables %s + %.0f, start %.0f", math.Log10(r.factor), math.Log10(1+math.Abs(r.offset)), span(r.factors), span(r.unit),
		math.Log10(1+linalg.NormInf(r.original(make([]float64, r.n)))), math.Log10(1+linalg.NormInf(r.original(r.start))))
}
