package core

import (
	"math"

	"github.com/labrun-opt/labrun/core/internal/model"
	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
)

// A nonlinear problem has no certificates. What can be known of it is local.

// tryLocallyInfeasible ends an attempt whose multipliers have grown until they show the
// violation to be stationary. It is for the end of an inner solve: elsewhere that could
// be a maximum of the violation.
//
// A violation that is only flat gives way to larger multipliers. So a rough proof is kept,
// in case the attempt fails with no progress, but it takes a sharp one to end the attempt.
func (f *lagrangian) tryLocallyInfeasible() error {
	m, w := f.model, f.estimates()
	grown := f.at.C.Dot(w)+linalg.Dot(f.at.C.Free, w.Free) > 1+math.Abs(f.at.F)
	if m.Source.Class != problem.Nonlinear || m.IsAffine() && !f.restoring || !grown && f.provedViolation == 0 {
		return nil
	}
	violation := m.Violation(f.at.Point)
	if violation < f.provedViolation/2 {
		f.dropProof()
	}
	if !grown || violation <= OptimalError {
		return nil
	}
	witness := m.Solution(f.at.X, w)
	if err := m.Source.SetFixedMultipliers(witness, false); err != nil {
		return err
	}
	proved, err := m.Source.ProvesLocallyInfeasible(witness, problem.LocalTolerance)
	if err != nil || !proved {
		return err
	}
	f.witness, f.provedViolation = &witness, violation
	if sharp, err := m.Source.ProvesLocallyInfeasible(witness, problem.CertificateTolerance); !sharp {
		return err
	}
	return locallyInfeasible
}

// dropProof forgets this attempt's proof of local infeasibility, if it has one.
func (f *lagrangian) dropProof() {
	if f.provedViolation > 0 {
		f.witness, f.provedViolation = nil, 0
	}
}

// findFeasibleOnDiagonal looks for a feasible point by moving all variables alike from x, within their bounds.
// Products and exponentials can be so flat that the violation is stationary without being least.
func (r *run) findFeasibleOnDiagonal(x []float64) (found []float64, err error) {
	m, p := r.model, r.model.NewPoint()
	for length := 1.0; length*problem.CertificateTolerance < 1; length *= 2 {
		for _, step := range []float64{length, -length} {
			for i, v := range x {
				if p.X[i] = v + step; len(m.Source.X) > 0 {
					p.X[i] = min(max(p.X[i], m.Source.X[i].Lower), m.Source.X[i].Upper)
				}
			}
			p.X = m.Source.Inside(p.X, coldMargin)
			if err := m.Evaluate(p); err != nil {
				return nil, err
			}
			if m.Undefined(p) == "" && m.Violation(p) <= OptimalError {
				return p.X, nil
			}
		}
	}
	return nil, nil
}

// divergence is the size at which a variable or the objective counts as infinite.
const divergence = 1e20

// watchDivergence ends an attempt that runs off to infinity.
func (r *run) watchDivergence(p *model.Point) error {
	size := linalg.NormInf(p.X)
	if r.model.IsLinear() || size < divergence && p.F > -divergence*r.model.Scale() {
		return nil
	}
	// So far out, rounding alone violates a constraint that was met on the way.
	rounding := 0.0
	if r.feasibleSeen {
		rounding = 1e-14
	}
	if !r.model.FeasibleUpTo(p, OptimalError, rounding) {
		return diverged
	}
	if p.F > -math.Sqrt(divergence)*r.model.Scale() {
		return drifted
	}
	witness := r.model.Solution(p.X, r.model.NewBlockDiag())
	r.witness = &witness
	return fellForEver
}
