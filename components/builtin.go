package components

import (
	"slices"

	"github.com/labrun-opt/labrun/components/barrier"
	"github.com/labrun-opt/labrun/components/centring"
	"github.com/labrun-opt/labrun/components/direction"
	"github.com/labrun-opt/labrun/components/linesearch"
	"github.com/labrun-opt/labrun/components/linsolve"
	"github.com/labrun-opt/labrun/components/multiplier"
	"github.com/labrun-opt/labrun/components/newton"
	"github.com/labrun-opt/labrun/components/observer"
	"github.com/labrun-opt/labrun/components/penalty"
	"github.com/labrun-opt/labrun/components/presolve"
	"github.com/labrun-opt/labrun/components/recovery"
	"github.com/labrun-opt/labrun/components/scaling"
	"github.com/labrun-opt/labrun/components/schedule"
	"github.com/labrun-opt/labrun/components/start"
	"github.com/labrun-opt/labrun/components/stop"
	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/method/interior"
	"github.com/labrun-opt/labrun/core/method/lowrank"
	"github.com/labrun-opt/labrun/core/method/projection"
	"github.com/labrun-opt/labrun/core/method/reduced"
	"github.com/labrun-opt/labrun/core/method/sequential"
	"github.com/labrun-opt/labrun/core/registry"
)

// Builtin returns a new catalogue of the built-in components.
func Builtin() *Catalog {
	c := &Catalog{
		specs: slices.Concat(
			[]registry.Spec{core.MultiplierSpec, core.PrimalDualSpec, reduced.Spec, interior.Spec, sequential.Spec, lowrank.Spec, projection.Spec},
			core.DefaultSpecs(),
			barrier.Specs,
			centring.Specs,
			direction.Specs,
			linesearch.Specs,
			linsolve.Specs,
			multiplier.Specs,
			newton.Specs,
			observer.Specs,
			penalty.Specs,
			presolve.Specs,
			recovery.Specs,
			scaling.Specs,
			schedule.Specs,
			start.Specs,
			stop.Specs,
		),
		presets: presetFiles,
	}
	c.builtins = len(c.specs)
	return c
}
