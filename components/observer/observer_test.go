package observer

import (
	"encoding/csv"
	"slices"
	"strings"
	"testing"

	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/problem"
)

// observeTwice shows two outer iterations of two Newton steps each.
func observeTwice(t *testing.T, o interface {
	core.Observer
	Printer
},
) string {
	t.Helper()
	var b strings.Builder
	o.SetOutput(&b)
	for outer := 1; outer <= 2; outer++ {
		err := o.Observe([]core.Progress{
			{Outer: outer, Inner: 1, Steps: 2*outer - 1},
			{Outer: outer, Inner: 2, Steps: 2 * outer, Final: true, Objective: 1.0 / 3, Errors: problem.Errors{Gap: -0.5}, Shift: 7, Seconds: 9},
		})
		if err != nil {
			t.Fatal(err)
		}
	}
	return b.String()
}

func TestTableHasOneHeaderAndAlignedRows(t *testing.T) {
	for inner, want := range map[bool]int{false: 3, true: 5} {
		text := observeTwice(t, &Table{Inner: inner})
		lines := slices.Collect(strings.Lines(text))
		if len(lines) != want || slices.ContainsFunc(lines, func(line string) bool { return len(line) != len(tableHeader) }) {
			t.Errorf("want %d lines of one length:\n%s", want, text)
		}
	}
}

func TestTableOfANonlinearProblem(t *testing.T) {
	var b strings.Builder
	table := &Table{Inner: true}
	table.SetOutput(&b)
	table.SetProblem(problem.Structure{Class: problem.Nonlinear, Maximize: true})
	params := core.Params{ScalarPenalty: 2, MatrixPenalty: 3, Barrier: 4}
	for _, retries := range []int{0, 1, 1} {
		if err := table.Observe([]core.Progress{{Retries: retries}, {Retries: retries, Final: true, Objective: -5, Params: params, Shift: 6}}); err != nil {
			t.Fatal(err)
		}
	}
	lines := slices.Collect(strings.Lines(b.String()))
	if len(lines) != 8 || !strings.HasPrefix(lines[3], "retry 1:") || len(lines[1]) != len(lines[0]) || len(lines[2]) != len(lines[0]) {
		t.Fatalf("got\n%s", &b)
	}
	for column, want := range map[string]string{"objective": "5.000000000e+00", "penalty": "2.0e+00", "barrier": "4.0e+00", "shift": "6.0e+00"} {
		if got := strings.Fields(lines[2])[slices.Index(strings.Fields(lines[0]), column)]; got != want {
			t.Errorf("%s is %s, want %s", column, got, want)
		}
	}
}

func TestTraceKeepsEveryStepInFullPrecision(t *testing.T) {
	rows, err := csv.NewReader(strings.NewReader(observeTwice(t, &Trace{}))).ReadAll()
	if err != nil || len(rows) != 5 {
		t.Fatalf("got %v, %v", rows, err)
	}
	for column, want := range map[string]string{
		"newton_steps": "4", "final": "true", "objective": "0.3333333333333333", "gap": "-0.5", "kkt_estimate": "0.5", "shift": "7", "seconds": "9",
	} {
		if got := rows[4][slices.Index(rows[0], column)]; got != want {
			t.Errorf("%s is %s, want %s", column, got, want)
		}
	}
}
