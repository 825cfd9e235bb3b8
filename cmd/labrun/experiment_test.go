package main

import (
	"encoding/csv"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/labrun-opt/labrun/internal/command/fetch"
	"github.com/labrun-opt/labrun/internal/testing/testenv"
)

func (w workspace) summary(folder string) []map[string]string {
	w.Helper()
	table, err := csv.NewReader(strings.NewReader(w.read(folder + "/summary.csv"))).ReadAll()
	w.must(err)
	var rows []map[string]string
	for _, cells := range table[1:] {
		row := map[string]string{}
		for j, column := range table[0] {
			row[column] = cells[j]
		}
		rows = append(rows, row)
	}
	return rows
}

func TestQuickstartSolvesEverything(t *testing.T) {
	w := newWorkspace(t)
	path, err := filepath.Abs("../../experiments/quickstart.toml")
	w.must(err)
	got := w.run(path, "--jobs", "2")
	rows := w.wantAllSolved("results/quickstart")
	if got.code != 0 || len(rows) != 48 || !w.exists("results/quickstart/report.html") {
		t.Fatalf("got %d rows and %+v", len(rows), got)
	}
	for _, row := range rows {
		for _, column := range strings.Fields("variant collection problem status solved objective kkt_error outer_iterations newton_steps seconds") {
			if row[column] == "" {
				t.Errorf("no %s in %v", column, row)
			}
		}
		for _, file := range []string{"job.json", "result.json", "solution.json", "trace.csv", "log.txt"} {
			if w.read(filepath.Join("results/quickstart", row["folder"], file)) == "" {
				t.Errorf("%s of %s is empty", file, row["folder"])
			}
		}
	}
}

func TestExperimentShowsFailuresAndCountsALaxTestAsUnsolved(t *testing.T) {
	w := newWorkspace(t)
	w.write("broken.dat-s", "not a problem")
	w.write("e.toml", "[collections.c]\nfiles = ['*.dat-s']\n[variants.sound]\n[variants.lax]\nstop.tolerance = 0.9\n")
	got := w.run("e.toml", "--out", "out")
	var outcomes []string
	for _, row := range w.summary("out") {
		outcomes = append(outcomes, row["problem"], row["variant"], row["status"], row["solved"])
	}
	const want = "broken sound error false broken lax error false tiny sound optimal true tiny lax stalled false"
	if got.code != 0 || strings.Join(outcomes, " ") != want || !strings.Contains(got.stdout, "broken.dat-s: line 1") || w.summary("out")[3]["flags"] != "false_claim" {
		t.Errorf("got %v and %+v", outcomes, got)
	}
}

func TestExperimentShowsCountersAndSettingsWithoutEffect(t *testing.T) {
	w := newWorkspace(t)
	w.write("circle.nsdp", "var x = 1\nvar y\nminimize x + 2*y\nsubject to\nx^2 + y^2 == 1\n")
	w.write("e.toml", "[collections.c]\nfiles = ['*.nsdp']\n[variants.usual]\n[variants.other]\npenalty = 'log'\nhessian = 'lbfgs'\n")
	got, rows := w.run("e.toml", "--out", "out"), w.summary("out")
	const idle = "penalty = log had nothing to act on"
	if !strings.Contains(got.stdout, "In other, on 1 problem (circle): "+idle) || !strings.Contains(w.read("out/report.html"), idle) {
		t.Errorf("got %+v", got)
	}
	usual, other := rows[0], rows[1]
	if usual["warnings"] != "" || !strings.Contains(other["warnings"], idle) || usual["hessians"] == "0" || other["hessians"] != "1" || // for the test of curvature
		usual["hessian.skipped"] != "" || other["hessian.skipped"] == "" {
		t.Errorf("got %v", rows)
	}
}

func TestInitWritesAnExperimentThatRuns(t *testing.T) {
	w := newWorkspace(t)
	w.succeed("init", "mes études/first.toml")
	w.succeed("mes études/first.toml", "--jobs", "2")
	w.wantAllSolved("results/first")
	w.write("experiment.toml", "mine")
	if got := w.run("init"); got.code != 2 || w.read("experiment.toml") != "mine" {
		t.Errorf("got %+v", got)
	}
}

func TestEveryStudyLoads(t *testing.T) {
	w := newWorkspace(t)
	for _, name := range []string{"penalties", "direct-or-cg", "restriction-schedule", "tuning"} {
		path, err := filepath.Abs("../../experiments/" + name + ".toml")
		w.must(err)
		if got := w.succeed(path, "--dry-run"); got.stderr != "" {
			t.Error(got.stderr)
		}
	}
}

func TestDiffFailsOnARegressionOnly(t *testing.T) {
	w := newWorkspace(t)
	w.write("e.toml", "collections.c.files = ['tiny.dat-s']\nvariants.v.stop.tolerance = 1e-7")
	w.succeed("e.toml", "--out", "sound")
	w.edit("e.toml", "1e-7", "0.9")
	w.succeed("e.toml", "--out", "lax")
	if got := w.run("diff", "sound", "lax"); got.code != 1 || !strings.Contains(got.stdout, "1 regression, 0 improvements") {
		t.Errorf("got %+v", got)
	}
	w.succeed("diff", "lax", "sound")
}

func TestFetchSaysThatItHasOnlyAPart(t *testing.T) {
	mirror := httptest.NewServer(http.StripPrefix("/dimacs", http.FileServer(http.Dir(testenv.Shared(t, "data", "conic", "socp")))))
	defer mirror.Close()
	t.Setenv(fetch.CacheVariable, t.TempDir())
	w := newWorkspace(t)
	const part = "45 of its 47 problems, and lacks fap25 and hamming_11_2"
	for _, c := range [][2]string{{"--list", part + "\n"}, {"--only=nql30*", part + "; --only takes 2 of those 45\n"}} {
		if got := w.run("fetch", "dimacs", "--mirror", mirror.URL, c[0]); got.code != 0 || !strings.Contains(got.stderr, c[1]) {
			t.Errorf("got %+v", got)
		}
	}
}

func TestAFetchedCollectionBringsItsOptima(t *testing.T) {
	mirror := httptest.NewServer(http.FileServer(http.Dir(testenv.Shared(t, "data", "sdp"))))
	defer mirror.Close()
	t.Setenv(fetch.CacheVariable, t.TempDir())
	w := newWorkspace(t)
	w.write("e.toml", "collections.c = { fetched = 'sdplib', include = ['theta1'] }\n[variants.v]")
	if got := w.run("e.toml"); got.code != 2 || !strings.Contains(got.stderr, "labrun fetch sdplib") {
		t.Errorf("got %+v", got)
	}
	w.succeed("fetch", "sdplib", "--only", "theta1", "--mirror", mirror.URL)
	w.wantSaid("e.toml", 0, "warning: e.toml: collections.c.fetched: sdplib: labrun offers 87 of its 92 problems, and lacks control9")
	if row := w.wantAllSolved("results/e")[0]; row["reference"] != "23" || row["flags"] != "" {
		t.Error(row)
	}

	// A bundle takes the problem along.
	w.succeed("bundle", "results/e")
	w.must(os.RemoveAll(os.Getenv(fetch.CacheVariable)))
	name := filepath.Join(filepath.Base(filepath.Dir(w.folder)), filepath.Base(w.folder))
	w = w.unpacked("e.tar.gz")
	w.wantSaid("verify e", 0, "the judge confirms: 1 of 1")
	w.wantSaid("e/inputs/"+name+"/e.toml --out e/results/e", 0, "0 to run")
}

func TestTheProgressBarEstimatesWhatIsLeft(t *testing.T) {
	if got := progressBar(2, 8, 25*time.Second, 20*time.Second); got != "[######                  ] 2/8  25s, about 55s left" {
		t.Error(got)
	}
}

func TestVariantsInheritStartsAndSeed(t *testing.T) {
	w := newWorkspace(t)
	w.write("m.nl", nlFile(2, "0 -5 5", twoValley, free))
	w.write("e.toml", `collections.c.files = ['m.nl']
		[variants]
		one = {}
		many = { starts = 8, seed = 3 }
		same = { extends = 'many' }
		other = { extends = 'many', seed = 0 }`)
	got := w.run("e.toml")
	rows := w.summary("results/e")
	one, many, same, other := rows[0], rows[1], rows[2], rows[3]
	if got.code != 0 || one["starts"] != "1" || one["retries"] != "0" || other["starts"] != "8" || !strings.HasPrefix(many["objective"], "-2.01") ||
		same["kkt_error"] != many["kkt_error"] || other["kkt_error"] == many["kkt_error"] {
		t.Errorf("got %v and %+v", rows, got)
	}
}

func TestNamesStayText(t *testing.T) {
	w := newWorkspace(t)
	w.write("e.toml", `collections."=1+1".files = ['tiny.dat-s']
		[variants."../../up"]
		[variants."a,\"b\"\u001b[2J\n"]`)
	got := w.run("e.toml", "--out", "out")
	if got.code != 0 || strings.Contains(got.stdout+got.stderr, "\x1b") {
		t.Errorf("got %+v", got)
	}
	rows := w.summary("out")
	for i, want := range []string{"../../up", `a,"b"\x1b[2J\n`} {
		if rows[i]["variant"] != want || rows[i]["collection"] != "'=1+1" || rows[i]["solved"] != "true" {
			t.Errorf("got %v", rows[i])
		}
	}
	if folders, err := os.ReadDir(filepath.Join(w.folder, "out/runs")); err != nil || len(folders) != 2 || w.exists("up") {
		t.Errorf("the runs went to %v, %v", folders, err)
	}
}

func TestInterruptedExperimentListsEveryRun(t *testing.T) {
	w := newWorkspace(t)
	w.writeLong("long.dat-s")
	w.write("e.toml", `[collections]
		a.files = ['tiny.dat-s', 'long.dat-s']
		b.files = ['tiny.dat-s']
		[variants.v]
		preset = 'multiplier'`)
	got := w.interrupt("e.toml")
	rows := w.summary("results/e")
	if got.code != 1 || len(rows) != 3 || rows[0]["solved"] != "true" || rows[1]["solved"] != "false" || rows[2]["status"] != "not_run" {
		t.Errorf("got %v and %+v", rows, got)
	}
}
