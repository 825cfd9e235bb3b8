// This plugin is a Newton step for labrun.
package main

import (
	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/registry"
	"github.com/labrun-opt/labrun/plugins"
)

// Step is Newton's method, with the Hessian shifted until its direction is one of descent.
// Its tagged fields are its options.
type Step struct {
	Growth float64 `toml:"growth" range:"[2,inf)" doc:"What a shift that is too small is multiplied by."`
}

var spec = registry.Define(core.NewtonSlot, "starter", "Newton's method with a shifted Hessian.",
	func() core.NewtonStep { return &Step{Growth: 10} })

// Step moves the iterate, and returns the share of the direction taken; 0 if there is no step.
func (s *Step) Step(sub core.Subproblem, _ core.Progress) (core.StepResult, error) {
	state, err := sub.State()
	if err != nil {
		return core.StepResult{}, err
	}
	shift := core.Shift{N: len(state.X), M: len(state.Residual) - len(state.X)}
	for shift.Primal < 1e20 {
		d, err := direction(sub, state, shift)
		if err != nil {
			return core.StepResult{}, err
		}
		if d != nil {
			length, err := sub.Search(d)
			return core.StepResult{Length: length}, err
		}
		shift.Primal = max(s.Growth*shift.Primal, 1e-8)
		shift.Dual = 1e-8 // for equalities that depend on each other
	}
	return core.StepResult{}, nil
}

// direction is nil if the shift is too small.
func direction(sub core.Subproblem, state core.State, shift core.Shift) ([]float64, error) {
	inertia, err := sub.Factor(shift)
	if err != nil || !inertia.Descends(shift) {
		return nil, err
	}
	solution, err := sub.Solve(state.Residual)
	if solution.Indefinite {
		return nil, err
	}
	return solution.X, err
}

func main() { plugins.Serve(spec) }
