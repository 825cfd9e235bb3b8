// Package newton holds the built-in steps of the inner solves.
package newton

import (
	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/registry"
)

// Specs lists the components of this package.
var Specs = []registry.Spec{primalSpec, primalDualSpec}

// regularized is what both steps share.
type regularized struct {
	core.Regularization
	retries int
}

// restarts reports whether the run has started afresh since the last step.
func (r *regularized) restarts(at core.Progress) bool {
	if r.retries == at.Retries {
		return false
	}
	r.retries = at.Retries
	r.Forget()
	return true
}

// direction returns the regularised Newton direction, or nil if there is none.
func (r *regularized) direction(sub core.Subproblem, state core.State) ([]float64, error) {
	n := len(state.X)
	if ok, err := r.Factor(sub.Factor, n, len(state.Residual)-n, state.Convex); !ok {
		return nil, err
	}
	solution, err := sub.Solve(state.Residual)
	return solution.X, err
}
