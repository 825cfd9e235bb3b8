package schedule

import (
	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/registry"
)

// Predictor is Geometric with a first-order move of x at each update. The move reuses
// the last factorisation, and saves about one Newton step per outer iteration.
type Predictor struct{ Geometric }

var predictorSpec = registry.Define(core.ScheduleSlot, "predictor",
	"As geometric, and move x along with the multipliers and penalties, without a new factorisation.",
	func() core.Schedule { return &Predictor{defaults} })

// Next implements core.Schedule.
func (p *Predictor) Next(at core.Progress) (core.Plan, error) {
	plan, err := p.Geometric.Next(at)
	plan.Predict = true
	return plan, err
}
