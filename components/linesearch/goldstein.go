package linesearch

import (
	"math"

	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/registry"
)

// Goldstein wants a decrease that is neither too small nor so near the predicted one
// that a longer step would gain more. Unlike Armijo it can go past the full step.
type Goldstein struct {
	Decrease float64 `toml:"decrease" range:"(0,0.5)" doc:"The decrease must be between this share of the predicted one and one minus it."`
	Trials   int     `toml:"trials" range:"[1,inf)" doc:"Lengths tried before settling for the longest that decreases F."`
}

var goldsteinSpec = registry.Define(core.LinesearchSlot, "goldstein", "Halve or double the step until its decrease is in a band.",
	func() core.LineSearch { return &Goldstein{Decrease: 0.1, Trials: 40} })

// Search implements core.LineSearch.
func (g *Goldstein) Search(line core.Line, start core.Trial, _ core.Progress) (float64, error) {
	line, start = meritAlong(line, start)
	short, long, t := 0.0, math.Inf(1), 1.0
	for range g.Trials {
		at, err := line.At(t, false)
		switch {
		case err != nil:
			return 0, err
		case short == 0 && restores(start, at, t):
			return t, nil
		case !decreases(start, at, t, g.Decrease):
			long = t
		case at.F < start.F+(1-g.Decrease)*t*start.Slope-rounding(start):
			short = t
		default:
			return t, nil
		}
		t = min(2*t, (short+long)/2)
	}
	return short, nil
}
