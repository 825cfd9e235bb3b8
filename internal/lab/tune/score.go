package tune

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/labrun-opt/labrun/internal/lab/report/compare"
	"github.com/labrun-opt/labrun/internal/lab/report/stats"
	"github.com/labrun-opt/labrun/internal/lab/store"
)

// missCharge is what a miss costs, as a multiple of the dearest success on its problem. So giving up early never pays.
const missCharge = 10

// standing is how a candidate has done against the others in a race.
type standing struct {
	*candidate
	misses int       // failures, and values that another beat
	logs   []float64 // of its cost on each problem, with misses charged
}

// rank orders candidates as the report does: by their misses, and only then by cost. A tie keeps their order.
// The first is the base, whose trial stands in for one that the cost excuses.
func rank(field []*candidate, problems []int, cost compare.Cost, criteria store.Criteria) []standing {
	standings := make([]standing, len(field))
	for i, c := range field {
		standings[i] = standing{candidate: c, logs: make([]float64, len(problems))}
	}
	trials := make([][]*store.Run, len(field))
	for k, problem := range problems {
		seeds := len(field[0].trials[problem])
		for seed := range seeds {
			for i, c := range field {
				trials[i] = c.trials[problem][seed]
			}
			if cost.Excuses(trials[0], trials...) {
				continue
			}
			// To leave the problem out for all would let one slow plugin blind the whole race.
			for i, trial := range trials {
				if cost.Excuses(trial, trials[0]) {
					trials[i] = trials[0]
				}
			}
			costs, charge := costsAtBest(trials, cost, criteria)
			for i, paid := range costs {
				if math.IsInf(paid, 1) {
					standings[i].misses++
				}
				standings[i].logs[k] += math.Log(min(paid, charge)) / float64(seeds)
			}
		}
	}
	slices.SortStableFunc(standings, func(a, b standing) int {
		return cmp.Or(a.misses-b.misses, cmp.Compare(stat.Mean(a.logs, nil), stat.Mean(b.logs, nil)))
	})
	return standings
}

// costsAtBest has +Inf for a trial that fails, ends at a worse value than another, or does not report the cost.
func costsAtBest(trials [][]*store.Run, cost compare.Cost, criteria store.Criteria) (costs []float64, charge float64) {
	best, dearest := trials[0], cost.Floor
	for _, trial := range trials {
		if o := compare.Answers(trial, best, criteria); o.Order < 0 || o.Ground == compare.ByCost && compare.Worst(trial).Gap(compare.Worst(best)) < 0 {
			best = trial
		}
	}
	for _, trial := range trials {
		paid := max(cost.Median(trial), cost.Floor)
		if compare.Answers(trial, best, criteria).Ground != compare.ByCost || math.IsNaN(paid) {
			paid = math.Inf(1)
		} else {
			dearest = max(dearest, paid)
		}
		costs = append(costs, paid)
	}
	return costs, missCharge * dearest
}

// trails is a paired t-test. It makes no allowance for the many tests of a race, as a wrong
// one costs only a candidate: what is claimed rests on the held-out problems alone.
func (s standing) trails(other standing) bool {
	gaps := make([]float64, len(s.logs))
	for k := range gaps {
		gaps[k] = s.logs[k] - other.logs[k]
	}
	mean, deviation := stat.MeanStdDev(gaps, nil)
	n := float64(len(gaps))
	return s.misses >= other.misses && mean > 0 && distuv.StudentsT{Sigma: 1, Nu: n - 1}.Survival(min(mean*math.Sqrt(n)/deviation, 1e6)) < stats.Significance/2
}
