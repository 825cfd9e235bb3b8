package verdict

import (
	"slices"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
)

// assessment is the judge's latest on a solution of the presolved problem. A run mostly ends on the one that it has just offered.
type assessment struct {
	of    problem.Solution
	found Verdict
}

// tightMargin is how far a point may miss the gauge's tight errors. A solver that could not get nearer has reason to doubt it.
const tightMargin = 10

// Assess takes a solution of the presolved problem back to the user's, and measures it there. It keeps s.
func (c *Case) Assess(s problem.Solution) (Verdict, error) {
	if isSame(s, c.last.of) {
		return c.last.found, nil
	}
	restored, err := c.restored(s, false)
	if err != nil {
		return Verdict{Solution: restored}, err
	}
	c.pending = restored.X
	v, err := c.judge.assess(restored)
	if err == nil && v.Errors.Stationarity > OptimalError/10 && v.tight.Worst() < min(OptimalError, v.Errors.Stationarity/10) {
		v, err = c.judge.polish(v)
	}
	if v.Strict.Stationarity = max(v.Strict.Stationarity, v.tight.Worst()/tightMargin); err == nil {
		c.last, c.pending = assessment{s, v}, nil
	}
	return v, err
}

// assessProof is Assess for multipliers that are to prove infeasibility.
func (c *Case) assessProof(s problem.Solution) (Verdict, error) {
	restored, err := c.restored(s, true)
	if err != nil {
		return Verdict{Solution: restored}, err
	}
	v, err := c.judge.assess(restored)
	v.Strict.Stationarity = max(v.Strict.Stationarity, v.tight.Worst()/tightMargin)
	return v, err
}

// TightestError returns the largest error by any measure.
func (v Verdict) TightestError() float64 { return larger(v.Strict, v.tightest).Worst() }

func isSame(a, b problem.Solution) bool {
	same := func(v, w linalg.Sym) bool { return v.Rank() == w.Rank() && slices.Equal(v.Val, w.Val) }
	return b.X != nil && slices.Equal(a.X, b.X) && slices.Equal(a.Bounds, b.Bounds) && slices.Equal(a.Constraints, b.Constraints) &&
		slices.EqualFunc(a.Blocks, b.Blocks, func(v, w problem.BlockMultipliers) bool {
			return same(v.Lower, w.Lower) && same(v.Upper, w.Upper)
		})
}
