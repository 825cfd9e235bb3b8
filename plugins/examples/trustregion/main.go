// This plugin is a trust-region step with the subproblem solver of Moré and Sorensen (1983),
// less its treatment of the hard case.
package main

import (
	"errors"
	"math"
	"slices"

	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/registry"
	"github.com/labrun-opt/labrun/plugins"
)

// TrustRegion minimises the quadratic model of F within a radius, which follows how well
// the model has predicted F. It needs no line search.
type TrustRegion struct {
	Accept float64 `toml:"accept" range:"(0,0.25)" doc:"Share of the predicted decrease that a step must achieve."`

	subproblem int
	radius     float64
}

var spec = registry.Define(core.NewtonSlot, "trustregion", "Minimise the quadratic model of F within a trusted radius.",
	func() core.NewtonStep { return &TrustRegion{Accept: 1e-2} })

// Step implements core.NewtonStep.
func (r *TrustRegion) Step(sub core.Subproblem, at core.Progress) (core.StepResult, error) {
	state, err := sub.State()
	if err != nil {
		return core.StepResult{}, err
	}
	if len(state.Residual) > len(state.X) {
		return core.StepResult{}, errors.New("trustregion takes no equalities")
	}
	if at.Subproblem != r.subproblem || r.radius == 0 {
		r.subproblem, r.radius = at.Subproblem, 1+linalg.Norm2(state.X)
	}
	gradient, rounding := slices.Clone(state.Residual), 1e-14*math.Abs(state.F)
	for range 40 {
		d, shift, err := minimiseModel(sub, gradient, r.radius)
		if d == nil {
			return core.StepResult{}, err
		}
		trial, err := sub.Try(d)
		if err != nil {
			return core.StepResult{}, err
		}
		length := linalg.Norm2(d)
		predicted := (shift*length*length - linalg.Dot(gradient, d)) / 2 // as (H + shift·I)·d = -g
		agreement := (state.F - trial.F + rounding) / predicted
		if !(agreement >= 0.25) {
			r.radius = length / 4
		} else if agreement > 0.75 {
			r.radius = max(r.radius, 2*length)
		}
		if agreement >= r.Accept {
			_, err := sub.Move(d)
			return core.StepResult{Length: 1}, err
		}
	}
	return core.StepResult{}, nil
}

// minimiseModel raises the shift until H + shift·I is positive definite and its Newton
// direction d about fits the radius. It uses Newton's method on 1/‖d‖ = 1/radius.
func minimiseModel(sub core.Subproblem, gradient []float64, radius float64) (d []float64, shift float64, err error) {
	for range 60 {
		if d, err = solveShifted(sub, gradient, shift); err != nil {
			return nil, 0, err
		}
		if d == nil {
			shift = max(10*shift, 1e-8)
			continue
		}
		length := linalg.Norm2(d)
		if length <= 1.2*radius {
			return d, shift, nil
		}
		rate, err := sub.Solve(d) // the derivative of d by the shift
		if err != nil {
			return nil, 0, err
		}
		shift += (length/radius - 1) * length * length / math.Abs(linalg.Dot(d, rate.X))
	}
	return nil, 0, nil
}

// solveShifted returns nil if the shifted Hessian is not positive definite.
func solveShifted(sub core.Subproblem, gradient []float64, primal float64) ([]float64, error) {
	shift := core.Shift{N: len(gradient), Primal: primal}
	if inertia, err := sub.Factor(shift); err != nil || !inertia.Descends(shift) {
		return nil, err
	}
	solution, err := sub.Solve(gradient)
	if err != nil || solution.Indefinite {
		return nil, err
	}
	return slices.Clone(solution.X), nil
}

func main() { plugins.Serve(spec) }
