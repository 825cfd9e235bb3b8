// This plugin is a scalar penalty for labrun.
package main

import (
	"math"

	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/registry"
	"github.com/labrun-opt/labrun/plugins"
)

// Penalty is a parabola, joined below a break point to a logarithm. Its tagged fields are its options.
type Penalty struct {
	Join float64 `toml:"join" range:"(-1,0]" doc:"Where the logarithm meets the parabola."`
}

var spec = registry.Define(core.PenaltySlot, "starter", "A parabola, joined below a break point to a logarithm.",
	func() core.ScalarPenalty { return &Penalty{Join: -0.25} })

// phi must be convex and increasing, with φ(0) = 0 and φ′(0) = 1. Outside its domain it is +Inf.
func (p *Penalty) phi(t float64) (value, d1, d2 float64) {
	r := p.Join
	if t >= r {
		return t + t*t/2, 1 + t, 1
	}
	weight, distance := (1+r)*(1+r), 1+2*r-t
	return r + r*r/2 - weight*math.Log(distance/(1+r)), weight / distance, weight / (distance * distance)
}

// Eval returns φ, φ′ and φ″ at each t.
func (p *Penalty) Eval(t []float64) (core.Phi, error) {
	phi := core.Phi{Value: make([]float64, len(t)), D1: make([]float64, len(t)), D2: make([]float64, len(t))}
	for i := range t {
		phi.Value[i], phi.D1[i], phi.D2[i] = p.phi(t[i])
	}
	return phi, nil
}

func main() { plugins.Serve(spec) }
