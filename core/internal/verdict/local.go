package verdict

import (
	"math"

	"github.com/labrun-opt/labrun/core/host/form"
	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
)

// Nonlinear constraints have no certificates. What can be known of them is local.

// Suspect returns a cause if the multipliers have grown until they show the violation to be stationary.
//
// A violation that is only flat gives way to larger multipliers. So a rough proof is kept,
// in case the attempt fails with no progress, but it takes a sharp one to end the attempt.
func (q *Inquiry) Suspect(p *form.Point, w form.BlockDiag) (Cause, error) {
	m := q.model
	if m.IsAffine() {
		return Cause{}, nil
	}
	objective := 0.0
	for i, slope := range m.Gradient {
		objective += math.Abs(slope * p.X[i])
	}
	grown := p.C.Dot(w)+linalg.Dot(p.C.Equality, w.Equality) > min(objective, math.Abs(p.F))
	if !grown && q.provedViolation == 0 {
		return Cause{}, nil
	}
	violation := m.Violation(p)
	if violation < q.provedViolation/2 {
		q.DropProof()
	}
	if !grown || !(violation > 0) {
		return Cause{}, nil
	}
	point, err := q.Solution(p.X, w, true)
	if err != nil {
		return Cause{}, err
	}
	v, err := q.assessProof(point)
	if err != nil {
		return Cause{}, err
	}
	flaw, err := q.judge.localFlaw(v)
	if !(flaw < problem.LocalTolerance) {
		return Cause{}, err
	}
	if found, err := q.contradict(p, w); found != (Cause{}) || err != nil {
		return found, err
	}
	if q.failurePoint, q.provedViolation = &point, violation; flaw < problem.CertificateTolerance {
		return locallyInfeasible, nil
	}
	return Cause{}, nil
}

// localFlaw returns by how much the multipliers of a judged solution miss a proof of local infeasibility. They combine the constraints
// into one, which must be violated and stationary. The slope of each variable counts as small beside its own terms, beside its
// curvature, or if its constraints have little part in the violation.
func (j *judge) localFlaw(v Verdict) (float64, error) {
	if !(v.Strict.Feasibility > OptimalError) || !v.Solution.HasMultipliers() {
		return math.Inf(1), nil
	}
	p, s := j.given, v.Solution
	sum, err := combine(p, s, v.Sizes)
	if err != nil || !(sum.value > 0) {
		return math.Inf(1), err
	}
	flawWithin := func(reach func(variable int) float64) float64 {
		flaw := sum.wrongSign
		for i, slope := range sum.slope {
			if slope != 0 {
				flaw = max(flaw, math.Abs(slope)*min(min(sum.stake[i], sum.value)/sum.terms[i], reach(i)))
			}
		}
		return flaw / sum.value
	}
	// The sizes stand in for the curvature if there is none to be had, or if the proof is too far off to be worth it.
	if rough := flawWithin(func(i int) float64 { return v.Sizes.Variable[i] }); p.NoHessian || !(rough < 100*problem.LocalTolerance) {
		return rough, nil
	}
	hessian := p.Structure.Hessian
	if hessian.N > 0 {
		hessian.Val, err = p.Hessian(s.X, p.Weights(0, s))
	}
	if err != nil {
		return math.Inf(1), err
	}
	return flawWithin(func(i int) float64 {
		if i < hessian.N && hessian.At(i, i) > 0 {
			return math.Sqrt(sum.value / hessian.At(i, i))
		}
		return math.Inf(1)
	}), nil
}

// DropProof forgets this attempt's proof of local infeasibility, if it has one.
func (q *Inquiry) DropProof() {
	if q.provedViolation > 0 {
		q.failurePoint, q.provedViolation = nil, 0
	}
}

// doubtLocalProof withdraws one in which a violated matrix inequality has a variable on its diagonal that multiplies another, as a
// Lyapunov matrix does. Where that matrix degenerates, the other loses its effect, and the violation is stationary in feasible problems too.
func (j *judge) doubtLocalProof(v *Verdict) error {
	p, s := j.given, v.Solution
	hessian := p.Structure.Hessian
	if hessian.N == 0 || len(p.Blocks) == 0 {
		return nil
	}
	values, err := p.Values(s.X)
	if err != nil {
		return err
	}
	onDiagonal := make([]bool, len(s.X))
	for k, b := range p.Blocks {
		if blockExcess(p, k, s.X, values) > 0 {
			for i, e := range b.Linear.Entries {
				onDiagonal[i] = onDiagonal[i] || e.Row == e.Col
			}
		}
	}
	if hessian.Val, err = p.Hessian(s.X, p.Weights(0, s)); err != nil {
		return err
	}
	for e := range hessian.Entries {
		i, k := int(e.Row), int(e.Col)
		const clearly = 1.001 // the square of a sum is no product
		if i != k && (onDiagonal[i] || onDiagonal[k]) && e.Val*e.Val > clearly*math.Abs(hessian.At(i, i)*hessian.At(k, k)) {
			v.Status, v.Message, v.Proof = degenerated.status, degenerated.message, ""
			break
		}
	}
	return nil
}
