package linesearch

import (
	"math"

	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/registry"
)

// Exact finds the minimum of F along the line, as the zero of its slope. That works
// for every penalty, and stays accurate when the changes of F are lost in rounding.
type Exact struct {
	Tolerance float64 `toml:"tolerance" range:"(0,1)" doc:"The slope must fall to this share of its first size."`
	Boundary  float64 `toml:"boundary" range:"(0,1)" doc:"The longest step, as a share of the way to the pole of a penalty."`
	Longest   float64 `toml:"longest" range:"[1,inf)" doc:"The longest step, as a multiple of the Newton step."`
	Trials    int     `toml:"trials" range:"[1,inf)" doc:"Lengths tried before settling for the longest with a negative slope."`
}

var exactSpec = registry.Define(core.LinesearchSlot, "exact", "Minimise F along the line, keeping clear of the pole of the penalty.",
	func() core.LineSearch { return &Exact{Tolerance: 0.05, Boundary: 0.9, Longest: 1000, Trials: 30} })

// sample is a Trial with its length.
type sample struct {
	t float64
	core.Trial
}

// Search implements core.LineSearch.
func (e *Exact) Search(line core.Line, start core.Trial, _ core.Progress) (float64, error) {
	line, start = meritAlong(line, start)
	limit, err := line.Limit()
	if err != nil || !(start.Slope < 0) {
		return 0, err
	}
	longest := min(e.Longest, e.Boundary*limit)
	before, below, above := sample{}, sample{0, start}, sample{t: math.Inf(1)}
	t := min(1, longest)
	for range e.Trials {
		at, err := line.At(t, true)
		if err != nil {
			return 0, err
		}
		// F is a difference of large terms, so its noise can be far above one rounding.
		lower := at.F <= start.F+1e-10*(1+math.Abs(start.F))
		switch {
		case below.t == 0 && restores(start, at, t), lower && (math.Abs(at.Slope) <= -e.Tolerance*start.Slope || at.Slope < 0 && t == longest):
			return t, nil
		case lower && at.Slope < 0:
			before, below = below, sample{t, at}
		default:
			above = sample{t, at}
		}
		if math.IsInf(above.t, 1) {
			t = min(extrapolate(before, below), longest)
		} else if t = interpolate(below, above); above.t-below.t < 0.01*below.t {
			break
		}
	}
	return below.t, nil
}

// extrapolate returns a longer step. The slope of a penalty flattens out, so the
// secant's zero falls short, and is stretched.
func extrapolate(before, last sample) float64 {
	width := last.t - before.t
	if rise := last.Slope - before.Slope; rise > 0 {
		return last.t + min(-2*last.Slope/rise, 4)*width
	}
	return last.t + 4*width
}

// interpolate returns the minimum of the cubic through a bracket, away from its ends.
func interpolate(below, above sample) float64 {
	width, share := above.t-below.t, 0.5
	if above.Slope > 0 {
		// The mean slope must lie between those at the ends; if not, F is mostly noise.
		mean := (above.F - below.F) / width
		if !(below.Slope < mean && mean < above.Slope) {
			mean = (below.Slope + above.Slope) / 2
		}
		theta := below.Slope + above.Slope - 3*mean
		root := math.Sqrt(theta*theta - below.Slope*above.Slope)
		share = 1 - (above.Slope+root-theta)/(above.Slope-below.Slope+2*root)
	}
	if math.IsNaN(share) {
		share = 0.5
	}
	return below.t + width*min(max(share, 0.1), 0.9)
}
