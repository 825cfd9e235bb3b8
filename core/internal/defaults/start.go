package defaults

import (
	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/core/registry"
	"github.com/labrun-opt/labrun/core/slot"
)

// coldMargin is the usual one: a barrier leaves a point close to its bound only slowly.
const coldMargin = 1e-2

type given struct {
	Margin float64 `toml:"margin" range:"[0,0.5)" doc:"A cold start keeps this share of a strict bound's size, or of its interval, away from it."`
}

var _ = offer(registry.Define(slot.StartSlot, "given", "The user's or the problem's start, moved inside the strict bounds of the variables.",
	func() slot.Start { return &given{Margin: coldMargin} }))

func (g *given) Begin(p problem.Problem, start problem.Solution) (problem.Solution, error) {
	s, err := p.Structure()
	if !start.HasMultipliers() {
		start.X = s.Inside(start.X, g.Margin)
	}
	return start, err
}
