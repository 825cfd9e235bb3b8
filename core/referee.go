package core

import (
	"math"

	"github.com/labrun-opt/labrun/core/internal/balance"
	"github.com/labrun-opt/labrun/core/problem"
)

// referee holds a problem as it was given, and in the balanced units that the methods work in.
// The usual errors are relative to the largest data, and so have blind spots. A verdict rests
// on strict errors, which cover them.
type referee struct {
	given, balanced *problem.Checked
	units           *balance.Units // nil if the two are the same

	start  []float64 // a point at which the problem may be called
	fitted *referee  // in the units of the constraints alone; made on demand
}

func newReferee(given *problem.Checked, x []float64, find func(*problem.Checked, []float64) (*balance.Units, error)) (ref *referee, err error) {
	ref = &referee{given: given, start: x}
	if ref.units, err = find(given, x); err == nil {
		ref.balanced, err = ref.units.Apply(given)
	}
	return ref, err
}

// Judge measures any solver's solution as Solve does its own. It returns the usual errors, and
// the strict ones on which a status rests; docs/algorithm.md defines both.
func Judge(p *problem.Checked, s problem.Solution) (objective float64, usual, strict problem.Errors, err error) {
	if err := p.CheckSolution(s); err != nil {
		return 0, usual, strict, err
	}
	ref, err := newReferee(p, s.X, balance.Find)
	if err != nil {
		return 0, usual, strict, err
	}
	return ref.judge(ref.units.Balanced(s))
}

// judge is Judge for a solution in balanced units.
func (ref *referee) judge(s problem.Solution) (objective float64, usual, strict problem.Errors, err error) {
	objective, usual, err = ref.given.Judge(ref.units.Given(s))
	if strict = usual; err == nil && ref.units != nil {
		_, strict, err = ref.balanced.Judge(s)
	}
	scale := ref.balanced.ViolationScale()
	strict.Feasibility = strictFeasibility(strict.Feasibility*scale, scale)
	if err == nil && !ref.given.IsLinearSDP() && strict.Worst() <= InaccurateError {
		var shortfall float64
		shortfall, err = ref.balanced.Shortfall(s)
		strict.Stationarity = max(strict.Stationarity, shortfallError(shortfall))
	}
	return objective, usual, larger(usual, strict), err
}

// strictFeasibility keeps a large constant in one row from excusing the violation of another.
func strictFeasibility(violation, scale float64) float64 { return violation / min(scale, 10) }

// shortfallError lets an optimal point fall short by 1e-4, as the estimate is rough.
func shortfallError(shortfall float64) float64 { return 100 * shortfall * shortfall }

// confirms applies a test of a proof in the working units, and then in fitted ones. Along a
// chain of constraints, harmless factors can compound to more than a proof's tolerance.
func (ref *referee) confirms(proof problem.Solution, test func(*problem.Checked, problem.Solution) (bool, error)) (proved bool, err error) {
	if proved, err = test(ref.balanced, proof); !proved {
		return proved, err
	}
	if ref.fitted == nil {
		if ref.fitted, err = newReferee(ref.balanced, ref.units.Balanced(problem.Solution{X: ref.start}).X, balance.ForConstraints); err != nil {
			return false, err
		}
	}
	return test(ref.fitted.balanced, ref.fitted.units.Balanced(proof))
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
