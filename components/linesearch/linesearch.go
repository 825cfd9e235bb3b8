// Package linesearch holds the built-in line searches.
package linesearch

import (
	"math"

	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/registry"
)

// Specs lists the components of this package.
var Specs = []registry.Spec{armijoSpec, goldsteinSpec, exactSpec, fullSpec}

// decreases reports whether F at length t is below the line with the given share of
// the first slope. Near the end the decrease is below rounding, so that is allowed for.
func decreases(start, at core.Trial, t, share float64) bool {
	return at.F <= start.F+share*t*start.Slope+rounding(start)
}

func rounding(start core.Trial) float64 { return 1e-14 * math.Abs(start.F) }
