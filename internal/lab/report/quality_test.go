package report

import (
	"testing"

	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/internal/command/record"
	"github.com/labrun-opt/labrun/internal/lab/store"
)

func TestAWorseMinimumIsNoWinHoweverCheap(t *testing.T) {
	results := tabled(t, `
		           deep         quick
		s/wells  0 2:258:-27.4  1:46:65.6
		s/bowl   0 1:10:3       2:30:3
		s/hidden 0 1:10:1.1     1:10:1.1`)
	results.Problems[2].Reference = &store.Reference{Status: core.Optimal, Objective: 1}
	results.Judge()
	w := write(t, results, Options{})
	w.expect("tables/wins.csv", "by steps,steps ratio,remark", row{"loss", nil, "different minima: 65.6 against -27.4"}, row{"loss", 3.0, nil}, row{"tie", 1.0, nil})
	w.expect("tables/pairs-steps.csv", "ratio,both solved,same value,wins,losses,losses by value", row{root(2, 3), 3, 2, 0, 2, 1})
	w.expect("tables/means.csv", "solved,steps,common steps", row{3, root(3, 268*20*20) - 10, 10.0}, row{3, root(3, 526*40*20) - 10, root(2, 40*20) - 10})
	w.expect("figures/profile-steps.csv", "variant,ratio,share", row{"deep", 1, 1}, row{"quick", 1, 1.0 / 3}, row{"quick", 3, 2.0 / 3})

	w.expect("tables/quality.csv", "solved,at best known,within 1%,within 10%,largest gap", row{3, 2, 2, 3, 0.05}, row{3, 1, 1, 2, 93 / 28.4})
	w.expect("tables/problems-objective.csv", "best known,deep,quick", row{-27.4, -27.4, 65.6}, row{3, 3, 3}, row{1, 1.1, 1.1})
	w.expect("figures/profile-objective.csv", "variant,gap,share",
		row{"deep", 0, 2.0 / 3}, row{"deep", 0.05, 1}, row{"quick", 0, 1.0 / 3}, row{"quick", 0.05, 2.0 / 3}, row{"quick", 93 / 28.4, 1})
}

func TestACertificateCountsAsSolved(t *testing.T) {
	results := tabled(t, "a b c\n s/p 0 1:10 1:20 1:5")
	for i, proof := range []core.Proof{core.CertificateProof, core.CertificateProof, core.LocalProof} {
		run := &results.Runs[i]
		run.Status, run.Proof, run.Claimed, run.KKTError, run.Objective = core.Infeasible, proof, false, 1, record.Number(i)
	}
	results.Judge()
	w := write(t, results, Options{})
	w.expect("tables/wins.csv", "by steps,steps ratio", row{"loss", 2.0}, row{"loss", nil})
	w.expect("tables/quality.csv", "solved,at best known", row{1, 1}, row{1, 1}, row{0, 0})
	w.expect("figures/accuracy.csv", "variant,kkt_error", row{"a", 0}, row{"b", 0}, row{"c", 1})
}

func TestTransportIsNotChargedToAPluginsIdea(t *testing.T) {
	results := tabled(t, "own plugin\n s/p 0 1:20 5:10\n s/q 0 2:400 10:50")
	for i := range results.Runs {
		run := &results.Runs[i]
		if run.SolveSeconds = run.Seconds; i%2 == 1 {
			run.Times = []record.Timing{{Slot: "linesearch", Transport: 0.9 * float64(run.Seconds)}}
		}
	}
	results.Runs[3].Status = core.TimeLimit
	results.Judge()
	w := write(t, results, Options{})
	w.expect("tables/means.csv", "steps,net seconds,seconds", row{20.0, 1.0, root(2, 2*3) - 1}, row{10.0, 0.5, root(2, 6*11) - 1})
	w.expect("tables/wins.csv", "by time,by steps,by net_time", row{"loss", "win", "win"}, row{"loss", nil, nil})
	says(t, w.terminal, "by steps leave out 1 problem for all variants, as transport")
}

func TestTransportDoesNotHideThatAPluginNeverConverges(t *testing.T) {
	results := tabled(t, "own plugin\n s/p 0 1:20 5:10\n s/q 0 1:20 10:5000")
	results.Runs[3].Status, results.Runs[3].Times = core.TimeLimit, []record.Timing{{Slot: "linesearch", Transport: 2}}
	results.Judge()
	w := write(t, results, Options{Costs: []string{"steps"}})
	w.expect("tables/wins.csv", "by steps", row{"win"}, row{"loss"})
	says(t, w.terminal, "own comes first by the problems solved")
}

func TestAnyCounterCanBeTheCost(t *testing.T) {
	results := tabled(t, "a b\n s/p 0 1:10 2:20")
	results.Runs[0].Counters, results.Runs[1].Counters = record.Counters{"gradients": 90, "linsolve.columns": 8}, record.Counters{"gradients": 30, "linsolve.columns": 2}
	results.Report.Costs = []string{"gradients", "linsolve.absent"}
	w := write(t, results, Options{})
	w.expect("tables/pairs-gradients.csv", "ratio,wins", row{1.0 / 3, 1})
	says(t, w.terminal, "1/0/0", `left out: unknown cost "linsolve.absent"`)
	write(t, results, Options{Costs: []string{"linsolve.columns"}}).expect("figures/profile-linsolve.columns.csv", "variant,ratio", row{"a", 4}, row{"b", 1})
}
