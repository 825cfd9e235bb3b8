package runner

import (
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/sys/cpu"

	"github.com/labrun-opt/labrun/components"
	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/internal/lab/experiment"
	"github.com/labrun-opt/labrun/internal/lab/slurm"
	"github.com/labrun-opt/labrun/internal/lab/store"
	"github.com/labrun-opt/labrun/internal/testing/testenv"
)

// TestMain lets the test binary stand in for labrun.
func TestMain(m *testing.M) {
	if len(os.Args) != 4 || os.Args[1] != JobCommand {
		m.Run()
	} else if err := RunStep(context.Background(), components.Builtin(), os.Args[2], os.Args[3], os.Stdout); err != nil {
		panic(err)
	}
}

// tiny is: minimise x + y subject to xy >= 4, with some of the liberties that SDPA files take.
const tiny = "\"a comment\n2 =mdim\n1\n{2}\n{1, 1}\n0 1 1 2 2\n1 1 1 1 1\n2 1 2 2 1\n"

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func newPlan(t *testing.T, solvers string) *Plan { return planOn(t, tiny, solvers) }

// planOn plans an experiment on a problem, which it saves as tiny.dat-s.gz.
func planOn(t *testing.T, problem, solvers string) *Plan {
	t.Helper()
	dir := t.TempDir()
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, err := w.Write([]byte(problem))
	must(t, errors.Join(err, w.Close()))
	must(t, os.WriteFile(filepath.Join(dir, "tiny.dat-s.gz"), packed.Bytes(), 0o666))
	must(t, os.WriteFile(filepath.Join(dir, "e.toml"), []byte("collections.c.files = ['*.gz']\n"+solvers), 0o666))
	e, err := experiment.Load(t.Context(), filepath.Join(dir, "e.toml"), components.Builtin())
	must(t, err)
	self, err := os.Executable()
	must(t, err)
	return NewPlan(t.Context(), e, Labrun{Path: self})
}

func runAll(t *testing.T, p *Plan) (*store.Results, error) {
	t.Helper()
	f, err := OpenFolder(t.Context(), t.TempDir(), func(string) {})
	must(t, err)
	defer f.Close()
	pending, err := p.Pending(f.Dir, false)
	must(t, errors.Join(err, f.Begin(p)))
	failure := f.Run(t.Context(), p, pending, 1, func(int, store.Result) {})
	results, err := f.Results(p)
	must(t, err)
	return results, failure
}

func TestABaselineGetsItsThreadsItsBestKernelsAndAPlainFile(t *testing.T) {
	testenv.Program(t, "sh")
	for name, value := range map[string]string{"OPENBLAS_CORETYPE": "Prescott", "OPENBLAS_L2_SIZE": "1", "OMP_NUM_THREADS": "9", "OPENBLAS_NUM_THREADS": "9"} {
		t.Setenv(name, value)
	}
	results, err := runAll(t, newPlan(t, `limits.threads = 3
		baselines.spy.command = ['sh', '-c', 'env; echo "asked for $1"; cat "$0"', '{problem}', '{threads}']`))
	must(t, err)
	log, err := os.ReadFile(filepath.Join(results.Dir, results.Runs[0].Folder, store.LogFile))
	must(t, err)
	lines := strings.Split(string(log), "\n")
	wanted := []string{"OMP_NUM_THREADS=3", "OPENBLAS_NUM_THREADS=3", "GOMAXPROCS=3", "asked for 3", "2 1 2 2 1"}
	if cpu.X86.HasAVX512VL {
		wanted = append(wanted, "OPENBLAS_CORETYPE=SkylakeX")
	}
	for _, line := range wanted {
		if !slices.Contains(lines, line) {
			t.Errorf("the solver did not get %q", line)
		}
	}
	for _, line := range []string{"OPENBLAS_CORETYPE=Prescott", "OPENBLAS_L2_SIZE=1", "{1, 1}"} {
		if slices.Contains(lines, line) {
			t.Errorf("the solver got %q", line)
		}
	}
}

func TestBesideABaselineLabrunReadsTheSameFile(t *testing.T) {
	testenv.Program(t, "true")
	p := newPlan(t, "[variants.v]\n[baselines.b]\ncommand = ['true', '{problem}']")
	var inputs []string
	for i := range p.Entries {
		s := &step{Job: p.job(i), ctx: t.Context(), folder: t.TempDir()}
		must(t, s.prepare())
		files, err := filepath.Glob(filepath.Join(s.folder, workFolder, "*.dat-s"))
		must(t, err)
		text, err := os.ReadFile(files[0])
		must(t, err)
		inputs = append(inputs, string(text))
		if s.Problem.File = "gone"; s.Baseline == nil {
			_, err = s.openPrepared()
			must(t, err)
		}
	}
	if len(inputs) != 2 || inputs[0] != inputs[1] {
		t.Errorf("got %q", inputs)
	}
}

func TestTheJudgeGoesByThePointAlone(t *testing.T) {
	testenv.Program(t, "sh")
	answer := func(name, x string, exitCode int) string {
		const multiplier = `2 1 1 1 1\n2 1 1 2 1\n2 1 2 2 1\n`
		return fmt.Sprintf(`baselines.%s.command = ['sh', '-c', 'printf "%s\n%s" > "$1"; exit %d', '{problem}', '{solution}']`+"\n", name, x, multiplier, exitCode)
	}
	results, err := runAll(t, newPlan(t, answer("right", "2 2", 0)+answer("modest", "2 2", 1)+answer("infeasible", "1 1", 0)+answer("short", "2", 0)))
	must(t, err)
	var got []string
	for _, run := range results.Runs {
		got = append(got, fmt.Sprintf("%s %t %v", run.Status, run.Solved, run.Flags))
	}
	if want := []string{"optimal true []", "optimal true []", "stalled false [false_claim]", "error false []"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestScalingHidesNoWrongPointFromTheJudge(t *testing.T) {
	testenv.Program(t, "sh")
	const scaled = "1\n1\n-2\n1\n0 1 1 1 1e-9\n1 1 1 1 1e-9\n1 1 2 2 1\n" // minimise x subject to 1e-9·(x - 1) >= 0 and x >= 0
	results, err := runAll(t, planOn(t, scaled, `variants.v = {}
		baselines.zero.command = ['sh', '-c', 'printf "0\n2 1 2 2 1\n" > "$1"', '{problem}', '{solution}']`))
	must(t, err)
	if right := results.Runs[0]; !right.Solved || math.Abs(float64(right.Objective)-1) > 1e-5 {
		t.Errorf("got %+v", right)
	}
	if wrong := results.Runs[1]; wrong.KKTError > 1e-8 || wrong.Solved || wrong.Status != core.Stalled || !strings.Contains(wrong.Message, "allows for scale") {
		t.Errorf("got %+v", wrong)
	}
}

func TestAPackedProblemIsSolvedAndADamagedOneIsARow(t *testing.T) {
	p := newPlan(t, "[variants.v]")
	results, err := runAll(t, p)
	if must(t, err); !results.Runs[0].Solved {
		t.Errorf("got %+v", results.Runs[0])
	}
	must(t, os.Truncate(p.experiment.Problems[0].File, 20))
	results, err = runAll(t, NewPlan(t.Context(), p.experiment, p.labrun))
	if must(t, err); results.Runs[0].Status != core.Failed || !strings.Contains(results.Runs[0].Message, "damaged gzip") {
		t.Errorf("got %+v", results.Runs[0])
	}
}

func TestAProblemThatChangesMidwayStoresNothing(t *testing.T) {
	p := newPlan(t, "[variants.v]")
	must(t, os.WriteFile(p.experiment.Problems[0].File, []byte(tiny), 0o666))
	results, err := runAll(t, p)
	if err == nil || !strings.Contains(err.Error(), "tiny.dat-s.gz has changed") || results.Runs[0].Status != store.NotRun {
		t.Errorf("got %s and %v", results.Runs[0].Status, err)
	}
}

func TestOnlyAFolderOfResultsIsUsed(t *testing.T) {
	const damaged, newer = `{"form`, `{"format": 2}`
	for _, c := range []struct {
		files map[string]string
		want  string
	}{
		{map[string]string{"notes.txt": ""}, ""},
		{map[string]string{store.SummaryFile: "mine"}, "it holds summary.csv, which labrun did not put there"},
		{map[string]string{store.ManifestFile: `{"name": "an app"}`}, "it has no format version"},
		{map[string]string{store.ManifestFile: damaged, lockFile: ""}, ""},
		{map[string]string{store.ManifestFile: newer, lockFile: ""}, "written by a newer labrun"},
	} {
		dir := t.TempDir()
		for name, text := range c.files {
			must(t, os.WriteFile(filepath.Join(dir, name), []byte(text), 0o666))
		}
		f, err := OpenFolder(t.Context(), dir, func(string) {})
		if (err == nil) != (c.want == "") || err != nil && !strings.Contains(err.Error(), c.want) {
			t.Errorf("%v: got %v, want %q", c.files, err, c.want)
		}
		if err == nil {
			f.Close()
		}
	}
}

func TestJobsNeverOversubscribeTheCores(t *testing.T) {
	for given, want := range map[[3]int][2]int{{8, 1, 2}: {2, 1}, {3, 3, 8}: {2, 3}, {2, 16, 4}: {1, 4}, {2, 2, 64}: {2, 2}} {
		if jobs, threads := Fit(given[0], given[1], given[2]); [2]int{jobs, threads} != want {
			t.Errorf("jobs, threads and cores %v: got %d and %d, want %v", given, jobs, threads, want)
		}
	}
}

func TestSlurmIsAskedForMoreThanTheLimits(t *testing.T) {
	limits := store.Limits{Seconds: 600, Memory: 4 << 30}
	if got := withResources(slurm.Settings{RunsPerTask: 3}, limits); got.Time <= 33*time.Minute || got.Memory <= limits.Memory {
		t.Errorf("got %+v", got)
	}
	if got := withResources(slurm.Settings{RunsPerTask: 1}, store.Limits{}); got.Time != 0 || got.Memory != 0 {
		t.Errorf("without limits: got %+v", got)
	}
}

func TestARunBeyondALimitIsNeverOptimal(t *testing.T) {
	late := store.Unmeasured(core.TimeLimit, "")
	if (Job{}).settle(&late, core.Finding{Status: core.Optimal}); late.Status != core.TimeLimit {
		t.Error(late.Status)
	}
}

func TestAFreezeWithoutASignalIsNoticedOnce(t *testing.T) {
	w := newPauseWatch()
	defer w.stop()
	if w.last = w.last.Add(-time.Minute); !w.noticed() || w.noticed() {
		t.Error("it was not")
	}
}
