package newton

import (
	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/registry"
)

// Primal is Newton's method on the augmented Lagrangian, as in the paper.
type Primal struct{ regularized }

var primalSpec = registry.Define(core.NewtonSlot, "primal", "Newton's method on F with its exact Hessian; the paper's choice.",
	func() core.NewtonStep { return &Primal{regularized{Regularization: core.DefaultRegularization()}} })

// Step implements core.NewtonStep.
func (p *Primal) Step(sub core.Subproblem, at core.Progress) (core.StepResult, error) {
	state, err := sub.State()
	if err != nil {
		return core.StepResult{}, err
	}
	p.restarts(at)
	d, err := p.direction(sub, state)
	if d == nil {
		return core.StepResult{}, err
	}
	length, err := sub.Search(d)
	return core.StepResult{Length: length}, err
}
