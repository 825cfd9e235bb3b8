package multiplier

import (
	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/registry"
)

// Damped mixes some of the old multiplier into the new one. That keeps the small
// eigenvalues of U from collapsing while their directions are inactive.
type Damped struct {
	Matrix float64 `toml:"matrix" range:"[0,1)" doc:"Weight of the old matrix multipliers."`
	Scalar float64 `toml:"scalar" range:"[0,1)" doc:"Weight of the old scalar multipliers."`
}

var dampedSpec = registry.Define(core.MultiplierSlot, "damped", "A weighted mean of the old multiplier and the estimate.",
	func() core.MultiplierUpdate { return &Damped{Matrix: 0.1} })

// Update implements core.MultiplierUpdate.
func (d *Damped) Update(old, estimate core.Multipliers, _ core.Progress) (core.Multipliers, error) {
	next := estimate.Clone()
	linalg.Combine(next.Scalar, d.Scalar, old.Scalar, 1-d.Scalar, estimate.Scalar)
	for k, u := range next.Matrix {
		linalg.Combine(u.Val, d.Matrix, old.Matrix[k].Val, 1-d.Matrix, u.Val)
	}
	return next, nil
}
