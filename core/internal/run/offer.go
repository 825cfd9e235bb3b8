package run

import (
	"math"
	"slices"

	"github.com/labrun-opt/labrun/core/host/form"
	"github.com/labrun-opt/labrun/core/internal/verdict"
	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/core/slot"
)

const usualTolerance = verdict.OptimalError / 10

func toleranceOf(stop slot.StoppingTest) float64 {
	if known, ok := stop.(interface{ Threshold() float64 }); ok {
		return known.Threshold()
	}
	return usualTolerance
}

func (a *attempt) Offer(p *form.Point, w form.BlockDiag, at form.Measure) (stop bool, err error) {
	return a.offer(at, func(verifyBelow float64) (bool, error) { return a.weigh(p, w, at, verifyBelow) })
}

// offer applies the stopping test to a point with the given errors of its own. weigh is as the method of that name.
func (a *attempt) offer(at form.Measure, weigh func(verifyBelow float64) (verified bool, err error)) (stop bool, err error) {
	defer a.run.scope.Allow(a.allowVerdict())
	// The judge's errors cost about as much as a step, so it verifies only a point that may end the run or replace one that it has verified.
	own, verifyBelow := at.Errors.Worst(), usualTolerance
	if a.run.tolerance > usualTolerance {
		verifyBelow = 10 * a.run.tolerance
	}
	if a.run.best.verified {
		verifyBelow = max(verifyBelow, a.run.best.error)
	}
	a.converged = a.converged || own <= verdict.OptimalError
	verified, err := weigh(verifyBelow)
	if err != nil {
		return false, err
	}
	reason := verdict.Stopped
	if a.inquiry.IgnoresObjective() {
		stop, reason = a.progress.Errors.Feasibility <= verdict.RayFeasibility, verdict.FoundFeasible
	} else if stop, err = a.direct.Components.Stop.Stop(a.progress); stop && err == nil {
		if !verified && own <= verdict.OptimalError {
			verified, err = weigh(math.Inf(1))
		}
		stop = a.mayStop(own, verified)
	}
	if !stop && a.retry.UntilFeasible && a.run.feasible.strict {
		stop, reason = true, verdict.FoundFeasible
	}
	if stop {
		a.halt = reason
	}
	return stop, err
}

// mayStop overrules a stopping test that is content with what only looked like a solution, at this point or an earlier one.
func (a *attempt) mayStop(own float64, verified bool) bool {
	const near = verdict.OptimalError / 2
	best := a.run.best
	switch {
	case verified && a.progress.Errors.Worst() <= near, !a.converged:
		return true
	case verified:
		return a.progress.Errors.Worst() <= own && own <= verdict.OptimalError
	}
	return best.verified && best.error <= near || !best.verified && a.hasSolution()
}

func (a *attempt) hasSolution() bool {
	if a.best == nil {
		return false
	}
	s, err := a.best()
	if err != nil {
		return false
	}
	v, err := a.run.evidence.Assess(s)
	return err == nil && v.TightestError() <= verdict.OptimalError
}

// weigh describes a point, with the judge's errors if its own are below verifyBelow, and keeps it if it is the best.
func (a *attempt) weigh(p *form.Point, w form.BlockDiag, own form.Measure, verifyBelow float64) (verified bool, err error) {
	at, verified, err := a.inquiry.Tighten(p, w, own, verifyBelow)
	if err != nil {
		return false, err
	}
	if best := &a.run.best; a.rank(p.F, own, at, verified) {
		a.keep(p.X, w)
		best.diverging = a.growth.isRising(w, best.own) || best.diverging
	}
	return verified, a.keepIfFeasible(p, w, at)
}

// rank describes a point with the objective f and the tightened errors at, and reports whether it is the new best.
func (a *attempt) rank(f float64, own, at form.Measure, verified bool) bool {
	best, worst := &a.run.best, at.Errors.Worst()
	if a.describe(f, at); a.inquiry.IgnoresObjective() {
		worst = at.Errors.Feasibility
	} else if verified {
		ample := a.run.tolerance
		if ample == usualTolerance { // which has room to spare
			ample = verdict.OptimalError / 3
		}
		a.progress.Errors = a.inquiry.Aim(own.Errors, ample)
	}
	isBest := worst < best.error || verified && !best.verified
	if isBest {
		best.error, best.own, best.verified = worst, own.Errors.Worst(), verified
	}
	return isBest
}

func (a *attempt) Fallback(x []float64, w form.BlockDiag) {
	defer a.run.scope.Allow(a.allowVerdict())
	if math.IsInf(a.BestError(), 1) {
		a.keep(x, w)
	}
}

func (a *attempt) keep(x []float64, w form.BlockDiag) {
	if a.w == nil {
		a.w = new(a.direct.Model.NewBlockDiag())
	}
	x = slices.Clone(x)
	a.w.Copy(w)
	a.best = func() (problem.Solution, error) { return a.inquiry.Solution(x, *a.w, false) }
}
