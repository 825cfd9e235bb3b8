package penalty

import (
	"math"

	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/registry"
)

// QuadLog is the penalty of Ben-Tal and Zibulevsky: t + t²/2 from the break point
// on, joined below it to a logarithm with two continuous derivatives.
type QuadLog struct {
	Break float64 `toml:"break" range:"(-1,0]" doc:"Where the logarithm meets the parabola."`
	table table
}

var quadLogSpec = registry.Define(core.PenaltySlot, "quadlog",
	"Quadratic for violated constraints and logarithmic for slack ones; the paper's choice.",
	func() core.ScalarPenalty { return &QuadLog{Break: -0.5} })

// Eval implements core.ScalarPenalty.
func (q *QuadLog) Eval(t []float64) (core.Phi, error) {
	r := q.Break
	return q.table.fill(t, 0, func(t float64) (value, d1, d2 float64) {
		if t >= r {
			return t + t*t/2, 1 + t, 1
		}
		weight, distance := (1+r)*(1+r), 1+2*r-t
		return r + r*r/2 - weight*math.Log(distance/(1+r)), weight / distance, weight / (distance * distance)
	})
}
