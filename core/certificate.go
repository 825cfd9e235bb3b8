package core

import (
	"math"
	"slices"

	"github.com/labrun-opt/labrun/core/internal/model"
	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
)

// certify looks for a proof of infeasibility in the multipliers, and for an improving
// ray in x and in the last direction d, which ends with the change of v. residual is the gradient of the Lagrangian.
// The tests here are cheap filters; only the problem's own judge confirms a proof.
func (r *run) certify(p *model.Point, w model.BlockDiag, residual, d []float64) error {
	if r.model.Source.Class == problem.Nonlinear {
		return nil
	}
	if err := r.tryInfeasible(p, w, residual); err != nil {
		return err
	}
	if err := r.tryContradiction(p, d[r.model.N:]); err != nil {
		return err
	}
	if err := r.tryRay(d[:r.model.N]); err != nil {
		return err
	}
	return r.tryRay(p.X)
}

func (r *run) tryInfeasible(p *model.Point, w model.BlockDiag, residual []float64) error {
	adjoint := slices.Clone(residual)
	linalg.Axpy(-1, r.model.Gradient, adjoint)
	if !r.looksInfeasible(p, w, adjoint) {
		return nil
	}
	return r.proveInfeasible(p, w)
}

// looksInfeasible is the filter for multipliers w, which may leave out the inequalities. It overwrites adjoint.
func (r *run) looksInfeasible(p *model.Point, w model.BlockDiag, adjoint []float64) bool {
	r.model.ZeroFixed(adjoint)
	constant := w.Dot(p.C) + linalg.Dot(p.C.Free, w.Free) - linalg.Dot(p.X, adjoint)
	return r.scales.Relative(adjoint)*r.scales.Constant < problem.CertificateTolerance*constant
}

func (r *run) proveInfeasible(p *model.Point, w model.BlockDiag) error {
	proof := r.model.Solution(p.X, w)
	if err := r.model.Source.SetFixedMultipliers(proof, false); err != nil {
		return err
	}
	proved, err := r.referee.confirms(proof, (*problem.Checked).ProvesInfeasible)
	if err != nil || !proved {
		return err
	}
	r.witness = &proof
	return provedInfeasible
}

// tryContradiction looks for a proof in the last change of the equalities' multipliers. If the
// equalities contradict each other, that change is a far cleaner proof than the multipliers are.
func (r *run) tryContradiction(p *model.Point, change []float64) error {
	if len(change) == 0 {
		return nil
	}
	adjoint := make([]float64, r.model.N)
	r.model.AddEqualityAdjoint(1, change, adjoint)
	if !r.looksInfeasible(p, model.BlockDiag{Free: change}, adjoint) {
		return nil
	}
	w := r.model.NewBlockDiag()
	copy(w.Free, change)
	return r.proveInfeasible(p, w)
}

func (r *run) tryRay(y []float64) error {
	gain := -linalg.Dot(r.model.Gradient, y)
	if r.model.Source.Class != problem.Linear || !(gain > 0) {
		return nil
	}
	allowed := min(problem.CertificateTolerance*gain/r.scales.Relative(r.model.Gradient), math.MaxFloat64)
	if !r.model.Recedes(y, allowed) {
		return nil
	}
	proved, err := r.referee.confirms(problem.Solution{X: y}, func(c *problem.Checked, ray problem.Solution) (bool, error) {
		return c.ProvesRay(c.Inside(c.Start, coldMargin), ray.X)
	})
	if err != nil || !proved {
		return err
	}
	r.ray = slices.Clone(y)
	return foundRay
}

// findVacantRay looks for a variable that has a cost and is in no constraint.
func (r *run) findVacantRay() error {
	if r.model.Source.Class != problem.Linear {
		return nil
	}
	y := make([]float64, r.model.N)
	for i, scale := range r.scales.Variable {
		if scale == 0 {
			y[i] = -r.model.Gradient[i]
		}
	}
	return r.tryRay(y)
}
