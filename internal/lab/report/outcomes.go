package report

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/labrun-opt/labrun/internal/lab/report/table"
	"github.com/labrun-opt/labrun/internal/lab/store"
)

// outcomeTable accounts for every run, also those that the comparisons leave out.
func (sc *scope) outcomeTable(variants []*store.Variant) *table.Table {
	t := &table.Table{
		Caption: fmt.Sprintf("Solved means that the saved point has a KKT error of at most %g, or certifies that there is no optimum, whatever the solver said.", sc.Solved.KKT),
		Header:  []string{"variant", "not solved", "flags", "solved", "runs", "solved by proof"}, TextColumns: 3,
	}
	for _, v := range variants {
		runs, proofs, outcomes, flags := 0, 0, map[string]int{}, map[string]int{}
		for _, in := range sc.instances {
			for _, run := range in.trials[v] {
				runs++
				outcomes[outcome(run)]++
				if run.Proved() {
					proofs++
				}
				for _, flag := range run.Flags {
					flags[string(flag)]++
				}
			}
		}
		solved := outcomes[solvedOutcome]
		delete(outcomes, solvedOutcome)
		t.Add(variantCell(v), table.Text(listCounts(outcomes)), table.Text(listCounts(flags)), table.Count(solved), table.Count(runs), table.Count(proofs))
	}
	return t
}

const solvedOutcome = "solved"

// outcome is "solved", or else the status, unless that would pass for a success.
func outcome(run *store.Run) string {
	switch {
	case run.Solved:
		return solvedOutcome
	case slices.Contains(run.Flags, store.FalseClaim):
		return "rejected"
	}
	return run.Verdict()
}

// listCounts puts the most frequent first.
func listCounts(counts map[string]int) string {
	names := slices.SortedFunc(maps.Keys(counts), func(a, b string) int { return cmp.Or(counts[b]-counts[a], cmp.Compare(a, b)) })
	for i, name := range names {
		names[i] = fmt.Sprintf("%d %s", counts[name], name)
	}
	return strings.Join(names, ", ")
}
