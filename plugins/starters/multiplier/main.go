// This plugin is a multiplier update for labrun.
package main

import (
	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/registry"
	"github.com/labrun-opt/labrun/plugins"
)

// Update is a weighted mean of the old multipliers and the estimate. Its tagged fields are its options.
type Update struct {
	Damping float64 `toml:"damping" range:"[0,1)" doc:"The weight of the old multipliers."`
}

var spec = registry.Define(core.MultiplierSlot, "starter", "A weighted mean of the old multipliers and the estimate.",
	func() core.MultiplierUpdate { return &Update{Damping: 0.2} })

// Update returns the next multipliers: positive numbers, and positive definite matrices.
func (u *Update) Update(old, estimate core.Multipliers, _ core.Progress) (core.Multipliers, error) {
	next := estimate.Clone() // arguments are read-only
	linalg.Combine(next.Scalar, u.Damping, old.Scalar, 1-u.Damping, estimate.Scalar)
	for k := range next.Matrix {
		linalg.Combine(next.Matrix[k].Val, u.Damping, old.Matrix[k].Val, 1-u.Damping, estimate.Matrix[k].Val)
	}
	return next, nil
}

func main() { plugins.Serve(spec) }
