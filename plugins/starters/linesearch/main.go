// This plugin is a line search for labrun.
package main

import (
	"math"

	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/registry"
	"github.com/labrun-opt/labrun/plugins"
)

// Search backtracks from the full step. Its tagged fields are its options.
type Search struct {
	Factor float64 `toml:"factor" range:"(0,0.95]" doc:"What a rejected length is multiplied by."`
}

var spec = registry.Define(core.LinesearchSlot, "starter", "Backtrack from the full step to a sufficient decrease.",
	func() core.LineSearch { return &Search{Factor: 0.5} })

// Search returns a length that lowers the merit function, which is F if there are no equalities; 0 if none does.
func (s *Search) Search(line core.Line, start core.Trial, _ core.Progress) (float64, error) {
	weight := start.MeritWeight()
	start = start.Merit(weight)
	rounding := 1e-14 * math.Abs(start.F)
	for t := 1.0; t > 1e-12; t *= s.Factor {
		at, err := line.At(t, false)
		if err != nil || at.Merit(weight).F <= start.F+0.01*t*start.Slope+rounding {
			return t, err
		}
	}
	return 0, nil
}

func main() { plugins.Serve(spec) }
