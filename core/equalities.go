package core

import (
	"errors"

	"github.com/labrun-opt/labrun/core/internal/model"
	"github.com/labrun-opt/labrun/core/linalg"
)

// The equalities enter F as v'h - ε·‖v‖²/2, so an inner solve ends at h = ε·v.
//
// Usually ε is a tiny share of the barrier weight. Equalities can force a variable onto
// a strict bound, and with ε = 0 the barrier problem would then have no solution.
const slackPerBarrier = 1e-7

// Newton steps on the equalities can jam: when J is nearly singular, or the linearised
// equalities lead out of a strict bound. A restoration then raises ε and searches on
// the penalty ‖h‖²/(2ε), for which there is always a step of descent.
type restoration struct {
	restoring bool
	entry     float64 // ‖h‖ when it began
	least     float64 // the least ‖h‖ since
}

// equalityTerm returns what the equalities add to F.
func (f *lagrangian) equalityTerm(p iterate) float64 {
	h := p.C.Free
	if f.restoring {
		return linalg.Dot(h, h) / (2 * f.Relaxation)
	}
	f.Relaxation = slackPerBarrier * f.params.Barrier
	return linalg.Dot(p.v, h) - f.Relaxation/2*linalg.Dot(p.v, p.v)
}

// setResidual sets dst to ∇F and h - ε·v, for the last expansion, which is at p.
func (f *lagrangian) setResidual(p iterate, dst []float64) {
	f.model.LagrangianGradient(f.Multipliers, dst)
	linalg.Combine(dst[f.model.N:], 1, p.C.Free, -f.Relaxation, p.v)
}

// beginRestoration reports whether it has begun one, which only helps if h is not zero.
func (f *lagrangian) beginRestoration() (bool, error) {
	h := linalg.Norm2(f.at.C.Free)
	if f.restoring || !(h > 1e-8) {
		return false, nil
	}
	// The pull towards h = 0 starts well above that of the objective.
	f.Relaxation = linalg.NormInf(f.at.C.Free) / (100 * max(1, linalg.NormInf(f.model.Gradient), linalg.NormInf(f.u.Scalar)))
	f.restoration = restoration{true, h, h}
	clear(f.at.v)
	f.progress.Subproblem++
	_, err := f.settle()
	return true, err
}

// steerRestoration ends it once h has fallen to a tenth. It sharpens the penalty if its
// minimum is found before that, or if the objective pulls the iterate away.
func (f *lagrangian) steerRestoration(converged bool) error {
	h := linalg.Norm2(f.at.C.Free)
	f.least = min(f.least, h)
	converged = converged && linalg.Norm2(f.residual[f.model.N:]) <= h/10 // v has caught up with h/ε
	switch {
	case h <= 0.1*f.entry:
		f.restoring = false
		if err := f.estimateEqualityMultipliers(); err != nil {
			return err
		}
	case converged || h > 2*f.least:
		if err := f.tryLocallyInfeasible(); converged && err != nil {
			return err
		}
		if f.Relaxation, f.least = f.Relaxation/10, h; h > divergence*f.Relaxation {
			return noStep
		}
	default:
		return nil
	}
	f.progress.Subproblem++
	_, err := f.settle()
	return err
}

// estimateEqualityMultipliers sets v to minimise ‖∇F‖. With v = 0 the first Newton
// matrix would know nothing of the curvature of the equalities.
func (f *lagrangian) estimateEqualityMultipliers() error {
	m := f.model
	if clear(f.at.v); m.Equalities() == 0 || m.IsAffine() || !f.options.EstimateV {
		return nil
	}
	if _, err := f.settle(); err != nil {
		return err
	}
	f.system.Set(model.Curvature{
		X: f.at.X, Multipliers: f.Multipliers, Scalar: make([]float64, m.Inequalities()),
		T: make([][]linalg.Sym, len(m.Blocks)), S: make([][]linalg.Sym, len(m.Blocks)), Flat: true,
	})
	_, err := f.system.factor(Shift{Primal: 1})
	if err == nil && !f.system.factored { // the equalities are dependent
		_, err = f.system.factor(Shift{Primal: 1, Dual: dualShift})
	}
	if err != nil {
		return err
	}
	gradient := make([]float64, f.system.order())
	copy(gradient, f.residual[:m.N])
	d, err := f.system.descend(gradient, f.options.SolveTolerance)
	if err != nil && !errors.Is(err, noDirection) {
		return err
	}
	// A huge estimate comes from a nearly singular J, and would mislead.
	if err == nil && linalg.NormInf(d[m.N:]) <= 1e3 {
		copy(f.at.v, d[m.N:])
	}
	_, err = f.settle()
	return err
}

// advanceEqualityMultipliers moves v further along dv, by at most limit, as far as that
// lowers ‖∇F‖. A poor v gives a poor Newton matrix and so a short step, which would
// leave v as poor as it was.
func (f *lagrangian) advanceEqualityMultipliers(dv []float64, limit float64) error {
	change := make([]float64, f.model.N)
	f.model.AddEqualityAdjoint(1, dv, change)
	f.model.ZeroFixed(change)
	best := -linalg.Dot(change, f.residual[:f.model.N]) / linalg.Dot(change, change)
	if !(best > 0) {
		return nil
	}
	linalg.Axpy(min(best, limit), dv, f.at.v)
	_, err := f.settle()
	return err
}
