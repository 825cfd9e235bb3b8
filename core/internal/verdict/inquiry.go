package verdict

import (
	"math"

	"github.com/labrun-opt/labrun/core/host/form"
	"github.com/labrun-opt/labrun/core/internal/balance"
	"github.com/labrun-opt/labrun/core/problem"
)

// Inquiry is the part of a Case that watches one attempt, in the terms of its standard form.
type Inquiry struct {
	*Case
	model  *form.Model
	units  *balance.Units // from the presolved problem to the model's
	Scales problem.Scales // if the constraints are affine

	filters         filters
	probedDepth     float64 // how far the objective was below zero when divergence was last suspected
	leastError      float64
	misses          int     // points in a row that have hardly lowered it
	provedViolation float64 // at this attempt's last proof of local infeasibility, or 0
}

// Watch begins the inquiry into an attempt that starts at x.
func (c *Case) Watch(m *form.Model, units *balance.Units, x []float64) (q *Inquiry, err error) {
	q = &Inquiry{Case: c, model: m, units: units, leastError: math.Inf(1)}
	if m.IsAffine() {
		q.Scales, err = m.Source.Scales(x)
	}
	return q, err
}

// Solution puts a point and its multipliers in the terms of the presolved problem. A proof has no objective.
func (q *Inquiry) Solution(x []float64, w form.BlockDiag, proof bool) (problem.Solution, error) {
	return q.Unscaled(q.model.Solution(x, w), proof)
}

// Unscaled is Solution for one in the terms of the model's problem. It sets the multipliers of fixed variables in s.
func (q *Inquiry) Unscaled(s problem.Solution, proof bool) (problem.Solution, error) {
	err := q.model.Source.SetFixedMultipliers(s, !proof)
	return q.units.Given(s), err
}

// Tighten raises the errors of a point to the judge's if they are below assessBelow, and notes whether it is feasible.
// The method's errors stay in force too, as they are cheap and its units often mean something.
func (q *Inquiry) Tighten(p *form.Point, w form.BlockDiag, at form.Measure, assessBelow float64) (_ form.Measure, assessed bool, err error) {
	q.feasibleSeen = q.feasibleSeen || at.Errors.Feasibility <= OptimalError && !q.model.IsLinear() &&
		(at.Violation <= 0 || q.model.FeasibleUpTo(p, 0, problem.CertificateTolerance))
	return q.TightenSolution(func() (problem.Solution, error) { return q.Solution(p.X, w, false) }, at, assessBelow)
}

// TightenSolution is Tighten for a point that is made on demand, in the terms of the presolved problem.
func (q *Inquiry) TightenSolution(solution func() (problem.Solution, error), at form.Measure, assessBelow float64) (_ form.Measure, assessed bool, err error) {
	own := at.Errors.Worst()
	if q.ray != nil {
		own = at.Errors.Feasibility
	}
	q.feasibleSeen = q.feasibleSeen || at.Errors.Feasibility <= OptimalError && q.model.IsLinear()
	if assessed = own < assessBelow; !assessed {
		return at, false, nil
	}
	s, err := solution()
	if err != nil {
		return at, false, err
	}
	v, err := q.Assess(s)
	if err == nil && q.units != nil && !q.judge.given.IsLinearSDP() { // the given units often mean something too
		var given problem.Errors
		_, given, err = q.judge.given.Judge(v.Solution)
		q.last.found.tightest = larger(v.tightest, given)
	}
	q.feasibleSeen, at.Errors = q.feasibleSeen || v.Strict.Feasibility <= OptimalError, larger(at.Errors, v.rankingErrors())
	return at, true, err
}

// Aim returns the errors that the stopping test should see at the point that was just assessed: the method's own, the judge's if they are above ample,
// and the gauge's tightest for as long as the errors fall. An LP or QP ends so fast that five more digits cost a step or two. They cover a drift
// of which nothing gives a hint.
func (q *Inquiry) Aim(own problem.Errors, ample float64) problem.Errors {
	const gain, mostMisses, fast, cheapDigits = 0.8, 5, 20, 1e5
	found, before := q.last.found, q.leastError
	aim, strict := found.tightest, found.rankingErrors()
	if q.misses++; strict.Worst() < gain*before {
		q.leastError, q.misses = strict.Worst(), 0
	}
	if q.model.IsAffine() && len(q.model.Source.Blocks) == 0 && strict.Worst() < before/fast {
		aim.Complementarity = max(aim.Complementarity, min(10*OptimalError, cheapDigits*strict.Complementarity))
	}
	switch {
	case q.misses < mostMisses && aim.Worst() > 2*strict.Worst():
		return larger(larger(own, strict), aim)
	case strict.Worst() > ample:
		return larger(own, strict)
	}
	return own
}

// ExamineSolution tries the candidates of a method that has its own filters: multipliers, in the terms of the model's problem, and a direction.
func (q *Inquiry) ExamineSolution(s problem.Solution, d []float64) (Cause, error) {
	if s.HasMultipliers() {
		if found, err := q.certify(q.Unscaled(s, true)); found != (Cause{}) || err != nil {
			return found, err
		}
	}
	if len(d) > 0 && !q.IgnoresObjective() {
		return q.followRay(d)
	}
	return Cause{}, nil
}

// Examine returns a cause if an iterate shows that there is no solution to go on for.
// residual is the gradient of the Lagrangian, and d the last direction, which ends with the change of v.
func (q *Inquiry) Examine(p *form.Point, w form.BlockDiag, residual, d []float64) (Cause, error) {
	if q.model.IsAffine() {
		if found, err := q.findContradiction(p, w, residual, d); found != (Cause{}) || err != nil {
			return found, err
		}
		if found, err := q.findRay(p, d[:q.model.N]); found != (Cause{}) || err != nil {
			return found, err
		}
	}
	if q.model.IsLinear() {
		return Cause{}, nil
	}
	return q.watchDivergence(p)
}
