package penalty

import (
	"math"

	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/registry"
)

// Hyperbolic is t/(1 - t), the scalar case of Reciprocal.
type Hyperbolic struct{ table table }

var hyperbolicSpec = registry.Define(core.PenaltySlot, "hyperbolic",
	"t/(1 - t), for t < 1: the reciprocal matrix penalty on a block of order 1.",
	func() core.ScalarPenalty { return &Hyperbolic{} })

// Eval implements core.ScalarPenalty.
func (h *Hyperbolic) Eval(t []float64) (core.Phi, error) {
	return h.table.fill(t, 1, func(t float64) (value, d1, d2 float64) {
		if t >= 1 {
			return math.Inf(1), 0, 0
		}
		z := 1 / (1 - t)
		return t * z, z * z, 2 * z * z * z
	})
}
