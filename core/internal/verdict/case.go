package verdict

import (
	"context"
	"fmt"
	"slices"

	"github.com/labrun-opt/labrun/core/internal/gauge"
	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/core/slot"
)

// Case gathers the evidence of one run. The methods work on a presolved and scaled problem. What
// they find there is only a candidate: the judge tests each on the user's problem.
type Case struct {
	judge   *judge
	restore Restore // nil if presolve changed nothing

	last          assessment
	pending       []float64 // a point in the user's terms, while the judge is at work on it
	feasibleSeen  bool
	ray           []float64         // in the user's terms; once found, the run looks only for a feasible point
	failurePoint  *problem.Solution // where an attempt showed infeasibility or divergence, in the terms of the presolved problem
	contradiction *problem.Solution // in the user's terms
	seeking       bool              // the attempt is only to settle whether any point is feasible
	growing       []int             // the variables of the last attempt that ran off
	examined      examined
}

// Restore maps a solution of the presolved problem to the user's, as slot.Presolve does.
type Restore func(s problem.Solution, proof bool) (problem.Solution, error)

// NewCase calls the problem at x.
func NewCase(given *problem.Checked, x []float64, restore Restore) (*Case, error) {
	j, err := newJudge(given, x)
	return &Case{judge: j, restore: restore}, err
}

func (c *Case) restored(s problem.Solution, proof bool) (problem.Solution, error) {
	if c.restore == nil {
		return s, nil
	}
	return c.restore(s, proof)
}

// RayFeasibility is the error allowed to the point from which a ray starts. Far along the ray all terms are large, and would excuse a conflict.
const RayFeasibility = 1e-11

// HasRay reports whether the objective improves for ever if any point is feasible.
func (c *Case) HasRay() bool { return c.ray != nil }

// Suspicion returns the point of a proof of local infeasibility, or nil if there is none or a feasible point has refuted it.
func (c *Case) Suspicion() []float64 {
	if c.failurePoint == nil || c.feasibleSeen {
		return nil
	}
	return c.failurePoint.X
}

// HasFailurePoint reports whether some attempt ended at a point that shows why it failed.
func (c *Case) HasFailurePoint() bool { return c.failurePoint != nil }

// DropFailurePoint forgets it.
func (c *Case) DropFailurePoint() { c.failurePoint = nil }

// Verdict is the judged outcome of a solve, in the user's terms.
type Verdict struct {
	Status          slot.Status
	Message         string
	Proof           Proof
	Solution        problem.Solution
	Ray             []float64
	Growing         []int
	Objective       float64
	Errors, Strict  problem.Errors
	Saddle          string      // the message, if only a descent path keeps the point from being optimal
	Untested        string      // a warning, if the point is optimal without the test for that
	Falling         string      // the message, if only a slow fall of the objective keeps the point from being a near solution
	Sizes           gauge.Sizes // in which the strict errors are measured
	tight, tightest problem.Errors
	violation       float64 // an upper bound, in the given units
	illPosed
}

// Decide gives the verdict on a run from its best point, in the terms of the presolved problem.
func (c *Case) Decide(cause Cause, best problem.Solution) (Verdict, error) {
	if c.feasibleSeen && cause == locallyInfeasible {
		cause = trapped
	}
	// Local infeasibility means nothing while a retry is at work.
	proved, nowhereFeasible := cause == provedInfeasible || cause == FellForEver, c.Suspicion() != nil && cause.status != TimeLimit
	if proved || nowhereFeasible {
		best = *c.failurePoint
	}
	assess := c.Assess
	if (proved || nowhereFeasible) && cause != FellForEver {
		assess = c.assessProof
	}
	v, err := assess(best)
	v.Message = cause.message
	switch {
	case cause.status == Failed:
		v.Status = Failed
		return v, nil
	case err != nil:
		v.Status, v.Message = Failed, err.Error()
	case proved:
		v.Status = cause.status
	case nowhereFeasible && v.Errors.Feasibility > OptimalError:
		v.Status, v.Message = Infeasible, locallyInfeasible.message
	case c.ray != nil && v.Strict.Feasibility <= RayFeasibility:
		v.Status, v.Message, v.Ray = Unbounded, "a feasible point and an improving ray were found", slices.Clone(c.ray)
		linalg.Scale(1/linalg.Norm2(v.Ray), v.Ray)
	case c.ray != nil:
		v.Status, v.Message = cause.status, "an improving ray was found but no feasible point: "+cause.message
	default:
		v.Status = byError(v.Strict.Worst(), cause.status)
	}
	if v.Errors.Worst() <= OptimalError && v.Strict.Worst() > OptimalError && c.ray == nil && v.Status != Infeasible {
		v.Message += fmt.Sprintf("; by a measure that allows for scale, the error is %.1e", v.Strict.Worst())
	}
	if err == nil {
		err = c.substantiate(&v)
	}
	if err == nil {
		err = c.judge.settle(&v, c.ray)
	}
	return v, err
}

// Review gives the verdict on any solver's solution, by the tests of Decide. claimed is the status
// that the solver gave. With Infeasible the multipliers must be the proof, and with Unbounded X must be a ray.
func Review(p *problem.Checked, s problem.Solution, claimed slot.Status) (Verdict, error) {
	if err := p.CheckSolution(s); err != nil {
		return Verdict{}, err
	}
	j, err := newJudge(p, s.X)
	if err != nil {
		return Verdict{}, err
	}
	v, err := j.assess(s)
	if err != nil {
		return v, err
	}
	ended := Stalled
	if claimed == IterationLimit || claimed == TimeLimit {
		ended = claimed
	}
	v.Status = byError(v.Strict.Worst(), ended)
	if err := j.uphold(&v, claimed); err != nil {
		return v, err
	}
	return (&Case{judge: j}).Confirm(context.Background(), v, Stopped)
}
