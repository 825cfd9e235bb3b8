package penalty

import (
	"math"

	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/registry"
)

// Log is Polyak's modified barrier -log(1 - t).
type Log struct{ table table }

var logSpec = registry.Define(core.PenaltySlot, "log", "The modified barrier -log(1 - t), for t < 1.",
	func() core.ScalarPenalty { return &Log{} })

// Eval implements core.ScalarPenalty.
func (l *Log) Eval(t []float64) (core.Phi, error) {
	return l.table.fill(t, 1, func(t float64) (value, d1, d2 float64) {
		if t >= 1 {
			return math.Inf(1), 0, 0
		}
		z := 1 / (1 - t)
		return -math.Log1p(-t), z, z * z
	})
}
