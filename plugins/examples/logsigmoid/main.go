// This plugin is the log-sigmoid penalty of Polyak (2001).
package main

import (
	"math"

	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/registry"
	"github.com/labrun-opt/labrun/plugins"
)

// LogSigmoid is 2·log((1 + eᵗ)/2). Its slope never passes 2, so F could lack a minimum while
// a multiplier is too small. From Join on it therefore goes on as a parabola.
type LogSigmoid struct {
	Join float64 `toml:"join" range:"[0,10]" doc:"Where the parabola takes over."`
}

var spec = registry.Define(core.PenaltySlot, "logsigmoid", "2·log((1 + exp t)/2), continued as a parabola.",
	func() core.ScalarPenalty { return &LogSigmoid{Join: math.Ln2} })

// Eval implements core.ScalarPenalty.
func (l *LogSigmoid) Eval(t []float64) (core.Phi, error) {
	phi := core.Phi{Value: make([]float64, len(t)), D1: make([]float64, len(t)), D2: make([]float64, len(t))}
	for i := range t {
		e, beyond := math.Exp(min(t[i], l.Join)), max(t[i]-l.Join, 0)
		value, d1, d2 := 2*(math.Log1p(e)-math.Ln2), 2*e/(1+e), 2*e/((1+e)*(1+e))
		phi.Value[i], phi.D1[i], phi.D2[i] = value+beyond*(d1+beyond*d2/2), d1+beyond*d2, d2
	}
	return phi, nil
}

func main() { plugins.Serve(spec) }
