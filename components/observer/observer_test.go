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
