package multiplier

import (
	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/registry"
)

// None is no restriction.
type None struct{}

var noneSpec = registry.Define(core.RestrictionSlot, "none",
	"No restriction. Multipliers may then collapse or overshoot, and the run fail.",
	func() core.Restriction { return &None{} })

// Restrict implements core.Restriction.
func (*None) Restrict(_, next core.Multipliers) (core.Multipliers, error) { return next, nil }
