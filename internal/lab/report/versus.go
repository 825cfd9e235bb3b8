package report

import (
	"github.com/labrun-opt/labrun/internal/lab/report/compare"
	"github.com/labrun-opt/labrun/internal/lab/report/stats"
	"github.com/labrun-opt/labrun/internal/lab/store"
)

// Trials are the runs of one variant on one problem: the repeats for each seed.
type Trials [][]*store.Run

// Balance sets one variant against another. It counts problems.
type Balance struct {
	Better, Worse int // by the answer: solved against not, or at another value
	SameValue     int
	Ratio         stats.Estimate // of the costs, where the value is the same
}

// Versus pairs two variants as the report does. Both have the same problems and seeds, in the same order.
func Versus(own, other []Trials, cost compare.Cost, criteria store.Criteria) Balance {
	duels := make([]duel, len(own))
	for i := range own {
		for seed := range own[i] {
			duels[i] = append(duels[i], match{own[i][seed], other[i][seed]})
		}
	}
	p := pair(duels, cost, criteria)
	better, worse := p.answers()
	return Balance{Better: better, Worse: worse, SameValue: p.ratios, Ratio: p.ratio}
}
