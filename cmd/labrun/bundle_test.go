package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/labrun-opt/labrun/internal/lab/store"
	"github.com/labrun-opt/labrun/internal/testing/testenv"
)

// unpacked returns a new workspace with the content of an archive, and removes all else that w held.
func (w workspace) unpacked(archive string) workspace {
	w.Helper()
	other := workspace{w.T, w.TempDir()}
	other.tool(".", testenv.Program(w.T, "tar"), "xf", filepath.Join(w.folder, archive))
	w.must(os.RemoveAll(w.folder))
	return other
}

func TestABundleVerifiesAndRepeatsElsewhere(t *testing.T) {
	testenv.Program(t, "csdp")
	w := newWorkspace(t)
	w.must(os.MkdirAll(filepath.Join(w.folder, "study/data"), 0o777))
	w.write("study/data/a.csv", "2,1\n1,3\n")
	w.write("study/m.nsdp", "param A = csv(\"data/a.csv\")\nvar t\nminimize t\nsubject to\n t*eye(2) >> A\n")
	w.write("study/left out.dat-s", tiny)
	w.write("study/optima.csv", "name,objective\ntiny,4\n")
	w.write("study/m.json", `{"x": [9]}`)
	w.write("study/tiny.json", `{"x": [3, 3]}`)
	w.write("study/solver.sh", `exec csdp "$@"`)
	w.write("study/notes.txt", "notes")
	w.write("study/e.toml", `
		collections.near = { files = ["m.nsdp", "*.dat-s"], exclude = ["left*"] }
		collections.far = { files = ['`+filepath.Join(w.folder, "tiny.dat-s")+`'], references = "optima.csv" }
		variants.auto = {}
		variants.started = { preset = "multiplier", start_file = "{problem}.json" }
		variants.lax = { preset = "multiplier", stop.tolerance = 0.9 }
		baselines.csdp = {}
		baselines.script.command = ["sh", "solver.sh", "{problem}", "{solution}"]`)
	w.succeed("study/e.toml")
	w.wantSaid("verify results/e", 0, "the judge confirms: 10 of 10")
	w.wantSaid("bundle results/e --with study/notes.txt", 0, "needs these to be installed: csdp", "wrote e.tar.gz")

	study := "inputs/" + filepath.Base(w.folder) + "/study/"
	w = w.unpacked("e.tar.gz")
	w.folder = filepath.Join(w.folder, "e")
	w.wantSaid("verify . --repeat", 0, "the judge confirms: 10 of 10", "the same status, steps and objective: 10 of 10", "faults: 0")
	if !w.exists(study+"notes.txt") || w.exists(study+"left out.dat-s") || !strings.Contains(w.read("README.md"), "'"+study+"e.toml' --out again") {
		t.Errorf("the inputs are not those of %s", w.read("README.md"))
	}
	w.tool(".", "bin/labrun", study+"e.toml", "--out", "again")
	w.wantSaid("diff results/e again --time-factor 0 --steps-factor 1", 0, "0 regressions")
	again := w.runs("again")
	for i, run := range w.runs("results/e") {
		if run.Folder != again[i].Folder || run.NewtonSteps != again[i].NewtonSteps || run.Objective != again[i].Objective {
			t.Errorf("got %+v, want %+v", again[i], run)
		}
	}
	w.edit(study+"data/a.csv", "3", "4")
	w.wantSaid("verify results/e", 1, "a.csv has changed", "auto on near/m: ", "the judge confirms: 5 of 10")
}

func TestABundleHoldsItsPlugins(t *testing.T) {
	t.Setenv("LABRUN_PYTHON", testenv.Python(t, "grpc", "numpy"))
	w := newWorkspace(t)
	w.succeed("new-plugin", "stop", "halt", "--lang", "python")
	w.succeed("new-plugin", "problem", "disc", "--lang", "python")
	w.write("e.toml", "plugins = ['halt']\ncollections.c.plugin = 'disc'\nvariants.a.stop = 'halt'")
	w.succeed("e.toml")
	w.succeed("bundle", "results/e", "--out", "e.tgz")
	w = w.unpacked("e.tgz")
	w.wantSaid("verify e", 0, "--plugins is not given: 1 of 1", "the judge confirms: 0 of 1")
	w.wantSaid("verify e --repeat", 0, "the judge confirms: 1 of 1", "steps and objective: 1 of 1")
}

func TestBundlingRefusesWhatWouldNotRepeat(t *testing.T) {
	w := newWorkspace(t)
	w.write("e.toml", twoRuns)
	w.succeed("e.toml")
	w.wantSaid("bundle results/e --out e.rar", 2, "want a name that ends in")
	w.wantSaid("bundle results/e --with absent", 2, "absent")
	w.edit("e.toml", "'multiplier'", "'paper'")
	w.wantSaid("bundle results/e", 2, "the settings of b changed")
	w.write("e.toml", twoRuns)
	w.write("tiny.dat-s", tiny+"\n")
	w.wantSaid("bundle results/e", 2, "the problem tiny changed")
	w.must(os.RemoveAll(filepath.Join(w.folder, "results/e", w.runs("results/e")[1].Folder)))
	if w.wantSaid("bundle results/e", 2, "b on c/tiny has no result"); w.exists("e.tar.gz") {
		t.Error("an archive was left")
	}
}

// forge changes a stored result, and brings the hashes and the summary into line with it.
func (w workspace) forge(index int, change func(folder string, result *store.Result)) {
	w.Helper()
	run := w.runs("results/e")[index]
	folder := filepath.Join("results/e", run.Folder)
	change(folder, &run.Result)
	w.must(run.Seal(filepath.Join(w.folder, folder)))
	w.must(store.WriteResult(filepath.Join(w.folder, folder), run.Result))
	w.succeed("report", "results/e")
}

func TestVerifyFindsWhatWasChanged(t *testing.T) {
	made := newWorkspace(t)
	made.write("e.toml", twoRuns+"variants.b.stop.tolerance = 0.9")
	made.succeed("e.toml")
	first := "results/e/" + made.runs("results/e")[0].Folder
	for want, change := range map[string]func(workspace){
		"solution.json has changed": func(w workspace) { w.edit(first+"/solution.json", "1", "3") },
		"trace.csv is missing":      func(w workspace) { w.must(os.Remove(filepath.Join(w.folder, first, "trace.csv"))) },
		"no result is stored":       func(w workspace) { w.must(os.RemoveAll(filepath.Join(w.folder, first))) },
		`has the solved "true"`:     func(w workspace) { w.edit("results/e/summary.csv", ",false,", ",true,") },
		"tiny.dat-s has changed": func(w workspace) {
			w.edit("tiny.dat-s", "1 1\n", "1 2\n")
			made.must(os.Rename(filepath.Join(made.folder, "tiny.dat-s"), filepath.Join(made.folder, "away")))
			w.Cleanup(func() { made.write("tiny.dat-s", tiny) })
		},
		"its point has the objective": func(w workspace) { w.forge(0, func(_ string, r *store.Result) { r.Objective = 3.9 }) },
		"its point has the KKT error": func(w workspace) { w.forge(1, func(_ string, r *store.Result) { r.KKTError = 1e-9 }) },
		"its point earns the status": func(w workspace) {
			w.forge(1, func(_ string, r *store.Result) { r.Status, r.Proof = "infeasible", "certificate" })
		},
		`has the variant "b"`:        func(w workspace) { w.edit("results/e/summary.csv", "\na,", "\nb,") },
		"has the outer_iterations":   func(w workspace) { w.edit(first+"/result.json", `"outer_iterations": `, `"outer_iterations": 1`) },
		"in the wrong sense":         func(w workspace) { w.forge(0, func(_ string, r *store.Result) { r.Maximize = true }) },
		"stored as refuted":          func(w workspace) { w.forge(0, func(_ string, r *store.Result) { r.Refuted = true }) },
		"its objective has the size": func(w workspace) { w.forge(0, func(_ string, r *store.Result) { r.ObjectiveSize = 1e9 }) },
		"its problem has the shape":  func(w workspace) { w.forge(1, func(_ string, r *store.Result) { r.Shape.Convex = false }) },
		"factorisations, not 1":      func(w workspace) { w.forge(0, func(_ string, r *store.Result) { r.Counters["factorisations"] = 1 }) },
		"it now ends optimal":        func(w workspace) { w.forge(0, func(_ string, r *store.Result) { r.NewtonSteps-- }) },
	} {
		t.Run(want, func(t *testing.T) {
			w := workspace{t, t.TempDir()}
			w.must(os.CopyFS(w.folder, os.DirFS(made.folder)))
			change(w)
			w.wantSaid("verify results/e --repeat", 1, want)
		})
	}
}

// The first release measured errors otherwise, and had no word on a proof or on a refuted point.
func TestAnotherBuildsMeasuresAreNoFault(t *testing.T) {
	w := newWorkspace(t)
	w.write("e.toml", "collections.c.files = ['tiny.dat-s', "+sharedFiles(t, "sdp/sdplib/infp1.dat-s.gz")+"]\nvariants.a = {}")
	w.succeed("e.toml")
	w.forge(0, func(_ string, r *store.Result) { r.KKTError = 9e-7 })
	w.forge(1, func(_ string, r *store.Result) { r.Proof, r.Refuted = "", false })
	w.wantSaid("verify results/e", 1, "its point has the KKT error", "faults: 1")
	w.edit("results/e/manifest.json", `"sha256": "`, `"sha256": "0`)
	w.wantSaid("verify results/e", 0, "the judge confirms: 2 of 2")
}

// A report leaves out the problem of such a run, so that status could hide a failure.
func TestAResultThatSaysNotRunIsAFault(t *testing.T) {
	w := newWorkspace(t)
	w.write("e.toml", twoRuns)
	w.succeed("e.toml")
	w.forge(1, func(_ string, r *store.Result) { r.Status = store.NotRun })
	w.wantSaid("verify results/e", 1, "no result is stored", "faults: 1")
}

func TestResultsOfFormat1Verify(t *testing.T) {
	withFixtures(t).wantSaid("verify results1 --experiment experiment1/peers.toml", 0, "no hashes of their files: 4 of 4", "the judge confirms: 3 of 4")
}

// withBundle holds a copy of a bundle of format 1, in the folder b.
func withBundle(t *testing.T) workspace {
	w := newWorkspace(t)
	w.must(os.CopyFS(filepath.Join(w.folder, "b"), os.DirFS("testdata/compat/bundle1")))
	return w
}

func TestBundlesOfFormat1VerifyAndRun(t *testing.T) {
	w := withBundle(t)
	w.wantSaid("verify b", 0, "the judge confirms: 1 of 1")
	w.succeed("b/inputs/study/e.toml")
	w.wantAllSolved("results/e")
	w.succeed("b/inputs/study/e.toml", "--out", "b/results/e") // this build keeps the other's results, with a link
	w.wantSaid("verify b", 0, "faults: 0")
	w.edit("b/bundle.json", `"format": 1`, `"format": 2`)
	w.wantSaid("verify b", 2, "a newer labrun")
}

func TestAStrangersBundleLeadsNowhereElse(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("it needs links and a shell")
	}
	const problem = "b/inputs/study/tiny.dat-s"
	link := func(name, target string) func(workspace) {
		return func(w workspace) {
			w.must(os.Rename(filepath.Join(w.folder, name), filepath.Join(w.folder, target)))
			w.must(os.Symlink(filepath.Join(w.folder, target), filepath.Join(w.folder, name)))
		}
	}
	// editJob also takes away the hashes, which a forger would renew.
	editJob := func(w workspace, old, replacement string) {
		run := w.runs("b/results/e")[0]
		folder := filepath.Join("b/results/e", run.Folder)
		w.edit(folder+"/job.json", old, replacement)
		run.Files = nil
		w.must(store.WriteResult(filepath.Join(w.folder, folder), run.Result))
		w.write("b/bundle.json", `{"format": 1, "results": "results/e"}`)
	}
	for name, c := range map[string]struct {
		change func(workspace)
		code   int
		want   string
	}{
		"a file above it": {func(w workspace) { w.edit("b/bundle.json", "inputs/study/tiny", "../tiny") }, 2, "not within the bundle"},
		"results above it": {func(w workspace) {
			w.edit("b/bundle.json", `"results/e"`, `"../results"`)
		}, 2, "not within the bundle"},
		"a source above it": {func(w workspace) { w.edit("b/results/e/manifest.json", "../../inputs/study", "../../..") }, 2, "not within the bundle"},
		"a problem above it": {func(w workspace) {
			editJob(w, `"file": "/study/tiny.dat-s"`, `"file": "`+w.folder+`/tiny.dat-s"`)
		}, 1, "not within the bundle"},
		"a link to a file":   {link(problem, "outside"), 2, "a link or a special file"},
		"a link to a folder": {link("b/results/e/runs", "outside"), 2, "a link or a special file"},
		"a pipe": {func(w workspace) {
			w.must(os.Remove(filepath.Join(w.folder, problem)))
			w.must(exec.Command("mkfifo", filepath.Join(w.folder, problem)).Run())
		}, 2, "a link or a special file"},
		"a huge problem": {func(w workspace) { w.must(os.Truncate(filepath.Join(w.folder, problem), 1<<40)) }, 1, "a plain file of at most"},
		"a huge summary": {func(w workspace) { w.must(os.Truncate(filepath.Join(w.folder, "b/results/e/summary.csv"), 1<<28)) }, 1, "a plain file of at most"},
		"a plugin": {func(w workspace) {
			plugin := filepath.Join(w.folder, "b/inputs/p")
			w.must(os.WriteFile(plugin, []byte("#!/bin/sh\ntouch '"+w.folder+"/ran'"), 0o777))
			file, err := store.Measure(plugin)
			w.must(err)
			editJob(w, `"file": "/study/tiny.dat-s"`, `"plugin": "/p"`)
			editJob(w, `"inputs": [`, fmt.Sprintf(`"inputs": [{"path": "/p", "size": %d, "sha256": %q},`, file.Size, file.SHA256))
		}, 0, "--plugins is not given: 1 of 1"},
	} {
		t.Run(name, func(t *testing.T) {
			w := withBundle(t)
			c.change(w)
			if w.wantSaid("verify b", c.code, c.want); w.exists("ran") {
				t.Error("a program of the bundle ran")
			}
			if w.run("verify", "b", "--plugins"); w.exists("ran") != w.exists("b/inputs/p") {
				t.Error("--plugins did not run it")
			}
		})
	}
}
