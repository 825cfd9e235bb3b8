package tune

import (
	"github.com/labrun-opt/labrun/internal/lab/report"
	"github.com/labrun-opt/labrun/internal/lab/report/stats"
)

// assessment is what the held-out problems say. They have had no part in choosing the winner.
type assessment struct {
	balance   report.Balance // of the winner against the base
	ablations []ablation
}

// ablation is the winner without one of its parameters.
type ablation struct {
	parameter int
	*candidate
	balance report.Balance // against the winner
}

// assess makes all its runs in one batch, so that a change in the machine's load hits them alike.
func (s *search) assess(winner *candidate, heldOut []int) (a assessment, err error) {
	base := s.candidates[0]
	field := []*candidate{base}
	if winner != base {
		field = append(field, winner)
	}
	for i, p := range s.space {
		x := s.space.without(winner.point, i)
		switch {
		case !winner.point.sets(i) || s.space.isFixed(i):
		case s.key(x) == "":
			a.ablations = append(a.ablations, ablation{parameter: i, candidate: base})
		case s.admits(x):
			c := &candidate{point: x, name: winner.name + " without " + p.Key, trials: map[int]report.Trials{}}
			field, a.ablations = append(field, c), append(a.ablations, ablation{parameter: i, candidate: c})
		default: // the rest of the winner needs it
			a.ablations = append(a.ablations, ablation{parameter: i})
		}
	}
	if err := s.run(field, heldOut); err != nil {
		return a, err
	}
	a.balance = s.versus(winner, base, heldOut)
	for i, without := range a.ablations {
		if without.candidate != nil {
			a.ablations[i].balance = s.versus(without.candidate, winner, heldOut)
		}
	}
	return a, nil
}

func (s *search) versus(own, other *candidate, problems []int) report.Balance {
	var owns, others []report.Trials
	for _, problem := range problems {
		owns, others = append(owns, own.trials[problem]), append(others, other.trials[problem])
	}
	return report.Versus(owns, others, s.cost(), s.criteria)
}

// lead is 1 if the first side of a balance is significantly better, -1 if the second is, and otherwise 0.
// Answers come first, and a lower cost counts only for a side whose answers are at least as good.
func lead(b report.Balance) int {
	byAnswers := stats.SignTest(b.Better, b.Worse) < stats.Significance
	switch {
	case b.Better >= b.Worse && (byAnswers || b.Ratio.High < 1):
		return 1
	case b.Worse >= b.Better && (byAnswers || b.Ratio.Low > 1):
		return -1
	}
	return 0
}
