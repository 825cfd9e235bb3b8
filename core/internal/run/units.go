package run

import (
	"cmp"

	"github.com/labrun-opt/labrun/core/host/form"
	"github.com/labrun-opt/labrun/core/internal/balance"
	"github.com/labrun-opt/labrun/core/internal/gauge"
	"github.com/labrun-opt/labrun/core/internal/verdict"
	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/core/slot"
)

// scaledModel returns the standard form in the units that the scaling wants for a start, or else in the sizes around it.
// Factors on the objective and the scalar constraints alone act within the form, which measures errors without them.
// The others make another problem.
func (r *Run) scaledModel(start problem.Solution, gradientLimit float64, around bool) (m *form.Model, units *balance.Units, err error) {
	var wanted slot.Units
	if around {
		var sizes gauge.Sizes
		sizes, err = gauge.SizesAt(r.presolved, start)
		wanted = balance.Of(sizes, r.presolved.Structure)
	} else {
		wanted, err = r.pipe.Scaling.Units(view{r.presolved}, start.X, gradientLimit)
	}
	if err != nil {
		return nil, nil, err
	}
	if len(wanted.Variable)+len(wanted.Block) == 0 {
		if m, err = r.plainModel(); err == nil {
			m.SetScales(cmp.Or(wanted.Objective, 1), wanted.Constraint)
		}
		return m, nil, err
	}
	if r.plain, units = nil, balance.Complete(wanted, r.presolved.Structure); around {
		units.Origin = start.X
	}
	scaled, err := units.Apply(r.presolved)
	if err == nil {
		m, err = r.newModel(scaled)
	}
	if err == nil {
		m.SetObjectiveUnit(cmp.Or(wanted.Objective, 1))
	}
	return m, units, err
}

// verifyBest lets the judge measure the best point, as the method's units can make it look better or worse than it is.
func (r *Run) verifyBest() error {
	v, err := r.evidence.Assess(r.best.Solution)
	strict := v.Strict.Worst()
	if r.best.strict = strict; strict <= verdict.OptimalError {
		r.best.error = strict
	} else if r.solved() {
		r.best.error, r.best.verified = strict, true
	}
	return err
}

// isMisscaled reports whether an attempt in the sizes around the best point promises more than the last one gave.
// A nonlinear problem has those sizes only near a solution.
func (r *Run) isMisscaled() bool {
	const leastGain = 10
	best := r.best
	if r.attempts == 0 || r.solved() || r.cause == verdict.Stopped || !(best.strict < r.rescaledAt/leastGain) {
		return false
	}
	if r.presolved.Class == problem.Nonlinear {
		return best.diverging || min(best.own, best.strict) <= verdict.InaccurateError
	}
	return !r.cause.IsLimit() || max(best.own/best.strict, best.strict/best.own) > leastGain*leastGain
}
