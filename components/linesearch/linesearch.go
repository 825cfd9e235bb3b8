// Package linesearch holds the built-in line searches.
package linesearch

import (
	"math"

	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/registry"
)

// Specs lists the components of this package.
var Specs = []registry.Spec{armijoSpec, goldsteinSpec, exactSpec, filterSpec, fullSpec}

// merit is a line on which F stands for the merit function F + ν·‖h‖²/2.
type merit struct {
	core.Line
	nu float64
}

func meritAlong(line core.Line, start core.Trial) (core.Line, core.Trial) {
	nu := start.MeritWeight()
	return merit{line, nu}, start.Merit(nu)
}

func (m merit) At(t float64, slope bool) (core.Trial, error) {
	at, err := m.Line.At(t, slope)
	return at.Merit(m.nu), err
}

// restores reports whether the step brings violated equalities nearer to being met. The
// merit function can reject such steps again and again when its weight is too small.
func restores(start, at core.Trial, t float64) bool {
	return start.H2 > 1e-12 && at.F < math.Inf(1) && at.H2 <= (1-2e-4*t)*start.H2
}

// decreases reports whether F at length t is below the line with the given share of
// the first slope. Near the end the decrease is below rounding, so that is allowed for.
func decreases(start, at core.Trial, t, share float64) bool {
	return at.F <= start.F+share*t*start.Slope+rounding(start)
}

func rounding(start core.Trial) float64 { return 1e-14 * math.Abs(start.F) }
