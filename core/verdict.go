package core

import (
	"errors"
	"fmt"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
)

// judge gives the verdict. It rests on the problem's data and the returned point:
// how the run ended only tells apart the ways of not having succeeded.
func (r *run) judge(cause error) (Result, error) {
	if r.feasibleSeen && errors.Is(cause, locallyInfeasible) {
		cause = trapped
	}
	result := Result{
		Solution: r.model.Solution(r.best.x, r.best.w), Message: cause.Error(),
		OuterIterations: r.progress.Outer, NewtonSteps: r.progress.Steps, Retries: r.progress.Retries,
	}
	err := r.model.Source.SetFixedMultipliers(result.Solution, true)
	// Local infeasibility means nothing once a feasible point has been seen, or while a retry is at work.
	nowhereFeasible := r.witness != nil && !r.feasibleSeen && !errors.Is(cause, outOfTime) && !errors.Is(cause, interrupted)
	if errors.Is(cause, provedInfeasible) || errors.Is(cause, fellForEver) || nowhereFeasible {
		result.Solution = *r.witness
	}
	var strict problem.Errors
	if err == nil {
		result.Objective, result.Errors, strict, err = r.referee.judge(result.Solution)
	}
	result.Solution, result.KKTError = r.referee.units.Given(result.Solution), result.Errors.Worst()

	var end *ending
	switch {
	case !errors.As(cause, &end):
		result.Status = Failed
		return result, cause
	case err != nil:
		result.Status, result.Message = Failed, err.Error()
	case end == provedInfeasible || end == fellForEver:
		result.Status = end.status
	case nowhereFeasible:
		result.Status, result.Message = Infeasible, locallyInfeasible.message
	case r.ray != nil && strict.Feasibility <= OptimalError:
		result.Status, result.Message = Unbounded, "a feasible point and an improving ray were found"
		result.Ray = r.referee.units.Given(problem.Solution{X: r.ray}).X
		linalg.Scale(1/linalg.Norm2(result.Ray), result.Ray)
	case r.ray != nil:
		result.Status, result.Message = end.status, "an improving ray was found but no feasible point: "+end.message
	case strict.Worst() <= OptimalError:
		result.Status = Optimal
	case end.status == Stalled && strict.Worst() <= InaccurateError:
		result.Status = Inaccurate
	default:
		result.Status = end.status
	}
	if result.KKTError <= OptimalError && strict.Worst() > OptimalError && r.ray == nil && result.Status != Infeasible {
		result.Message += fmt.Sprintf("; by a measure that allows for scale, the error is %.1e", strict.Worst())
	}
	return result, err
}
