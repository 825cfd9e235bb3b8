package main

import (
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/labrun-opt/labrun/internal/testing/testenv"
	"github.com/labrun-opt/labrun/plugins"
)

// tool runs another program in a folder of the workspace.
func (w workspace) tool(folder string, command ...string) {
	w.Helper()
	cmd := exec.Command(command[0], command[1:]...)
	cmd.Dir = filepath.Join(w.folder, folder)
	if output, err := cmd.CombinedOutput(); err != nil {
		w.Fatalf("%v: %v\n%s", command, err, output)
	}
}

func (w workspace) succeed(args ...string) outcome {
	w.Helper()
	got := w.run(args...)
	if got.code != 0 {
		w.Fatalf("labrun %q: %+v", args, got)
	}
	return got
}

func (w workspace) wantAllSolved(folder string) []map[string]string {
	w.Helper()
	rows := w.summary(folder)
	for _, row := range rows {
		if row["solved"] != "true" {
			w.Errorf("%v", row)
		}
	}
	return rows
}

func TestEveryStarterBuildsPassesAndSolves(t *testing.T) {
	if testing.Short() {
		t.Skip("it builds a plugin for each slot")
	}
	for _, language := range []string{"go", "python"} {
		t.Run(language, func(t *testing.T) {
			t.Parallel()
			python := ""
			if language == "python" {
				python = testenv.Python(t, "grpc", "numpy")
			}
			folder := newWorkspace(t).folder
			const dir = "mes idées/my-idea" // the same for each slot, so that Go compiles the SDK once
			for _, slot := range plugins.Slots() {
				t.Run(slot, func(t *testing.T) {
					w := workspace{t, folder}
					w.must(os.RemoveAll(filepath.Join(folder, dir)))
					w.succeed("new-plugin", slot, dir, "--lang", language)
					if language == "python" {
						w.tool(dir, python, "-m", "unittest")
					} else if w.tool(dir, "go", "build"); slot == "penalty" || slot == "problem" {
						w.tool(dir, "go", "test") // all have the same test
					}
					if got := w.succeed("check", dir); !strings.HasPrefix(got.stdout, slot+" my-idea: passed") || strings.Contains(got.stdout, "warning") {
						t.Error(got.stdout)
					}
					args, want := []string{"tiny.dat-s", "--set", slot + "=my-idea"}, 4.0
					if slot == "problem" {
						args, want = nil, 0.5
					}
					if got := w.object(w.run(append([]string{"solve", "--json", "--plugin", dir}, args...)...), 0); math.Abs(got["objective"].(float64)-want) > 1e-5 {
						t.Error(got)
					}
					if language == "go" || slot == "problem" {
						w.succeed(dir + "/experiment.toml")
						w.wantAllSolved("results/experiment")
					}
				})
			}
		})
	}
}

func TestThePluginTutorialRuns(t *testing.T) {
	if testing.Short() {
		t.Skip("it builds a plugin")
	}
	testenv.Python(t, "grpc", "numpy")
	t.Parallel()
	w := newWorkspace(t)
	page, err := os.ReadFile("../../docs/plugins.md")
	w.must(err)
	tutorial, _, _ := strings.Cut(string(page), "\n## Cost")
	script := `labrun() { "$0" "$@"; }` + "\n"
	for _, block := range regexp.MustCompile("(?s)```sh\n(.*?)```").FindAllStringSubmatch(tutorial, -1) {
		script += block[1]
	}
	cmd := exec.Command(testenv.Program(t, "sh"), "-ec", script, binary)
	cmd.Dir = w.folder
	output, err := cmd.CombinedOutput()
	for _, want := range []string{"linesearch cautious: passed", "5 of 10 runs are stored; 5 to run", "penalty soft: passed"} {
		if err != nil || !strings.Contains(string(output), want) {
			t.Fatalf("want %q, got %v:\n%s", want, err, output)
		}
	}
	w.wantAllSolved("cautious/results/experiment")
	const hint = "add --set linesearch=cautious"
	if forgotten := w.succeed("solve", "tiny.dat-s", "--plugin", "cautious"); !strings.Contains(forgotten.stderr, hint) || strings.Contains(string(output), hint) {
		t.Errorf("only a solve that chooses no component should say %q; it printed %q", hint, forgotten.stderr)
	}
}

func TestNewPluginRefusals(t *testing.T) {
	w := newWorkspace(t)
	w.must(os.Mkdir(filepath.Join(w.folder, "taken"), 0o777))
	w.write("taken/main.go", "mine")
	for args, want := range map[string]string{
		"linsearch x": `the nearest is "linesearch"`, "linesearch armijo": "has a built-in named armijo", "stop é": "needs a letter",
		"stop x --lang rust": `unknown language "rust"`, "stop taken": "main.go exists already", "stop": "a slot and a folder",
	} {
		if got := w.run(strings.Fields("new-plugin " + args)...); got.code != 2 || !strings.Contains(got.stderr, want) {
			t.Errorf("%s: got %+v", args, got)
		}
	}
	if w.exists("x") || w.exists("taken/go.mod") || w.read("taken/main.go") != "mine" {
		t.Error("a refused command wrote something")
	}
}

func (w workspace) edit(name, old, replacement string) {
	w.Helper()
	text := w.read(name)
	if !strings.Contains(text, old) {
		w.Fatalf("no %q in %s", old, name)
	}
	w.write(name, strings.Replace(text, old, replacement, 1))
}

func TestMistakesInPythonAreExplained(t *testing.T) {
	testenv.Python(t, "grpc", "numpy")
	t.Parallel()
	for _, c := range []struct {
		old, mistake string
		code         int
		want         string
	}{
		{"1 + t, weight", "2 + t, weight", 1, "φ′(0) = 2"},
		{"r = self.join", "r = 1 / 0", 1, "call eval: ZeroDivisionError"},
		{"weight / distance**2)", "weight / distance**2)[1:]", 1, "φ″ has length"},
		{"r = self.join", "r = float('nan')", 1, "it gives NaN"},
		{"r = self.join", "import os; os.abort()", 1, "its process ended (signal: aborted"},
		{"import labrun\n", "import labrun\nprint('hello', flush=True)\n", 2, `it printed "hello" before the handshake`},
		{"    join: float", "    close: float = labrun.option(1.0, '')\n    join: float", 2, "Starter.close needs another name, as it hides labrun."},
		{"    join: float", "    eval: int = labrun.option(1, '')\n    join: float", 2, "it hides labrun.ScalarPenalty.eval"},
		{"    join: float", "    slot: str = labrun.option('a', '')\n    join: float", 2, "it hides labrun.ScalarPenalty.slot"},
		{"import numpy", "import nompy", 2, "No module named 'nompy'"},
	} {
		w := newWorkspace(t)
		w.succeed("new-plugin", "penalty", "p", "--lang", "python")
		w.edit("p/plugin.py", c.old, c.mistake)
		if got := w.run("check", "p/plugin.py"); got.code != c.code || !strings.Contains(got.stdout+got.stderr, c.want) {
			t.Errorf("%s: got %+v", c.mistake, got)
		}
	}
}

func TestAMatrixFreeSolverInPythonPassesAndSolves(t *testing.T) {
	testenv.Python(t, "grpc", "numpy")
	t.Parallel()
	w := newWorkspace(t)
	plugin, err := filepath.Abs("testdata/matrix_free.py")
	w.must(err)
	w.succeed("check", plugin)
	got := w.object(w.run("solve", "tiny.dat-s", "--json", "--plugin", plugin, "--set", "linsolve=products"), 0)
	if math.Abs(got["objective"].(float64)-4) > 1e-5 {
		t.Error(got)
	}
}

func TestExamplePluginsPassAndSolveTheirExperiments(t *testing.T) {
	if testing.Short() {
		t.Skip("it builds the examples")
	}
	examples, err := filepath.Glob("../../plugins/examples/*")
	if err != nil || len(examples) < 5 {
		t.Fatal(examples, err)
	}
	for _, example := range examples {
		name := filepath.Base(example)
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			w := newWorkspace(t)
			w.must(os.CopyFS(filepath.Join(w.folder, name), os.DirFS(example)))
			if w.exists(name + "/plugin.py") {
				testenv.Python(t, "grpc", "scipy")
			} else if output, err := exec.Command("go", "build", "-o", filepath.Join(w.folder, name), example).CombinedOutput(); err != nil {
				t.Fatalf("%v\n%s", err, output)
			}
			w.succeed("check", name)
			w.succeed(name + "/experiment.toml")
			for _, row := range w.wantAllSolved("results/experiment") {
				// One mass: P solves a Lyapunov equation, and its trace is 3(k² + 1.5)/(2c) + c/4 with c = k + 0.1.
				if value, _ := strconv.ParseFloat(row["objective"], 64); row["problem"] == "feedback[masses=1]" && math.Abs(value-(2*math.Sqrt(2.265*1.75)-0.3)) > 1e-5 {
					t.Error(row)
				}
				if row["flags"] != "" {
					t.Error(row)
				}
			}
		})
	}
}
