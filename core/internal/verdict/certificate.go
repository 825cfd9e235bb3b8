package verdict

import (
	"math"
	"slices"

	"github.com/labrun-opt/labrun/core/host/form"
	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
)

// The tests here are cheap filters for affine constraints, which say when to look for a certificate. Only the user's problem confirms one.

// filter is the relative error below which a candidate is tried. Each that fails makes it stricter, so that few are.
type filter struct{ failures int }

func (f filter) tolerance() float64 { return math.Pow10(-min(4+f.failures, 14)) }

// filters are those of one attempt.
type filters struct {
	multipliers, change, ray filter
	x, gradient              []float64 // at the last iterate of a quadratic problem
}

// findContradiction looks for a proof of infeasibility in the multipliers, and then in the last change of
// those of the equalities. If the equalities contradict each other, that change is a far cleaner proof.
func (q *Inquiry) findContradiction(p *form.Point, w form.BlockDiag, residual, d []float64) (found Cause, err error) {
	adjoint, step, change := slices.Clone(residual), d[:q.model.N], d[q.model.N:]
	if linalg.Axpy(-1, q.model.Gradient, adjoint); q.looksInfeasible(p, w, adjoint, step, &q.filters.multipliers) {
		found, err = q.contradict(p, w)
	}
	if found != (Cause{}) || err != nil || len(change) == 0 {
		return found, err
	}
	clear(adjoint)
	if q.model.AddEqualityAdjoint(1, change, adjoint); !q.looksInfeasible(p, form.BlockDiag{Equality: change}, adjoint, step, &q.filters.change) {
		return Cause{}, nil
	}
	w = q.model.NewBlockDiag()
	copy(w.Equality, change)
	return q.contradict(p, w)
}

// looksInfeasible is the filter for multipliers w, which may leave out the inequalities. It overwrites adjoint.
// They must show that a feasible point would be far beyond the iterate or the last step, or far larger than the data suggest.
func (q *Inquiry) looksInfeasible(p *form.Point, w form.BlockDiag, adjoint, step []float64, f *filter) bool {
	const far = 100
	q.model.ZeroFixed(adjoint)
	here, byIterate, byStep := w.Dot(p.C)+linalg.Dot(p.C.Equality, w.Equality), 0.0, 0.0
	for i, slope := range adjoint {
		byIterate, byStep = byIterate+math.Abs(slope*p.X[i]), byStep+math.Abs(slope*step[i])
	}
	// Where the constraints have no constants, rounding is all that they have at the origin.
	left, atOrigin := q.Scales.Relative(adjoint), here-linalg.Dot(p.X, adjoint)-100*linalg.Roundoff*byIterate
	if !(far*min(byIterate, byStep) < here && left < f.tolerance()*(w.Trace()+linalg.Norm2(w.Equality)) || left*q.Scales.Constant < f.tolerance()*atOrigin) {
		return false
	}
	f.failures++ // or else the attempt ends
	return true
}

// contradict tries the multipliers of the constraints that p violates, which make the shorter proof, and then all.
func (q *Inquiry) contradict(p *form.Point, w form.BlockDiag) (Cause, error) {
	violated := w.Clone()
	for i, g := range p.C.Scalar {
		if g < 0 {
			violated.Scalar[i] = 0
		}
	}
	for k, a := range p.C.Matrix {
		if (form.BlockDiag{Matrix: []linalg.Sym{a}}).IsDefinite(-1) {
			clear(violated.Matrix[k].Val)
		}
	}
	if violated.Trace() < w.Trace() {
		if found, err := q.certify(q.Solution(p.X, violated, true)); found != (Cause{}) || err != nil {
			return found, err
		}
	}
	return q.certify(q.Solution(p.X, w, true))
}

// certify keeps the contradiction that the multipliers lead to in the user's problem, if they do. It passes on the error of making them.
func (q *Inquiry) certify(s problem.Solution, err error) (Cause, error) {
	if err != nil {
		return Cause{}, err
	}
	candidate, err := q.restored(s, true)
	if err != nil {
		return Cause{}, err
	}
	if proved, err := q.prove(s, candidate); proved || err != nil {
		return provedInfeasible, err
	}
	return q.refuteDual(s, candidate)
}

// refuteDual looks for an improving ray in what the multipliers of s add to the user's variables. They add something only if the presolve has taken the dual.
func (q *Inquiry) refuteDual(s, candidate problem.Solution) (Cause, error) {
	origin, err := q.restored(problem.Solution{X: s.X}, true)
	if err != nil || slices.Equal(candidate.X, origin.X) {
		return Cause{}, err
	}
	way := slices.Clone(candidate.X)
	linalg.Axpy(-1, origin.X, way)
	ray, err := q.judge.improvingRay(way)
	return dualInfeasible.only(ray != nil), err
}

// prove keeps the contradiction that a candidate in the user's terms gives, with the solution that it was restored from.
func (q *Inquiry) prove(s, candidate problem.Solution) (bool, error) {
	x := candidate.X
	candidate.X = q.judge.start // the constants lose digits at an iterate that has run off
	proof, proved, err := q.judge.contradiction(candidate)
	if proof.X = x; proved {
		q.failurePoint, q.contradiction = &s, &proof
	}
	return proved, err
}

// findRay looks for an improving ray in the last direction d, and in the iterate.
func (q *Inquiry) findRay(p *form.Point, d []float64) (Cause, error) {
	m, f := q.model, &q.filters.ray
	if !m.IsLinear() && !q.keptItsSlope(p.X) {
		return Cause{}, nil
	}
	for _, y := range [][]float64{d, p.X} {
		gain := -linalg.Dot(m.Gradient, y)
		if !(gain > 0) || !m.Recedes(y, min(f.tolerance()*gain/q.Scales.Relative(m.Gradient), math.MaxFloat64)) {
			continue
		}
		if found, err := q.followRay(y); found != (Cause{}) || err != nil {
			return found, err
		}
		f.failures++
	}
	return Cause{}, nil
}

// keptItsSlope reports whether the objective was nearly linear along the step to x.
func (q *Inquiry) keptItsSlope(x []float64) bool {
	f, before, now := &q.filters, 0.0, 0.0
	for i, v := range f.x {
		before, now = before+f.gradient[i]*(x[i]-v), now+q.model.Gradient[i]*(x[i]-v)
	}
	f.x, f.gradient = append(f.x[:0], x...), append(f.gradient[:0], q.model.Gradient...)
	return now < before/2 && before < 0
}

// followRay keeps the improving ray that y leads to in the user's problem, if it does. It uses that the way back is affine.
// If that way gives multipliers, the presolve has taken the dual, whose ray may prove the user's problem infeasible.
func (q *Inquiry) followRay(y []float64) (Cause, error) {
	direction := problem.Solution{X: slices.Clone(y)}
	if q.units != nil {
		for i, unit := range q.units.Variable {
			direction.X[i] *= unit
		}
	}
	tip, err := q.restored(direction, true)
	if err != nil {
		return Cause{}, err
	}
	origin, err := q.restored(problem.Solution{X: make([]float64, len(y))}, true)
	if err != nil {
		return Cause{}, err
	}
	if slices.Equal(tip.X, origin.X) && tip.HasMultipliers() {
		proved, err := q.prove(direction, tip)
		return provedInfeasible.only(proved), err
	}
	linalg.Axpy(-1, origin.X, tip.X)
	q.ray, err = q.judge.improvingRay(tip.X)
	return FoundRay.only(q.ray != nil), err
}

// FindVacantRay looks for variables that have a cost and no curvature, and that no constraint holds back. However small that cost is, it is not lost here.
func (q *Inquiry) FindVacantRay() (Cause, error) {
	m := q.model
	if !m.IsAffine() {
		return Cause{}, nil
	}
	y := make([]float64, m.N)
	linalg.Axpy(-1, m.Gradient, y)
	m.ZeroFixed(y)
	for row := range m.Jacobian.Cols() {
		variables, coefficients := m.Jacobian.Column(row)
		for k, i := range variables {
			if rate := coefficients[k] * y[i]; rate > 0 || rate < 0 && row >= m.Inequalities() {
				y[i] = 0
			}
		}
	}
	for _, b := range m.Source.Blocks {
		for _, i := range b.Linear.Var {
			y[i] = 0
		}
	}
	if h := m.Source.Structure.Hessian; !h.IsDense() { // or else its pattern says nothing
		for _, i := range h.Row {
			y[i] = 0
		}
	}
	if !(linalg.NormInf(y) > 0) {
		return Cause{}, nil
	}
	return q.followRay(y)
}
