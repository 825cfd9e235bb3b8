package multiplier

import (
	"math"

	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/registry"
)

// Damped mixes some of the old multiplier into the new one. That and the floor keep the
// small eigenvalues of U from collapsing while their directions are inactive: if such a
// direction became active, Newton's method would crawl along the pole of the penalty.
type Damped struct {
	Matrix float64 `toml:"matrix" range:"[0,1)" doc:"Weight of the old matrix multipliers."`
	Scalar float64 `toml:"scalar" range:"[0,1)" doc:"Weight of the old scalar multipliers."`
	Floor  float64 `toml:"floor" range:"[0,1]" doc:"Add this times the square root of the KKT error times its mean eigenvalue to the diagonal of each matrix multiplier."`
}

var dampedSpec = registry.Define(core.MultiplierSlot, "damped", "A weighted mean of the old multiplier and the estimate.",
	func() core.MultiplierUpdate { return &Damped{Matrix: 0.1, Floor: 0.1} })

// Update implements core.MultiplierUpdate.
func (d *Damped) Update(old, estimate core.Multipliers, at core.Progress) (core.Multipliers, error) {
	next := estimate.Clone()
	linalg.Combine(next.Scalar, d.Scalar, old.Scalar, 1-d.Scalar, estimate.Scalar)
	floor := d.Floor * math.Sqrt(min(1, at.Errors.Worst()))
	for k, u := range next.Matrix {
		linalg.Combine(u.Val, d.Matrix, old.Matrix[k].Val, 1-d.Matrix, u.Val)
		u.Matrix().AddDiagonal(floor * u.Matrix().Trace() / float64(u.N))
	}
	return next, nil
}
