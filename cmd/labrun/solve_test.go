package main

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/internal/testing/testenv"
)

func near(value any, want, tolerance float64) bool {
	got, ok := value.(float64)
	return ok && math.Abs(got-want) <= tolerance
}

func TestSolveSendsEachOutputToItsStream(t *testing.T) {
	w := newWorkspace(t)
	for flags, want := range map[string]struct{ tableOnStdout, tableOnStderr, summary bool }{
		"":               {true, false, true},
		"--quiet":        {false, false, true},
		"--json":         {false, true, false},
		"--json --quiet": {false, false, false},
	} {
		got := w.run(strings.Fields("solve tiny.dat-s --threads 1 " + flags)...)
		const header = "outer steps"
		if got.code != 0 || strings.Contains(got.stdout, header) != want.tableOnStdout ||
			strings.Contains(got.stderr, header) != want.tableOnStderr || strings.Contains(got.stdout, "status     optimal") != want.summary {
			t.Errorf("%q: got %+v", flags, got)
		}
	}
}

func TestSolveReportsWhatRan(t *testing.T) {
	w := newWorkspace(t)
	got := w.object(w.run("solve", "tiny.dat-s", "--json", "--trace", "trace.csv", "--set", "linesearch.trials=33", "--set", "linesearch=armijo"), 0)
	x := got["x"].([]any)
	if got["status"] != "optimal" || !near(got["objective"], 4, 1e-5) || !near(got["kkt_error"], 0, 1e-6) || len(x) != 2 || !near(x[0], 2, 1e-2) {
		t.Errorf("got %v", got)
	}
	search := got["components"].(map[string]any)["linesearch"].(map[string]any)
	if got["method"] != "multiplier" || search["use"] != "armijo" || search["trials"] != 33.0 || search["decrease"] == nil {
		t.Errorf("got %v with %v", got["method"], search)
	}
	rows := strings.Count(w.read("trace.csv"), "\n") - 1
	if got["newton_steps"] != float64(rows) || got["outer_iterations"].(float64) < 1 || got["seconds"].(float64) < 0 {
		t.Errorf("got %v with %d rows in the trace", got, rows)
	}

	got = w.object(w.run("solve", "tiny.dat-s", "--json"), 0)
	if got["method"] != "primal-dual" || got["components"].(map[string]any)["linesearch"] != nil {
		t.Errorf("got %v", got)
	}
}

func TestSolveExitsWith1UnlessOptimal(t *testing.T) {
	w := newWorkspace(t)
	for flags, want := range map[string]string{
		"--set method.max_steps=1": "iteration_limit",
		"--time-limit 1ns":         "time_limit",
		"--set stop.tolerance=0.9": "stalled",
	} {
		if got := w.object(w.run(strings.Fields("solve tiny.dat-s --json "+flags)...), 1); got["status"] != want {
			t.Errorf("%s: got %v, want %s", flags, got, want)
		}
	}
}

func TestAFullDiskIsAFailureThatKeepsTheResult(t *testing.T) {
	const full = "/dev/full"
	if _, err := os.Stat(full); err != nil {
		t.Skip(err)
	}
	w := newWorkspace(t)
	for flag, want := range map[string]string{"--trace": "error", "--solution": "optimal"} {
		got := w.run("solve", "tiny.dat-s", "--json", flag, full)
		if w.object(got, 1)["status"] != want || !strings.Contains(got.stderr, full) {
			t.Errorf("%s: got %+v", flag, got)
		}
	}
}

func TestSolveResumesFromASavedSolution(t *testing.T) {
	w := newWorkspace(t)
	for _, name := range []string{"x.sol", "x.json"} {
		cold := w.object(w.run("solve", "tiny.dat-s", "--json", "--preset", "multiplier", "--solution", name), 0)
		if isJSON := strings.HasPrefix(w.read(name), "{"); isJSON != (name == "x.json") {
			t.Errorf("%s holds %s", name, w.read(name))
		}
		warm := w.object(w.run("solve", "tiny.dat-s", "--json", "--preset", "multiplier", "--start", name, "--solution", name), 0)
		if warm["newton_steps"].(float64) >= cold["newton_steps"].(float64) {
			t.Errorf("%s: %v steps from the solution, %v from the origin", name, warm["newton_steps"], cold["newton_steps"])
		}
	}
}

func TestInterruptReturnsAndSavesTheBestPoint(t *testing.T) {
	w := newWorkspace(t)
	w.writeLong("long.dat-s")
	got := w.object(w.interrupt("solve", "long.dat-s", "--json", "--threads", "1", "--preset", "multiplier", "--solution", "best.sol"), 1)
	if got["status"] != "time_limit" || got["message"] != "interrupted" || got["kkt_error"] == nil {
		t.Errorf("got %v: %v, with the error %v", got["status"], got["message"], got["kkt_error"])
	}
	if saved, _, _ := strings.Cut(w.read("best.sol"), "\n"); len(strings.Fields(saved)) != len(got["x"].([]any)) {
		t.Errorf("the saved point is %s", saved)
	}
}

func TestPathsMayHaveSpacesAndAccents(t *testing.T) {
	w := newWorkspace(t)
	w.must(os.Mkdir(filepath.Join(w.folder, "mes données"), 0o777))
	w.write("mes données/essai n°1.dat-s", tiny)
	w.write("mes données/Kočvara 2.nl", nlFile(5, free, quartic, "2 1"))
	for file, saved := range map[string]string{"essai n°1.dat-s": "résultat 1.sol", "Kočvara 2.nl": "výsledek 2.json"} {
		file, saved = "mes données/"+file, "mes données/"+saved
		cold := w.object(w.run("solve", file, "--json", "--solution", saved, "--trace", saved+" é.csv"), 0)
		warm := w.object(w.run("solve", file, "--json", "--start", saved), 0)
		if !w.exists(saved+" é.csv") || warm["newton_steps"].(float64) >= cold["newton_steps"].(float64) {
			t.Errorf("%s: first %v, then %v", file, cold, warm)
		}
	}
	if got := w.run("mes données/Kočvara 2", "-AMPL"); got.code != 0 || !w.exists("mes données/Kočvara 2.sol") {
		t.Errorf("got %+v", got)
	}
}

func TestEveryAwkwardFileGetsItsExactVerdict(t *testing.T) {
	for _, file := range testenv.AwkwardFiles(t) {
		t.Run(file.Name, func(t *testing.T) {
			w := newWorkspace(t)
			got := w.run("solve", file.Path, "--json", "--quiet")
			switch file.Expect {
			case "refused":
				if got.code != 2 || got.stdout != "" || !strings.HasPrefix(got.stderr, "labrun: "+file.Path+":") {
					t.Errorf("got %+v", got)
				}
			case "optimal":
				tolerance := 1e-5 * (1 + math.Abs(file.Objective))
				if file.Name == "unattained.dat-s" {
					tolerance = 1e-3
				}
				if result := w.object(got, 0); result["status"] != file.Expect || !near(result["objective"], file.Objective, tolerance) {
					t.Errorf("got %v, want %g", result["objective"], file.Objective)
				}
			default:
				if result := w.object(got, 1); result["status"] != file.Expect {
					t.Errorf("got %v (%v), want %s", result["status"], result["message"], file.Expect)
				}
			}
		})
	}
}

func TestOutputsSpareDataAndOtherProblems(t *testing.T) {
	w := newWorkspace(t)
	files := map[string]string{"c.csv": "2\n", "a.nsdp": "param c = csv(\"c.csv\")\nvar x\nminimize x\nx >= c\n", "b.nsdp": "var y\nminimize y\ny >= 1\n"}
	for name, text := range files {
		w.write(name, text)
	}
	for _, command := range []string{"solve a.nsdp --trace c.csv", "solve --solution a.nsdp b.nsdp", "export a.nsdp c.csv", "export a.nsdp b.nsdp"} {
		if got := w.run(strings.Fields(command)...); got.code != 2 || !strings.Contains(got.stderr, "cannot write") {
			t.Errorf("%s: got %+v", command, got)
		}
	}
	for name, text := range files {
		if w.read(name) != text {
			t.Errorf("%s was changed", name)
		}
	}
	if got := w.run("export", "a.nsdp", "tiny.dat-s"); got.code != 0 {
		t.Errorf("an export may replace an SDPA file; got %+v", got)
	}
}

func TestTheHelpOfSolveNamesTheExamples(t *testing.T) {
	if help := newWorkspace(t).succeed("solve", "--help").stdout; !strings.Contains(help, "gallery/truss, nsdp/*.") {
		t.Errorf("got %s", help)
	}
}

// Scripts written for the first release read the key "entries".
func TestASavedSolutionSpellsOutAMultiplierThatWasAFactor(t *testing.T) {
	const n = core.LargestWhole + 100
	ball := fmt.Appendf(nil, "%d\n1\n%d\n1%s\n0 1 1 1 -1\n", n, n+1, strings.Repeat(" 0", n-1))
	for i := 1; i <= n; i++ {
		ball = fmt.Appendf(ball, "0 1 %d %[1]d -1\n%d 1 1 %[1]d 1\n", i+1, i)
	}
	w := newWorkspace(t)
	w.write("ball.dat-s", string(ball))
	w.succeed("solve", "ball.dat-s", "--quiet", "--solution", "ball.json")
	if saved := w.read("ball.json"); !strings.Contains(saved, `"version":1,`) || !strings.Contains(saved, `"entries":[[1,1,`) {
		t.Errorf("the file begins %.100s", saved)
	}
}
