package report

import (
	"slices"

	"github.com/labrun-opt/labrun/internal/experiment"
	"github.com/labrun-opt/labrun/internal/runner"
)

type total struct {
	variant      string
	runs, solved int
	steps        int
	seconds      float64
}

// compare sums the effort over the problems that every variant solved, and returns how
// many those are. A variant thus gains nothing by failing early or on the hard ones.
func compare(runs []runner.Run) (totals []total, common int) {
	missed := map[experiment.Problem]bool{}
	for _, r := range runs {
		missed[r.Problem] = missed[r.Problem] || !r.Solved
	}
	for _, byOne := range missed {
		if !byOne {
			common++
		}
	}
	for _, r := range runs {
		i := slices.IndexFunc(totals, func(t total) bool { return t.variant == r.Variant })
		if i < 0 {
			i, totals = len(totals), append(totals, total{variant: r.Variant})
		}
		t := &totals[i]
		if t.runs++; r.Solved {
			t.solved++
		}
		if !missed[r.Problem] {
			t.steps, t.seconds = t.steps+r.NewtonSteps, t.seconds+float64(r.Seconds)
		}
	}
	return totals, common
}
