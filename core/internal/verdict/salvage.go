package verdict

import (
	"math"

	"github.com/labrun-opt/labrun/core/internal/panics"
	"github.com/labrun-opt/labrun/core/problem"
)

// Salvage stands in for Decide when that cannot be finished. It gives the last point that the judge has checked. Failing that,
// it gives the best one that is at hand in the user's terms, or else the start, with errors that are NaN.
// That one gets no multipliers, which can take longer to write out than the run was given. c may be nil.
func (c *Case) Salvage(cause Cause, best problem.Solution, given *problem.Checked, start []float64) (v Verdict) {
	nan := math.NaN()
	v = Verdict{
		Status: cause.status, Message: cause.message + "; the point was not checked", Solution: problem.Solution{X: start},
		Objective: nan, Errors: problem.Errors{Stationarity: nan, Sign: nan, Feasibility: nan, Gap: nan, Complementarity: nan},
	}
	switch {
	case c == nil:
	case c.last.of.X != nil:
		v = c.last.found
		v.Status, v.Message = cause.status, cause.message
		return v
	case c.pending != nil:
		v.Solution.X = c.pending
	case c.restore == nil && best.X != nil:
		v.Solution.X = best.X
	}
	defer panics.AsError(new(error))
	if values, err := given.Values(v.Solution.X); err == nil {
		v.Objective = values.F
	}
	return v
}
