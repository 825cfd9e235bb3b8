package report

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/labrun-opt/labrun/internal/report/table"
	"github.com/labrun-opt/labrun/internal/store"
)

// outcomeTable accounts for every one of the runs, also those that the comparisons leave out.
func outcomeTable(results *store.Results, runs []store.Run) *table.Table {
	type tally struct {
		runs, solved    int
		unsolved, flags map[string]int
	}
	tallies := map[*store.Variant]*tally{}
	for i := range results.Variants {
		tallies[&results.Variants[i]] = &tally{unsolved: map[string]int{}, flags: map[string]int{}}
	}
	for i := range runs {
		run, t := &runs[i], tallies[runs[i].Variant]
		if t.runs++; run.Solved {
			t.solved++
		} else {
			t.unsolved[outcome(run)]++
		}
		for _, flag := range run.Flags {
			t.flags[string(flag)]++
		}
	}
	out := &table.Table{
		Caption: fmt.Sprintf("Every run. Solved means that the saved point has a KKT error of at most %g, whatever the solver said.", results.Solved.KKT),
		Header:  []string{"variant", "not solved", "flags", "runs", "solved"}, TextColumns: 3,
	}
	for i := range results.Variants {
		t := tallies[&results.Variants[i]]
		out.Add(table.Text(results.Variants[i].Name), table.Text(listCounts(t.unsolved)), table.Text(listCounts(t.flags)), table.Count(t.runs), table.Count(t.solved))
	}
	return out
}

// outcome is "solved", or else the status, unless that would pass for a success.
func outcome(run *store.Run) string {
	switch {
	case run.Solved:
		return "solved"
	case slices.Contains(run.Flags, store.FalseClaim):
		return "rejected"
	}
	return string(run.Status)
}

// listCounts puts the most frequent first.
func listCounts(counts map[string]int) string {
	names := slices.SortedFunc(maps.Keys(counts), func(a, b string) int { return cmp.Or(counts[b]-counts[a], cmp.Compare(a, b)) })
	for i, name := range names {
		names[i] = fmt.Sprintf("%d %s", counts[name], name)
	}
	return strings.Join(names, ", ")
}
