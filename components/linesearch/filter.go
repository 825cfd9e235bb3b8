package linesearch

import (
	"math"
	"slices"

	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/registry"
)

// Filter is the search of Wächter and Biegler. It needs no weight between the objective
// and the equalities: a step may improve either, as long as no earlier point of the
// same subproblem was better in both. Without equalities it is Armijo's rule.
type Filter struct {
	Decrease    float64 `toml:"decrease" range:"(0,0.5)" doc:"Share of the predicted decrease that a step must achieve near the feasible set."`
	Funnel      float64 `toml:"funnel" range:"(0,inf)" doc:"A step may raise ‖h‖ only up to this share of its first size, or of 1 if that is more. Far from h = 0 the objective can fall without meaning."`
	Trials      int     `toml:"trials" range:"[1,inf)" doc:"Lengths tried before giving up; each is half the last."`
	Corrections int     `toml:"corrections" range:"[0,inf)" doc:"Second-order corrections tried before the full step is shortened."`

	retries, subproblem int
	reference           float64 // the first violation, or 1 if that is more
	taboo               []outcome
}

var filterSpec = registry.Define(core.LinesearchSlot, "filter", "Backtrack until the objective or the equalities improve, with second-order corrections.",
	func() core.LineSearch { return &Filter{Decrease: 1e-4, Funnel: 0.1, Trials: 30, Corrections: 2} })

// outcome is ‖h‖, and F without its term v'h.
type outcome struct{ violation, objective float64 }

func outcomeOf(t core.Trial) outcome { return outcome{math.Sqrt(t.H2), t.F - t.VH} }

// Search implements core.LineSearch.
func (f *Filter) Search(line core.Line, start core.Trial, at core.Progress) (float64, error) {
	from, slope := outcomeOf(start), start.Slope-start.VHSlope
	if f.reference == 0 || f.retries != at.Retries {
		f.retries, f.reference = at.Retries, max(1, from.violation)
	}
	if f.subproblem != at.Subproblem {
		f.subproblem, f.taboo = at.Subproblem, f.taboo[:0]
	}
	t := 1.0
	for range f.Trials {
		trial, err := line.At(t, false)
		for corrections := 0; err == nil; corrections++ {
			if f.accepts(from, outcomeOf(trial), t, slope) {
				return t, nil
			}
			if t < 1 || corrections == f.Corrections || math.IsInf(trial.F, 1) {
				break
			}
			trial, err = line.Correct(t)
		}
		if err != nil {
			return 0, err
		}
		t /= 2
	}
	return 0, nil
}

// accepts also enters the old point in the filter, if the step is taken for the sake of h.
func (f *Filter) accepts(from, to outcome, t, slope float64) bool {
	const margin = 1e-5
	noise := 1e-14 * math.Abs(from.objective)
	dominates := func(old outcome) bool { return to.violation >= old.violation && to.objective > old.objective+noise }
	if !(to.objective < math.Inf(1) && to.violation <= max(from.violation, f.Funnel*f.reference)) || slices.ContainsFunc(f.taboo, dominates) {
		return false
	}
	// Near the feasible set, a step that promises a real decrease must deliver it.
	if from.violation == 0 || from.violation <= 1e-4*f.reference && slope < 0 && t*math.Pow(-slope, 2.3) > math.Pow(from.violation, 1.1) {
		return to.objective <= from.objective+f.Decrease*t*slope+noise
	}
	entry := outcome{(1 - margin) * from.violation, from.objective - 1e-8*from.violation}
	if dominates(entry) {
		return false
	}
	f.taboo = append(f.taboo, entry)
	return true
}
