package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/labrun-opt/labrun/internal/lab/report/stats"
	"github.com/labrun-opt/labrun/internal/lab/store"
)

// conclusion says who is best and whether that is significant, and then why. The best variant solves
// most at the best value, and among equals has the lowest mean of the first cost.
func (sc *scope) conclusion() []string {
	f := sc.fields[sc.costs[0].Name]
	ranked := slices.SortedStableFunc(slices.Values(f.variants), func(a, b *store.Variant) int {
		return cmp.Or(f.atBest[b]-f.atBest[a], cmp.Compare(f.charged[a], f.charged[b]))
	})
	all := count(f.instances, sc.noun())
	switch {
	case len(ranked) == 0 || f.instances == 0:
		return []string{fmt.Sprintf("No variant can be called best, as no problem gives the %s of them all.", f.Unit)}
	case len(ranked) == 1:
		return []string{fmt.Sprintf("%s solves %d of %s, and no other variant can be compared with it by %s.", titleOf(ranked[0]), sc.solvedBy(ranked[0]), count(len(sc.shared), sc.noun()), f.Name)}
	case f.atBest[ranked[0]] == 0:
		return []string{fmt.Sprintf("No variant is best, as none solves any of the %s.", all)}
	}
	best, second := ranked[0], ranked[1]
	first, next, p := titleOf(best), titleOf(second), sc.pairing(best, second, f.Cost)
	wins, losses := p.answers()
	chance, at := stats.SignTest(wins, losses), ""
	if f.atBest[best] < sc.solvedBy(best) || f.atBest[second] < sc.solvedBy(second) {
		at = " at the best value that any variant reached"
	}

	// The ranking may leave out problems on which the two differ, and a lower cost makes up for no worse answer.
	by, significant := f.Name, p.ratio.High < 1 && wins >= losses
	solves := fmt.Sprintf("Each of the two solves %d of %s%s.", f.atBest[best], all, at)
	if f.atBest[best] > f.atBest[second] {
		by, significant = "the problems solved", wins > losses && chance < stats.Significance
		if sc.solvedBy(best) <= sc.solvedBy(second) {
			by = "the values reached"
		}
		solves = fmt.Sprintf("It solves %d of %s%s, and %s solves %d.", f.atBest[best], all, at, next, f.atBest[second])
	}
	headline := fmt.Sprintf("%s comes first by %s, but its lead over the runner-up, %s, is not significant.", first, by, next)
	if significant {
		headline = fmt.Sprintf("%s is best by %s, and its lead over the runner-up, %s, is significant.", first, by, next)
	} else if f.atBest[best] == f.atBest[second] && f.charged[best] == f.charged[second] {
		headline = fmt.Sprintf("%s and %s tie for the first place by %s.", first, next, by)
	}
	sentences := []string{headline, solves}
	if wins+losses > 0 {
		sentences = append(sentences, fmt.Sprintf("Of the two, %s has the better answer on %s, and %s on %d (sign test, p = %.2g).", first, count(wins, "problem"), next, losses, chance))
	}
	return slices.Concat(sentences, sc.describeRatios(best, second), sc.describeCheapest(f, best), sc.describeLeftOut(f))
}

// describeLeftOut keeps the ranking from passing for one of all variants on all problems.
func (sc *scope) describeLeftOut(f field) (sentences []string) {
	all := 0
	for _, p := range sc.members {
		all += len(p.instances)
	}
	if f.instances < all {
		sentences = append(sentences, fmt.Sprintf("The ranking covers only %d of the %s, as the others cannot be compared for every variant.", f.instances, count(all, sc.noun())))
	}
	if unranked := without(sc.variants, f.variants); len(unranked) > 0 {
		sentences = append(sentences, fmt.Sprintf("Not ranked, for want of results by %s: %s.", f.Name, listTitles(unranked)))
	}
	return sentences
}

func (sc *scope) describeRatios(v, other *store.Variant) []string {
	var ratios []string
	for _, m := range sc.costs {
		e := sc.pairing(v, other, m).ratio
		if math.IsNaN(e.Value) {
			continue
		}
		judgement := "not significant"
		if math.IsNaN(e.Low) {
			judgement = "too few problems to test"
		} else if e.High < 1 || e.Low > 1 {
			judgement = "significant"
		}
		ratios = append(ratios, fmt.Sprintf("%s times the %s (%s)", estimateCell(e).Shown, m.Unit, judgement))
	}
	if len(ratios) == 0 {
		return nil
	}
	return []string{fmt.Sprintf("Against %s, where both reach the same value, %s takes %s.", titleOf(other), titleOf(v), listAll(ratios))}
}

// describeCheapest names a variant that solves less than the best, but at a clearly lower cost.
func (sc *scope) describeCheapest(f field, best *store.Variant) []string {
	cheapest := slices.MinFunc(f.variants, func(a, b *store.Variant) int { return cmp.Compare(f.common[a], f.common[b]) })
	if len(sc.common) < stats.FewestForInterval || f.Order(f.common[cheapest], f.common[best]) == 0 {
		return nil
	}
	return []string{fmt.Sprintf("On the %s that all solve at the same value, %s has the lowest mean of %s.", count(len(sc.common), sc.noun()), titleOf(cheapest), f.Unit)}
}
