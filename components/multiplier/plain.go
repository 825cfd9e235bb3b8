package multiplier

import (
	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/registry"
)

// Plain is the first-order update of the paper's step (ii).
type Plain struct{}

var plainSpec = registry.Define(core.MultiplierSlot, "plain", "Take the estimate as it is.",
	func() core.MultiplierUpdate { return &Plain{} })

// Update implements core.MultiplierUpdate.
func (*Plain) Update(_, estimate core.Multipliers, _ core.Progress) (core.Multipliers, error) {
	return estimate, nil
}
