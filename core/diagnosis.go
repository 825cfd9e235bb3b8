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
func (f *lagrangian) tryLocallyInfeasible() error {
	m, w := f.model, f.estimates()
	violated := f.at.C.Dot(w) + linalg.Dot(f.at.C.Free, w.Free)
	if m.Source.Class != problem.Nonlinear || m.IsAffine() && !f.restoring || !(violated > 1+math.Abs(f.at.F)) || m.Violation(f.at.Point) <= OptimalError {
		return nil
	}
	witness := m.Solution(f.at.X, w)
	if err := m.Source.SetFixedMultipliers(witness, false); err != nil {
		return err
	}
	proved, err := m.Source.ProvesLocallyInfeasible(witness)
	if err != nil || !proved {
		return err
	}
	f.witness = &witness
	return locallyInfeasible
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
	allowed := OptimalError
	if r.feasibleSeen {
		allowed += 1e-14 * size
	}
	if p.F > -math.Sqrt(divergence)*r.model.Scale() || r.model.Violation(p) > allowed {
		return diverged
	}
	witness := r.model.Solution(p.X, r.model.NewBlockDiag())
	r.witness = &witness
	return fellForEver
}
