// This plugin is a schedule of the penalty parameters for labrun.
package main

import (
	"math"

	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/registry"
	"github.com/labrun-opt/labrun/plugins"
)

// Schedule lowers the penalties by a constant factor, and lets the inner tolerance follow
// the outer error. Its tagged fields are its options.
type Schedule struct {
	Factor float64 `toml:"factor" range:"(0,1)" doc:"What the penalties are multiplied by in each outer iteration."`
}

var spec = registry.Define(core.ScheduleSlot, "starter", "Lower the penalties by a constant factor.",
	func() core.Schedule { return &Schedule{Factor: 0.4} })

// Next returns the parameters of the next outer iteration. They must be positive.
func (s *Schedule) Next(at core.Progress) (core.Plan, error) {
	next := at.Params
	next.ScalarPenalty = max(s.Factor*at.ScalarPenalty, 1e-6)
	next.MatrixPenalty = max(s.Factor*at.MatrixPenalty, 1e-6)
	next.Barrier = s.Factor * at.Barrier
	outer := max(at.Errors.Feasibility, math.Abs(at.Errors.Gap), math.Abs(at.Errors.Complementarity))
	if tolerance := max(0.1*outer, 3e-8) * at.GradientScale; tolerance < at.InnerTolerance {
		next.InnerTolerance = tolerance
	}
	return core.Plan{Params: next}, nil
}

func main() { plugins.Serve(spec) }
