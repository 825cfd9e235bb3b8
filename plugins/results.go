package plugins

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/linalg"
)

// The solver takes NaN for a point outside a domain, and would quietly stall on a plugin's
// mistake. So results are checked here, where plugin and call can still be named.

func wantLength(what string, got, want int) error {
	if got == want {
		return nil
	}
	return fmt.Errorf("%s has length %d, not %d", what, got, want)
}

func wantDense(what string, n int, matrices ...linalg.Sym) error {
	for _, m := range matrices {
		if m.N != n || !m.IsDense() || len(m.Val) != n*n {
			return fmt.Errorf("%s has order %d and %d values, but must be dense and of order %d", what, m.N, len(m.Val), n)
		}
	}
	return nil
}

func noNaN(what string, values ...float64) error {
	if math.IsNaN(linalg.Dot(values, values)) { // squares cannot cancel
		return fmt.Errorf("%s holds NaN", what)
	}
	return nil
}

func noNaNIn(what string, matrices ...linalg.Sym) error {
	for _, m := range matrices {
		if err := noNaN(what, m.Val...); err != nil {
			return err
		}
	}
	return nil
}

// unlessWild excuses NaN that arose from arguments whose products overflow.
func unlessWild(nan error, arguments ...[]float64) error {
	const wild = 1e100
	if nan != nil && slices.ContainsFunc(arguments, func(v []float64) bool { return !(linalg.NormInf(v) <= wild) }) {
		return nil
	}
	return nan
}

func checkPhi(phi core.Phi, t []float64) error {
	err := cmp.Or(wantLength("φ", len(phi.Value), len(t)), wantLength("φ′", len(phi.D1), len(t)), wantLength("φ″", len(phi.D2), len(t)), noNaN("the pole", phi.Pole))
	for i := 0; err == nil && i < len(t); i++ {
		value, d1, d2 := phi.Value[i], phi.D1[i], phi.D2[i]
		if math.IsNaN(value) || !math.IsInf(value, 1) && (math.IsNaN(d1) || math.IsNaN(d2)) {
			err = unlessWild(fmt.Errorf("at t = %g it gives NaN (φ = %g, φ′ = %g, φ″ = %g); outside its domain φ must be +Inf", t[i], value, d1, d2), t[i:i+1])
		}
	}
	return err
}

func checkExpansions(expansions []core.Expansion, blocks []core.Penalized, order int) error {
	if slices.ContainsFunc(expansions, func(e core.Expansion) bool { return math.IsInf(e.Value, 1) }) {
		return nil
	}
	if err := wantLength("the list of expansions", len(expansions), len(blocks)); err != nil {
		return err
	}
	for k, e := range expansions {
		if err := checkExpansion(e, blocks[k], order); err != nil {
			return fmt.Errorf("block %d: %w", k, err)
		}
	}
	return nil
}

func checkExpansion(e core.Expansion, at core.Penalized, order int) error {
	var size error
	nan := cmp.Or(noNaN("the value", e.Value), noNaN("the pole", e.Pole))
	if n := at.A.N; nan == nil && order >= 1 {
		size, nan = wantDense("W", n, e.W), noNaNIn("W", e.W)
		if order >= 2 {
			size = cmp.Or(size, wantLength("S", len(e.S), len(e.T)), wantDense("T", n, e.T...), wantDense("S", n, e.S...))
			nan = cmp.Or(nan, noNaNIn("T", e.T...), noNaNIn("S", e.S...))
		}
	}
	return cmp.Or(size, unlessWild(nan, at.A.Val, at.U.Val))
}

// checkMultipliers compares a result with the arguments that it was made from.
func checkMultipliers(m core.Multipliers, from ...core.Multipliers) error {
	like := from[0]
	err := cmp.Or(wantLength("the array of scalar multipliers", len(m.Scalar), len(like.Scalar)), wantLength("the list of matrix multipliers", len(m.Matrix), len(like.Matrix)))
	for k := 0; err == nil && k < len(m.Matrix); k++ {
		err = wantDense(fmt.Sprintf("matrix multiplier %d", k), like.Matrix[k].N, m.Matrix[k])
	}
	nan := cmp.Or(noNaN("the array of scalar multipliers", m.Scalar...), noNaNIn("a matrix multiplier", m.Matrix...))
	for _, argument := range from {
		nan = unlessWild(nan, argument.Scalar)
		for _, u := range argument.Matrix {
			nan = unlessWild(nan, u.Val)
		}
	}
	return cmp.Or(err, nan)
}

func checkStep(step core.StepResult, sub core.Subproblem) error {
	if err := noNaN("the length", step.Length); err != nil || step.Estimate == nil {
		return err
	}
	state, err := sub.State()
	if err != nil {
		return err
	}
	return checkMultipliers(*step.Estimate, state.Weights.Multipliers)
}

func checkSolution(s core.LinearSolution, sys core.System, rhs []float64) error {
	if err := wantLength("the solution", len(s.X), len(rhs)); err != nil {
		return err
	}
	nan := noNaN("the solution", s.X...)
	if nan == nil {
		return nil
	}
	diagonal, err := sys.Diagonal()
	return cmp.Or(err, unlessWild(nan, rhs, diagonal))
}

func checkPlan(plan core.Plan, at core.Progress) error {
	values := []float64{plan.ScalarPenalty, plan.MatrixPenalty, plan.InnerTolerance}
	if at.Barrier > 0 {
		values = append(values, plan.Barrier)
	}
	if slices.ContainsFunc(values, func(v float64) bool { return !(v > 0 && v <= math.MaxFloat64) }) {
		return fmt.Errorf("the parameters %+v must be positive and finite", plan.Params)
	}
	return nil
}
