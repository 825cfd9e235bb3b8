package store

import (
	"fmt"
	"math"
	"strings"

	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/internal/command/record"
)

// Flag marks a run that deserves a look. It does not change whether the run is solved.
type Flag string

// The flags.
const (
	FalseClaim          Flag = "false_claim"           // the solver reported success, but its point fails the judge
	OtherMinimum        Flag = "other_minimum"         // solved, but another run found a better value, and the problem is not known to be convex
	WorseThanReference  Flag = "worse_than_reference"  // solved
	BetterThanReference Flag = "better_than_reference" // solved
	ContradictsStatus   Flag = "contradicts_reference" // one of run and reference says optimal, infeasible or unbounded, and the other another of these
)

// FlagList joins the flags by spaces.
func (run *Run) FlagList() string { return strings.Trim(fmt.Sprint(run.Flags), "[]") }

// Judge sets the verdict on every run. Load calls it.
func (r *Results) Judge() {
	type instance struct {
		problem *Problem
		options string
	}
	instanceOf := func(run *Run) instance { return instance{run.Problem, run.Variant.Form()} }
	best, shapes := map[instance]*Run{}, map[instance]Shape{}
	for i := range r.Runs {
		run := &r.Runs[i]
		run.Solved = run.Proved() || !run.Aborted() && !run.Refuted && float64(run.KKTError) <= r.Solved.KKT
		if other := best[instanceOf(run)]; run.Solved && (other == nil || run.Gap(other) < 0) {
			best[instanceOf(run)] = run
		}
		if run.Shape != (Shape{}) {
			shapes[instanceOf(run)] = run.Shape
		}
	}
	for i := range r.Runs {
		run := &r.Runs[i]
		run.Shape, run.Flags, run.Shortfall = shapes[instanceOf(run)], nil, math.Inf(1)
		if r.claimsFalsely(run) {
			run.Flags = append(run.Flags, FalseClaim)
		}
		if run.Solved {
			gap := run.Gap(best[instanceOf(run)])
			if run.Shortfall = max(gap, run.referenceGap()); run.Shape.Convex && !math.IsInf(run.Shortfall, 1) {
				run.Shortfall = 0
			}
			if gap > r.Solved.Objective && !math.IsInf(gap, 1) && !run.Shape.Convex {
				run.Flags = append(run.Flags, OtherMinimum)
			}
		}
		if flag := r.againstReference(run); flag != "" {
			run.Flags = append(run.Flags, flag)
		}
	}
}

// claimsFalsely spares a refuted KKT point, which is no fault of the solver, and a run that labrun itself calls inaccurate.
func (r *Results) claimsFalsely(run *Run) bool {
	admitted := !run.Variant.Baseline && run.Status == core.Inaccurate
	return run.Claimed && !admitted && !run.holdsInGivenUnits(r.Solved.KKT) && !run.Aborted() && !run.Proved() && !(float64(run.KKTError) <= r.Solved.KKT)
}

// Gap is by how much the answer of a solved run is worse than another's, relative to the size of the objective.
// A proof is exact where a point only meets a tolerance, so it is infinitely better, unless the reference contradicts it.
func (run *Run) Gap(other *Run) float64 {
	switch {
	case run.contradicts() != other.contradicts():
		return infinity(run.contradicts())
	case run.Proved() != other.Proved():
		return infinity(other.Proved())
	case run.Proved():
		return 0
	}
	return run.excess(float64(other.Objective), float64(other.ObjectiveSize))
}

func infinity(positive bool) float64 {
	if positive {
		return math.Inf(1)
	}
	return math.Inf(-1)
}

// excess is by what share a run's objective is worse than a value, which is known on a scale of its own.
func (run *Run) excess(value, scale float64) float64 {
	worse := float64(run.Objective) - value
	if run.Maximize {
		worse = -worse
	}
	if !(run.ObjectiveSize > 0 && scale > 0) {
		return worse / (1 + min(math.Abs(value), math.Abs(float64(run.Objective))))
	}
	return worse / max(scale, float64(run.ObjectiveSize))
}

// Reference is the known answer to the problem as the run's variant poses it, or nil.
func (run *Run) Reference() *Reference {
	if len(run.Variant.ProblemOptions) > 0 {
		return nil
	}
	return run.Problem.Reference
}

// contradicts reports whether run and reference disagree on whether there is an optimum.
func (run *Run) contradicts() bool {
	known := run.Reference()
	if record.DeniesOptimum(run.Status) {
		return known != nil && run.Status != known.Status
	}
	return known != nil && run.Solved && known.Status != core.Optimal
}

// referenceGap is Gap against the reference, and 0 without one.
func (run *Run) referenceGap() float64 {
	const share = 1e-2 // a reference has only so many digits
	switch known := run.Reference(); {
	case run.contradicts():
		return math.Inf(1)
	case known == nil || run.Proved():
		return 0
	default:
		return run.excess(known.Objective, max(share*math.Abs(known.Objective), float64(run.ObjectiveSize)))
	}
}

func (r *Results) againstReference(run *Run) Flag {
	switch gap := run.referenceGap(); {
	case run.contradicts():
		return ContradictsStatus
	case run.Solved && gap > r.Solved.Objective:
		return WorseThanReference
	case run.Solved && gap < -r.Solved.Objective:
		return BetterThanReference
	}
	return ""
}
