package run

import (
	"slices"

	"github.com/labrun-opt/labrun/core/host/form"
	"github.com/labrun-opt/labrun/core/internal/verdict"
	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/core/slot"
)

// feasible is the best feasible point of a nonlinear problem, which a run returns if it finds no solution.
// The KKT error is no guide then: it is often least at a point that is of no use.
type feasible struct {
	problem.Solution
	objective float64 // in the sense of minimisation
	// A point that is feasible only within the tolerance can be far from any that is, so one strictly inside all inequalities ranks first.
	strict bool
}

func (a *attempt) keepIfFeasible(p *form.Point, w form.BlockDiag, at form.Measure) (err error) {
	m, best := a.direct.Model, &a.run.feasible
	if m.IsAffine() || !(at.Errors.Feasibility <= verdict.OptimalError) {
		return nil
	}
	if now := (feasible{objective: p.F / m.Scale(), strict: p.C.IsDefinite(-1)}); now.beats(*best) {
		now.Solution, err = a.inquiry.Solution(p.X, w, false)
		*best = now
	}
	return err
}

func (f feasible) beats(best feasible) bool {
	return best.X == nil || f.strict && !best.strict || f.strict == best.strict && f.objective < best.objective
}

// consider keeps a point that no method has offered, such as the start, if it is the best feasible one. It returns the error of admit.
func (r *Run) consider(x []float64) error {
	p, err := r.admit(x)
	if err != nil || r.plain.IsAffine() || !(r.plain.Violation(p) <= verdict.OptimalError) {
		return err
	}
	if now := (feasible{problem.Solution{X: p.X}, p.F, p.C.IsDefinite(-1)}); now.beats(r.feasible) {
		r.feasible = now
	}
	return nil
}

// prefersFeasible reports whether the best feasible point is of more use than that of the least error, which has the given status.
// A point that the user's stopping test accepted stays. So does a near solution, unless a nonlinear matrix inequality can make it a false one.
func (r *Run) prefersFeasible(status slot.Status) bool {
	curved := slices.ContainsFunc(r.presolved.Blocks, func(b problem.Block) bool { return !b.IsAffine() })
	return r.feasible.X != nil && r.cause != verdict.Stopped && status != verdict.Optimal && status != verdict.Unbounded && (status != verdict.Inaccurate || curved)
}
