package report

import (
	"slices"
	"testing"

	"github.com/labrun-opt/labrun/internal/experiment"
	"github.com/labrun-opt/labrun/internal/record"
	"github.com/labrun-opt/labrun/internal/runner"
)

func TestEffortIsSummedOverProblemsThatAllSolved(t *testing.T) {
	run := func(variant, collection string, solved bool, steps int) runner.Run {
		return runner.Run{
			Job:    runner.Job{Variant: variant, Problem: experiment.Problem{Collection: collection, Name: "p"}},
			Record: record.Record{NewtonSteps: steps, Seconds: record.Number(steps) / 2}, Solved: solved,
		}
	}
	totals, common := compare([]runner.Run{
		run("sound", "easy", true, 10), run("hasty", "easy", true, 12),
		run("sound", "hard", true, 500), run("hasty", "hard", false, 1),
		run("sound", "other", true, 20), run("hasty", "other", true, 22),
	})
	if want := []total{{"sound", 3, 3, 30, 15}, {"hasty", 3, 2, 34, 17}}; common != 2 || !slices.Equal(totals, want) {
		t.Errorf("got %v over %d problems, want %v over 2", totals, common, want)
	}
}
