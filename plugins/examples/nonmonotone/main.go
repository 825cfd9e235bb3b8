// This plugin is the nonmonotone line search of Grippo, Lampariello and Lucidi (1986).
package main

import (
	"math"

	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/registry"
	"github.com/labrun-opt/labrun/plugins"
)

// Nonmonotone backtracks until the merit function is enough below the largest of its
// recent values. So it can follow a curved valley with full Newton steps.
type Nonmonotone struct {
	Window   int     `toml:"window" range:"[1,1000]" doc:"Iterates to compare with; 1 is Armijo's rule."`
	Decrease float64 `toml:"decrease" range:"(0,0.5)" doc:"Share of the predicted decrease that a step must achieve."`

	subproblem int
	recent     []core.Trial
}

var spec = registry.Define(core.LinesearchSlot, "nonmonotone", "Backtrack against the largest recent value.",
	func() core.LineSearch { return &Nonmonotone{Window: 5, Decrease: 1e-2} })

// Search implements core.LineSearch.
func (n *Nonmonotone) Search(line core.Line, start core.Trial, at core.Progress) (float64, error) {
	if at.Subproblem != n.subproblem { // F has changed, so its old values mean nothing
		n.subproblem, n.recent = at.Subproblem, nil
	}
	n.recent = append(n.recent[max(0, len(n.recent)+1-n.Window):], start)
	weight, reference := start.MeritWeight(), math.Inf(-1)
	for _, earlier := range n.recent {
		reference = max(reference, earlier.Merit(weight).F)
	}
	slope, rounding := start.Merit(weight).Slope, 1e-14*math.Abs(reference)
	for t := 1.0; t > 1e-12; t /= 2 {
		trial, err := line.At(t, false)
		if err != nil || trial.Merit(weight).F <= reference+n.Decrease*t*slope+rounding {
			return t, err
		}
	}
	return 0, nil
}

func main() { plugins.Serve(spec) }
