package main

import (
	"fmt"
	"strings"
	"testing"
)

const shortage = "var x(2)\nvar y\nminimize y^2\ndemand: sum(x) >= 3\ncapacity: x <= 1\n-9 <= y <= 9\nx(1) <= 50\n"

func TestSolveNamesTheConstraintsOfAProof(t *testing.T) {
	w := newWorkspace(t)
	w.write("m.nsdp", shortage)
	got := w.object(w.run("solve", "m.nsdp", "--json"), 1)
	var inProof []string
	for _, c := range got["constraints"].([]any) {
		inProof = append(inProof, fmt.Sprint(c.(map[string]any)["name"], " ", c.(map[string]any)["in_proof"]))
	}
	if got["status"] != "infeasible" || got["proof"] != "certificate" || strings.Join(inProof, ", ") != "demand true, capacity true, line 6 false, line 7 false" {
		t.Errorf("got %v", got)
	}
	if text := w.run("solve", "m.nsdp", "-q").stdout; !strings.Contains(text, "proof      certificate\nreason     these cannot hold together: demand, capacity\n") {
		t.Error(text)
	}
}

func TestSolveListsViolationsAndActiveConstraints(t *testing.T) {
	w := newWorkspace(t)
	w.write("m.nsdp", "var x, y\nmaximize x\ntight: [1e-6, x; x, 1e-6] >> 0\nloose: [1e-6, y; y, 1e-6] >> 0\n1e-9*x <= 2e-15\ny == 0\nnorm([x; y]) <= 1\n")
	got := w.object(w.run("solve", "m.nsdp", "--json"), 0)
	var active []string
	for _, c := range got["constraints"].([]any) {
		c := c.(map[string]any)
		if active = append(active, fmt.Sprint(c["name"], " ", c["active"])); !near(c["violation"], 0, 1e-11) {
			t.Errorf("got %v", c)
		}
	}
	if strings.Join(active, ", ") != "tight true, loose false, line 5 false, line 6 true, line 7 false" || got["proof"] != nil || got["reason"] != nil {
		t.Errorf("got %v", got)
	}

	// The least violation of the matrix is at x = 0, where its eigenvalues are -2 and 2.
	w.write("many.nsdp", "var x\n"+strings.Repeat("x <= 1\n", 20)+"broken: [x, 2; 2, -x] >> 0\n")
	if text := w.run("solve", "many.nsdp", "-q").stdout; !strings.Contains(text, "violation\n  broken             2  active, in the proof\n") || !strings.Contains(text, "and 9 more") {
		t.Error(text)
	}
}

func TestSolveSaysWhatStandsInTheWay(t *testing.T) {
	w := newWorkspace(t)
	for text, want := range map[string]string{
		"var x = 1\nvar y\nmaximize log(x) - (y - 1)^2\nx >= 1\n":                                  "the run moves far out in x",
		"var x, y, z\nminimize (x - y)^2 + z^2 - x\n":                                              "the objective improves for ever along ",
		"var x, y\nminimize x\ndisc: x^2 + y^2 <= 1\nx + y >= 3\ny >= -5\n":                        "these cannot hold together near the point: disc, line 4",
		"var p = 1\nvar k\nmargin: [p, 0; 0, p] >> 1\ndecay: [p*(1 + k), 0; 0, p*(1 - k)] << -1\n": "resists: it is violated by",
	} {
		w.write("m.nsdp", text)
		if got := w.object(w.run("solve", "m.nsdp", "--json", "--preset", "multiplier"), 1); !strings.Contains(fmt.Sprint(got["reason"]), want) || strings.Contains(fmt.Sprint(got["reason"]), "z") {
			t.Errorf("%q: got %v, %v: %v", text, got["status"], got["message"], got["reason"])
		}
	}
}

func TestAModelIsNotToldToCheckItsDerivatives(t *testing.T) {
	w := newWorkspace(t)
	w.write("m.nsdp", "var x = -1.2\nvar y = 1\nminimize (1 - x)^2 + 100*(y - x^2)^2\n")
	got := w.object(w.run("solve", "m.nsdp", "--json", "--set", "method.max_outer=1", "--set", "method.max_inner=1", "--set", "recovery=none"), 1)
	if advice := fmt.Sprint(got["advice"]); got["reason"] != "the point is feasible, but not stationary" || !strings.HasPrefix(advice, "units") {
		t.Errorf("got %v: %s", got["reason"], advice)
	}
}

func TestReportsTellALocalInfeasibleFromAProvedOne(t *testing.T) {
	w := newWorkspace(t)
	w.write("a.nsdp", shortage)
	w.write("b.nsdp", "var x, y\nminimize x\nx^2 + y^2 <= 1\nx + y >= 3\n")
	w.write("e.toml", "[collections.c]\nfiles = ['*.nsdp']\n[variants.usual]\npreset = 'multiplier'\n")
	got, rows := w.run("e.toml", "--out", "out"), w.summary("out")
	if rows[0]["status"] != "infeasible" || rows[0]["proof"] != "certificate" || rows[1]["status"] != "infeasible" || rows[1]["proof"] != "local" {
		t.Errorf("got %v", rows)
	}
	if rows[0]["solved"] != "true" || rows[1]["solved"] != "false" || !strings.Contains(w.read("out/tables/solved.csv"), "usual,1 infeasible (local),,1,2,1\n") ||
		!strings.Contains(got.stdout, "1 infeasible (local)") || !strings.Contains(w.read("out/report.html"), "infeasible (certificate)") {
		t.Errorf("got %v and %s", rows, got.stdout)
	}
}
