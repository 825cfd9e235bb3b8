package linesearch

import (
	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/registry"
)

// Armijo shortens the Newton step until the merit function falls enough, or ‖h‖ does.
type Armijo struct {
	Decrease float64 `toml:"decrease" range:"(0,0.5)" doc:"Share of the predicted decrease that a step must achieve."`
	Factor   float64 `toml:"factor" range:"(0,1)" doc:"What a rejected length is multiplied by."`
	Trials   int     `toml:"trials" range:"[1,inf)" doc:"Lengths tried before giving up."`
}

var armijoSpec = registry.Define(core.LinesearchSlot, "armijo", "Backtrack from the full step to a sufficient decrease.",
	func() core.LineSearch { return &Armijo{Decrease: 1e-2, Factor: 0.5, Trials: 40} })

// Search implements core.LineSearch.
func (a *Armijo) Search(line core.Line, start core.Trial, _ core.Progress) (float64, error) {
	line, start = meritAlong(line, start)
	t := 1.0
	for range a.Trials {
		at, err := line.At(t, false)
		if err != nil || decreases(start, at, t, a.Decrease) || restores(start, at, t) {
			return t, err
		}
		t *= a.Factor
	}
	return 0, nil
}
