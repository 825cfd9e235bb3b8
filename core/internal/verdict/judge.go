package verdict

import (
	"math"
	"sync"

	"github.com/labrun-opt/labrun/core/host/form"
	"github.com/labrun-opt/labrun/core/internal/face"
	"github.com/labrun-opt/labrun/core/internal/gauge"
	"github.com/labrun-opt/labrun/core/problem"
)

// judge measures points in the user's problem as it was given. No component has a say.
type judge struct {
	given *problem.Checked
	gauge *gauge.Gauge

	start []float64   // a point at which the problem may be called
	model *form.Model // of the given problem; made on demand

	faces   *faces // nil unless the problem is known to be ill-posed
	oblique func() (*face.Oblique, error)
}

func newJudge(given *problem.Checked, x []float64) (*judge, error) {
	j := &judge{given: given, gauge: gauge.New(given), start: x}
	j.oblique = sync.OnceValues(func() (*face.Oblique, error) { return face.FindOblique(given) })
	if given.Class == problem.Nonlinear {
		return j, nil
	}
	var err error
	j.faces, err = findFaces(given, x)
	return j, err
}

// assess returns the objective and both kinds of errors.
func (j *judge) assess(s problem.Solution) (v Verdict, err error) {
	if v, err = j.measure(s); err != nil {
		return v, err
	}
	return j.heedFaces(v)
}

// measure is assess for a problem that is well posed.
func (j *judge) measure(s problem.Solution) (v Verdict, err error) {
	v.Solution = s
	known := gauge.Unknown
	if j.given.IsLinearSDP() {
		if v.Objective, v.Errors, err = j.given.Judge(s); err != nil {
			return v, err
		}
		known = gauge.Limits{Violation: v.Errors.Feasibility * j.given.ViolationScale(), WrongSign: v.Errors.Sign}
	}
	reading, err := j.gauge.Read(s, known)
	if err != nil {
		return Verdict{Solution: s, Objective: math.NaN(), Errors: problem.Errors{Stationarity: math.NaN()}, Strict: problem.Errors{Stationarity: math.NaN()}}, err
	}
	if !j.given.IsLinearSDP() {
		v.Errors = reading.Errors
	}
	v.Objective, v.Strict, v.Sizes = reading.Value, larger(v.Errors, reading.Errors), reading.Sizes
	v.tight, v.tightest, v.violation = reading.Tight, reading.Tightest, reading.Violation
	if j.given.IsLinearSDP() {
		v.violation = known.Violation
	}
	return v, nil
}

// margin is the share of a strict bound's size by which the judge's own points keep inside it.
const margin = 1e-2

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
