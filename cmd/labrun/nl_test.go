package main

import (
	"fmt"
	"strings"
	"testing"
)

// nlFile minimises an expression in one variable. Its parts are lines of the .nl format with
// "/" between them: the variable's bounds, the expression, and the bounds of a row that is x itself.
func nlFile(start float64, bounds, objective, row string) string {
	const header = "g3 1 1 0/ 1 1 1 0 0/ 0 1/ 0 0/ 0 1 0/ 0 0 0 1/ 0 0 0 0 0/ 1 1/ 0 0/ 0 0 0 0 0/"
	return strings.ReplaceAll(fmt.Sprintf(header+"C0/n0/O0 0/%s/x1/0 %v/r/%s/b/%s/k0/J0 1/0 1/G0 1/0 0/", objective, start, row, bounds), "/", "\n")
}

const (
	free      = "3"
	quartic   = "o5/v0/n4"
	twoValley = "o0/o5/o0/o5/v0/n2/n-4/n2/v0" // (x² - 4)² + x, which is lower near -2 than near 2
)

func TestSeveralStartsFindTheLowerValley(t *testing.T) {
	w := newWorkspace(t)
	w.write("m.nl", nlFile(2, "0 -5 5", twoValley, free))
	one := w.object(w.run("solve", "m.nl", "--json"), 0)
	many := w.object(w.run("solve", "m.nl", "--json", "--starts", "8", "--seed", "3", "--trace", "trace.csv"), 0)
	if !near(one["objective"], 1.984, 1e-3) || one["starts"] != 1.0 || one["retries"] != 0.0 || !near(many["objective"], -2.015, 1e-3) || many["starts"] != 8.0 {
		t.Errorf("got %v and %v", one, many)
	}
	if rows := strings.Count(w.read("trace.csv"), "\n") - 1; many["newton_steps"] != float64(rows) {
		t.Errorf("%v steps, but %d rows in the trace", many["newton_steps"], rows)
	}
	if other := w.object(w.run("solve", "m.nl", "--json", "--starts", "8", "--seed", "4"), 0); other["kkt_error"] == many["kkt_error"] {
		t.Error("the seed changes nothing")
	}
	if cut := w.object(w.run("solve", "m.nl", "--json", "--starts", "8", "--time-limit", "1ns"), 1); cut["starts"] != 1.0 || cut["status"] != "time_limit" {
		t.Errorf("got %v", cut)
	}
	for flag, lines := range map[string]int{"--threads=1": 8, "--quiet": 0} {
		if got := w.run("solve", "m.nl", "--starts", "8", flag); strings.Count(got.stdout, " of 8: optimal") != lines || !strings.Contains(got.stdout, "starts     8; ") {
			t.Errorf("%s: got %+v", flag, got)
		}
	}
	if got := w.run("solve", "m.nl", "--starts", "0"); got.code != 2 || !strings.Contains(got.stderr, "--starts") {
		t.Errorf("got %+v", got)
	}
}

func TestRetriesAreReported(t *testing.T) {
	w := newWorkspace(t)
	w.write("m.nl", nlFile(2, "0 1 3", quartic, "2 4"))
	got := w.run("solve", "m.nl", "--json", "--set", "method.retries=1")
	if w.object(got, 1)["retries"] != 1.0 || !strings.Contains(got.stderr, "\nretry 1: ") {
		t.Errorf("got %+v", got)
	}
}

func TestCheckDerivatives(t *testing.T) {
	w := newWorkspace(t)
	w.write("smooth.nl", nlFile(2, free, twoValley, free))
	w.write("stairs.nl", nlFile(2, free, "o3/o13/o2/n1e12/v0/n1e12", free)) // floor(1e12·x)/1e12
	w.write("stairs.col", "height\x1b\n")
	w.write("undefined.nl", nlFile(-2, free, "o43/v0", free))
	for file, want := range map[string]outcome{
		"smooth.nl":    {0, "no mismatch", ""},
		"tiny.dat-s":   {0, "no mismatch", ""},
		"stairs.nl":    {1, `derivative of the objective by variable 0 ("height\x1b"): given as 0, but differences give `, ""},
		"undefined.nl": {2, "", "the objective is not finite"},
		"absent.nl":    {2, "", "absent.nl"},
	} {
		if got := w.run("check-derivatives", file); got.code != want.code || !strings.Contains(got.stdout, want.stdout) || !strings.Contains(got.stderr, want.stderr) {
			t.Errorf("%s: got %+v, want %+v", file, got, want)
		}
	}
}
