package components

import (
	"slices"

	"github.com/labrun-opt/labrun/components/linesearch"
	"github.com/labrun-opt/labrun/components/linsolve"
	"github.com/labrun-opt/labrun/components/multiplier"
	"github.com/labrun-opt/labrun/components/newton"
	"github.com/labrun-opt/labrun/components/observer"
	"github.com/labrun-opt/labrun/components/penalty"
	"github.com/labrun-opt/labrun/components/schedule"
	"github.com/labrun-opt/labrun/components/stop"
	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/registry"
)

// Builtin returns a new catalogue of the built-in components.
func Builtin() *Catalog {
	multiplierOnly := core.MultiplierSpec.Name
	return &Catalog{
		slots: []Slot{
			single(core.MethodSlot, func(p *core.Pipeline) *core.Method { return &p.Method }),
			single(core.PenaltySlot, func(p *core.Pipeline) *core.ScalarPenalty { return &p.Penalty }, multiplierOnly),
			single(core.MatrixPenaltySlot, func(p *core.Pipeline) *core.MatrixPenalty { return &p.MatrixPenalty }, multiplierOnly),
			single(core.MultiplierSlot, func(p *core.Pipeline) *core.MultiplierUpdate { return &p.Multiplier }, multiplierOnly),
			single(core.RestrictionSlot, func(p *core.Pipeline) *core.Restriction { return &p.Restriction }, multiplierOnly),
			single(core.NewtonSlot, func(p *core.Pipeline) *core.NewtonStep { return &p.Newton }, multiplierOnly),
			single(core.LinsolveSlot, func(p *core.Pipeline) *core.LinearSolver { return &p.Linsolve }),
			single(core.LinesearchSlot, func(p *core.Pipeline) *core.LineSearch { return &p.Linesearch }, multiplierOnly),
			single(core.ScheduleSlot, func(p *core.Pipeline) *core.Schedule { return &p.Schedule }, multiplierOnly),
			single(core.StopSlot, func(p *core.Pipeline) *core.StoppingTest { return &p.Stop }),
			list(core.ObserverSlot, func(p *core.Pipeline) *[]core.Observer { return &p.Observers }),
		},
		specs: slices.Concat(
			[]registry.Spec{core.MultiplierSpec, core.PrimalDualSpec},
			penalty.Specs, multiplier.Specs, newton.Specs, linsolve.Specs, linesearch.Specs, schedule.Specs, stop.Specs, observer.Specs,
		),
		presets: presetFiles,
	}
}
