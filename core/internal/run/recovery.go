package run

import (
	"maps"
	"math"
	"slices"

	"github.com/labrun-opt/labrun/core/internal/verdict"
	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/core/slot"
)

// history is what the attempts so far have come to.
type history struct {
	attempts     int
	best         candidate
	cause, first verdict.Cause // of the last attempt, and of the first that was meant to solve the problem
	err          error         // if that is the cause
	last         slot.Outcome  // the parts of it that only the last attempt knows
}

// candidate is a point with the error by which points are ranked. The last one often is not the best.
type candidate struct {
	problem.Solution
	error       float64
	own, strict float64 // in the method's units, and by the judge once its attempt has ended
	verified    bool    // the error is the larger of the two
	diverging   bool    // the multipliers of some attempt grew as its error fell
}

func (h *history) solved() bool { return h.best.error <= verdict.OptimalError }

// failed reports whether the last attempt gave up.
func (h *history) failed() bool { return h.cause.IsOpen() && h.cause != verdict.Stopped && !h.solved() }

func (h *history) fail(err error) { h.cause, h.err = verdict.CauseOf("", err, verdict.Cause{}) }

// A recovery that asks for more attempts than this will never give up.
const mostAttempts = 1000

// Recover decides on the next attempt.
func (r *Run) Recover() slot.Retry {
	if r.attempts == 0 {
		return r.open()
	}
	// A ray proves nothing about an infeasible problem, so the method runs again in search of a feasible point.
	if r.cause == verdict.FoundRay {
		r.best.error = math.Inf(1)
		return slot.Retry{Again: true, Start: problem.Solution{X: r.start.X}}
	}
	if !r.cause.IsOpen() || r.evidence.HasRay() {
		return slot.Retry{}
	}
	retry, err := r.consultAfterTest()
	if !retry.Again && err == nil && r.failed() && r.wishes.Retries > 0 && r.best.error > verdict.InaccurateError && r.descents.count == 0 {
		r.settleFeasibility()
	}
	if !retry.Again && err == nil && r.failed() && r.evidence.Suspicion() != nil {
		retry, err = r.doubtInfeasibility()
	}
	switch {
	case err != nil:
		r.fail(err)
		return slot.Retry{}
	case retry.Again:
		r.log.progress.Retries++
	case r.failed() && !r.evidence.HasFailurePoint() && r.first != (verdict.Cause{}):
		r.cause = r.first // the settings that were asked for say more than the remedies
	}
	return retry
}

// open lets the recovery choose the first attempt, if there is a choice of methods.
func (r *Run) open() (retry slot.Retry) {
	var err error
	if len(r.pipe.Alternatives) > 0 {
		if retry, err = r.consult(nil); err != nil {
			r.fail(err)
		}
	}
	retry.Again = err == nil
	return retry
}

// settleFeasibility runs the method without the objective, which can keep the multipliers from showing that no point is feasible.
// Unless they then do, the run stands as it was.
func (r *Run) settleFeasibility() {
	before := r.history
	infeasible := r.evidence.SettleFeasibility(r.first, r.cause, func() {
		r.best.error = math.Inf(1)
		r.log.progress.Retries++
		r.attempt(slot.Retry{Start: problem.Solution{X: r.start.X}})
	})
	if !infeasible && r.err == nil {
		r.history = before
	}
}

// doubtInfeasibility withdraws that verdict if a feasible point is easy to find, whatever the recovery then does with it.
func (r *Run) doubtInfeasibility() (slot.Retry, error) {
	m, err := r.plainModel()
	if err != nil {
		return slot.Retry{}, err
	}
	feasible, err := r.evidence.Refute(r.ctx, m)
	if feasible == nil {
		return slot.Retry{}, err
	}
	_ = r.consider(feasible) // the recovery hears of it even if no attempt can begin there
	return r.consult(feasible)
}

// consult asks the recovery until it gives up or names a start at which the problem is defined.
func (r *Run) consult(feasible []float64) (slot.Retry, error) {
	for ; r.attempts < mostAttempts; r.attempts++ {
		outcome := r.last
		outcome.Attempts, outcome.Retries, outcome.Solved, outcome.Stopped = r.attempts, r.wishes.Retries, r.solved(), r.cause == verdict.Stopped
		outcome.Misscaled = r.isMisscaled()
		outcome.First, outcome.Best, outcome.Feasible = r.start, r.best.Solution, feasible
		outcome.Incumbent, outcome.Inside, outcome.Methods = r.feasible.Solution, r.feasible.strict, slices.Sorted(maps.Keys(r.pipe.Alternatives))
		outcome.Minimum = outcome.Solved && !r.descents.untested
		outcome.Better, r.descents.untaken = r.descents.untaken, nil
		retry, err := r.pipe.Recovery.Recover(view{r.presolved}, outcome)
		if err != nil || !retry.Again {
			return slot.Retry{}, err
		}
		if len(retry.Start.X) > 0 {
			if retry.Start = r.withinDomain(r.inside(clone(retry.Start))); !r.admits(retry.Start.X) {
				continue
			}
		}
		return retry, r.log.flush()
	}
	return slot.Retry{}, nil
}

// Attempt runs the method once. After a solution it keeps that, unless the attempt finds a better one.
func (r *Run) Attempt(retry slot.Retry) {
	before, steps := r.history, r.log.progress.Steps
	if r.solved() {
		r.best.error = math.Inf(1)
	}
	if retry.Rescale {
		r.rescaledAt, r.best.error, r.best.verified = r.best.strict, max(r.best.error, r.best.strict), true
	}
	r.attempt(retry)
	if r.attempts++; r.first == (verdict.Cause{}) && r.cause != verdict.FoundFeasible && (retry.Method == "" || r.log.progress.Steps > steps) {
		r.first = r.cause
	}
	if !before.solved() || r.cause == verdict.FellForEver {
		return
	}
	better, err := r.improves(before.best.X)
	if err != nil {
		r.fail(err)
	}
	if !better {
		r.evidence.DropFailurePoint()
		if r.best = before.best; r.err == nil {
			r.cause = before.cause
		}
	}
}

// improves reports whether the best point is a solution, and better than x by more than its error.
func (r *Run) improves(x []float64) (bool, error) {
	if !r.solved() {
		return false, nil
	}
	old, err := r.presolved.Values(x)
	if err != nil {
		return false, err
	}
	now, err := r.presolved.Values(r.best.X)
	if err != nil {
		return false, err
	}
	v, err := r.evidence.Assess(r.best.Solution)
	return err == nil && r.presolved.Sense()*(old.F-now.F) > verdict.OptimalError*v.Sizes.Objective, err
}
