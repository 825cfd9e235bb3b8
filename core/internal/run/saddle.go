package run

import (
	"math"

	"github.com/labrun-opt/labrun/core/internal/verdict"
	"github.com/labrun-opt/labrun/core/slot"
)

// descents is what the tests for saddle points have found.
type descents struct {
	count    int
	lowest   float64   // the objective at the end of the last descent path, in the sense of minimisation
	untaken  []float64 // that point, until the recovery has seen it
	untested bool      // the last test could not be made
	passed   candidate // the last solution that has no descent path
}

// More descent paths than this, one after another, are those of an endless valley.
const mostDescents = 50

// consultAfterTest tests a solution, or what is one in the method's units, before the recovery sees it.
// A near solution is tested once the recovery has given up.
func (r *Run) consultAfterTest() (slot.Retry, error) {
	if r.solved() || r.failed() && r.best.isWithin(verdict.OptimalError) {
		if err := r.testForSaddle(); err != nil {
			return slot.Retry{}, err
		}
	}
	retry, err := r.consult(nil)
	if retry.Again || err != nil || !r.failed() || !r.best.isWithin(verdict.InaccurateError) {
		return retry, err
	}
	if err := r.testForSaddle(); err != nil || r.descents.untaken == nil {
		return slot.Retry{}, err
	}
	return r.consult(nil)
}

func (c candidate) isWithin(tolerance float64) bool {
	return !math.IsInf(c.error, 1) && min(c.error, c.own) <= tolerance
}

// testForSaddle makes the problem count as unsolved if the best point has a descent path. The recovery
// hears of it only if it leads lower than all before, so that a run cannot go in circles.
func (r *Run) testForSaddle() error {
	found, err := r.evidence.WayDown(r.ctx, r.presolved, r.best.Solution)
	d := &r.descents
	if d.untested = found.Untested != nil; found.Better == nil {
		if r.solved() {
			d.passed = r.best
		}
		return err
	}
	unknown := math.Inf(1)
	r.best, r.rescaledAt = candidate{Solution: r.best.Solution, error: unknown, own: unknown, strict: unknown}, unknown
	r.cause, r.first = verdict.AtSaddle, verdict.AtSaddle
	_ = r.consider(found.Better) // the recovery hears of it even if no attempt can begin there
	if objective := r.presolved.Sense() * found.Objective; d.count == 0 || objective < d.lowest && d.count < mostDescents {
		d.count, d.lowest, d.untaken = d.count+1, objective, found.Better
	}
	return nil
}

// recallSolution goes back to a solution if the search for a better one has led only to a saddle point.
func (r *Run) recallSolution() {
	if passed := r.descents.passed; passed.X != nil && !r.solved() && r.cause != verdict.FellForEver {
		r.evidence.DropFailurePoint()
		if r.best = passed; r.err == nil {
			r.cause = verdict.Stopped
		}
	}
}
