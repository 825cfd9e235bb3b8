package penalty

import (
	"math"

	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/registry"
)

// Exponential is the penalty eᵗ - 1 of Kort and Bertsekas. Past the break point it
// follows its Taylor parabola, as it would overflow, and Newton's method would gain
// only one unit of t in each step.
type Exponential struct {
	Break float64 `toml:"break" range:"[0,100]" doc:"Where the parabola takes over."`
	table table
}

var exponentialSpec = registry.Define(core.PenaltySlot, "exponential", "exp(t) - 1, continued as a parabola.",
	func() core.ScalarPenalty { return &Exponential{Break: 2} })

// Eval implements core.ScalarPenalty.
func (e *Exponential) Eval(t []float64) (core.Phi, error) {
	return e.table.fill(t, 0, func(t float64) (value, d1, d2 float64) {
		joint, beyond := min(t, e.Break), max(0, t-e.Break)
		d2 = math.Exp(joint)
		return math.Expm1(joint) + d2*(beyond+beyond*beyond/2), d2 * (1 + beyond), d2
	})
}
