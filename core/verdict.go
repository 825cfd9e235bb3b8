package core

import (
	"errors"
	"fmt"
	"math"

	"github.com/labrun-opt/labrun/core/internal/balance"
	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
)

// referee holds a problem as it was given, and in the balanced units that the methods work in.
// A verdict must hold in both.
type referee struct {
	given, balanced *problem.Checked
	units           *balance.Units // nil if the two are the same
}

func newReferee(given *problem.Checked, x []float64) (ref referee, err error) {
	ref.given = given
	if ref.units, err = balance.Find(given, x); err == nil {
		ref.balanced, err = ref.units.Apply(given)
	}
	return ref, err
}

// judge takes a solution in balanced units. It returns its errors in the given ones, and the larger of the two.
func (ref referee) judge(s problem.Solution) (objective float64, given, inBoth problem.Errors, err error) {
	if objective, given, err = ref.given.Judge(ref.units.Given(s)); err != nil || ref.units == nil {
		return objective, given, given, err
	}
	_, balanced, err := ref.balanced.Judge(s)
	return objective, given, larger(given, balanced), err
}

// Judge measures any solver's solution as Solve does its own. It returns the errors in the given
// units, and the larger of those and the errors in balanced units, on which a status rests.
func Judge(p *problem.Checked, s problem.Solution) (objective float64, given, inBoth problem.Errors, err error) {
	if err := p.CheckSolution(s); err != nil {
		return 0, given, inBoth, err
	}
	ref, err := newReferee(p, s.X)
	if err != nil {
		return 0, given, inBoth, err
	}
	return ref.judge(ref.units.Balanced(s))
}

func larger(a, b problem.Errors) problem.Errors {
	pick := func(x, y float64) float64 {
		if math.Abs(x) > math.Abs(y) || math.IsNaN(x) {
			return x
		}
		return y
	}
	return problem.Errors{
		Stationarity: pick(a.Stationarity, b.Stationarity), Sign: pick(a.Sign, b.Sign), Feasibility: pick(a.Feasibility, b.Feasibility),
		Gap: pick(a.Gap, b.Gap), Complementarity: pick(a.Complementarity, b.Complementarity),
	}
}

// judge gives the verdict. It rests on the problem's data and the returned point:
// how the run ended only tells apart the ways of not having succeeded.
func (r *run) judge(cause error) (Result, error) {
	result := Result{
		Solution: r.model.Solution(r.best.x, r.best.w), Message: cause.Error(),
		OuterIterations: r.progress.Outer, NewtonSteps: r.progress.Steps, Retries: r.progress.Retries,
	}
	err := r.model.Source.SetFixedMultipliers(result.Solution, true)
	// Local infeasibility means nothing once a feasible point has been seen.
	nowhereFeasible := r.witness != nil && !r.feasibleSeen
	if errors.Is(cause, provedInfeasible) || errors.Is(cause, fellForEver) || nowhereFeasible {
		result.Solution = *r.witness
	}
	var inBoth problem.Errors
	if err == nil {
		result.Objective, result.Errors, inBoth, err = r.referee.judge(result.Solution)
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
	case r.ray != nil && inBoth.Feasibility <= OptimalError:
		result.Status, result.Message = Unbounded, "a feasible point and an improving ray were found"
		result.Ray = r.referee.units.Given(problem.Solution{X: r.ray}).X
		linalg.Scale(1/linalg.Norm2(result.Ray), result.Ray)
	case r.ray != nil:
		result.Status, result.Message = end.status, "an improving ray was found but no feasible point: "+end.message
	case inBoth.Worst() <= OptimalError:
		result.Status = Optimal
	case end.status == Stalled && inBoth.Worst() <= InaccurateError:
		result.Status = Inaccurate
	default:
		result.Status = end.status
	}
	if result.KKTError <= OptimalError && inBoth.Worst() > OptimalError && r.ray == nil && result.Status != Infeasible {
		result.Message += fmt.Sprintf("; the data are badly scaled, and in balanced units the error is %.1e", inBoth.Worst())
	}
	return result, err
}
