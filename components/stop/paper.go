package stop

import (
	"math"

	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/registry"
)

// Paper is PENLAB's test: the objective has settled, F agrees with it, and a KKT test
// passes. That ignores the complementarity of matrix constraints, so it often stops
// at DIMACS errors of 1e-5 to 1e-3. Where PENLAB's code and the paper differ, this
// follows the code, which made the published tables.
type Paper struct {
	Change float64 `toml:"change" range:"(0,1)" doc:"Relative change of the objective in one outer iteration."`
	Gap    float64 `toml:"gap" range:"(0,1)" doc:"Relative difference between the objective and F."`
	KKT    float64 `toml:"kkt" range:"(0,1)" doc:"Bound on the gradient, the violation and scalar complementarity. The gradient may be 10 times larger if the others are 100 times smaller."`
}

var paperSpec = registry.Define(core.StopSlot, "paper", "PENLAB's test on the change of the objective, with a loose KKT test.",
	func() core.StoppingTest { return &Paper{Change: 1e-6, Gap: 1e-5, KKT: 1e-4} })

// Stop implements core.StoppingTest.
func (p *Paper) Stop(at core.Progress) (bool, error) {
	scale, rest := 1+math.Abs(at.Objective), max(at.Violation, at.Slackness)
	settled := math.Abs(at.Objective-at.Augmented) < p.Gap*scale && math.Abs(at.Objective-at.Previous) < p.Change*scale
	kkt := max(at.Gradient, rest) < p.KKT || at.Gradient < 10*p.KKT && rest < p.KKT/100
	return at.Final && settled && kkt, nil
}
