package report

import (
	"cmp"
	"math"

	"github.com/labrun-opt/labrun/internal/lab/report/compare"
	"github.com/labrun-opt/labrun/internal/lab/report/stats"
	"github.com/labrun-opt/labrun/internal/lab/store"
)

// match is two trials on one problem with one seed.
type match struct{ own, other trial }

// duel is the matches on one problem.
type duel []match

// duel leaves out the seeds on which either variant has no result.
func (p *problem) duel(own, other *store.Variant) (d duel) {
	for _, in := range p.instances {
		if m := (match{in.trials[own], in.trials[other]}); m.own.counts() && m.other.counts() {
			d = append(d, m)
		}
	}
	return d
}

func (d duel) solved() (own, other int) {
	for _, match := range d {
		if match.own.solved() {
			own++
		}
		if match.other.solved() {
			other++
		}
	}
	return own, other
}

// verdict is the outcome of a duel by one cost.
type verdict struct {
	compare.Outcome
	ratio                       float64 // of the geometric means over the seeds with the same value, or NaN
	bothSolved, differentValues bool    // on some seed
}

// verdict goes by the number of seeds solved, then by the number with the better value, and only then by cost.
func (d duel) verdict(m compare.Cost, criteria store.Criteria) (v verdict) {
	var lead [compare.ByCost + 1]int
	var owns, others []float64
	for _, match := range d {
		o := compare.Runs(match.own, match.other, m, criteria)
		lead[o.Ground] += o.Order
		v.bothSolved = v.bothSolved || match.own.solved() && match.other.solved()
		v.differentValues = v.differentValues || o.Ground == compare.ByValue
		if o.Ground == compare.ByCost {
			owns, others = append(owns, max(match.own.cost(m), m.Floor)), append(others, max(match.other.cost(m), m.Floor))
		}
	}
	own, other := stats.ShiftedMean(owns, 0), stats.ShiftedMean(others, 0)
	switch v.ratio = own / other; {
	case lead[compare.BySolving] != 0:
		v.Outcome = compare.Outcome{Order: cmp.Compare(lead[compare.BySolving], 0), Ground: compare.BySolving}
	case lead[compare.ByValue] != 0 || v.differentValues && len(owns) == 0:
		v.Outcome = compare.Outcome{Order: cmp.Compare(lead[compare.ByValue], 0), Ground: compare.ByValue}
	case len(owns) > 0:
		v.Outcome = compare.Outcome{Order: m.Order(own, other), Ground: compare.ByCost}
	}
	return v
}

const win, tie, loss = "win", "tie", "loss"

// word is empty if neither side solved the problem, or a cost is not known.
func (v verdict) word() string {
	if v.Ground == compare.Unknown {
		return ""
	}
	return [...]string{win, tie, loss}[v.Order+1]
}

// pairing sums up the duels of two variants by one cost. It counts problems.
type pairing struct {
	ratio                               stats.Estimate
	ratios, bothSolved, differentValues int
	words                               map[string]int
	outcomes                            map[compare.Outcome]int
}

// pair resamples problems, not seeds: seeds of one problem are not independent evidence about problems to come.
func pair(duels []duel, m compare.Cost, criteria store.Criteria) pairing {
	p := pairing{words: map[string]int{}, outcomes: map[compare.Outcome]int{}}
	var ratios []float64
	for _, d := range duels {
		v := d.verdict(m, criteria)
		if !math.IsNaN(v.ratio) {
			ratios = append(ratios, v.ratio)
		}
		p.words[v.word()]++
		p.outcomes[v.Outcome]++
		if v.bothSolved {
			p.bothSolved++
		}
		if v.differentValues {
			p.differentValues++
		}
	}
	p.ratio, p.ratios = stats.MeanRatio(ratios), len(ratios)
	return p
}

// decided counts the wins and losses on one ground.
func (p pairing) decided(by compare.Ground) (wins, losses int) {
	return p.outcomes[compare.Outcome{Order: -1, Ground: by}], p.outcomes[compare.Outcome{Order: 1, Ground: by}]
}

// answers counts the wins and losses that no cost decided.
func (p pairing) answers() (better, worse int) {
	solvedMore, solvedFewer := p.decided(compare.BySolving)
	better, worse = p.decided(compare.ByValue)
	return solvedMore + better, solvedFewer + worse
}
