package runner

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/labrun-opt/labrun/components"
	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/internal/experiment"
)

const jobArgument = "run-job"

// TestMain also serves as the process of a job, which crashes for the variant "crash".
func TestMain(m *testing.M) {
	if len(os.Args) != 3 || os.Args[1] != jobArgument {
		os.Exit(m.Run())
	}
	if strings.Contains(filepath.ToSlash(os.Args[2]), "/crash/") {
		panic("as the test asked")
	}
	fmt.Println("threads:", os.Getenv("GOMAXPROCS"))
	if err := Execute(context.Background(), components.Builtin(), os.Args[2], os.Stdout); err != nil {
		os.Exit(1)
	}
}

func newRunner(t *testing.T, ended func(Run, int, int)) Runner {
	t.Helper()
	self, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	return Runner{Command: []string{self, jobArgument}, Out: t.TempDir(), Ended: ended}
}

func smallExperiment(jobs int) *experiment.Experiment {
	lax := components.Config{Settings: []components.Setting{{Slot: "stop", Option: "tolerance", Value: 0.9}}}
	return &experiment.Experiment{
		Variants:  []experiment.Variant{{Name: "crash"}, {Name: "plain"}, {Name: "PLAIN", Config: lax}},
		Problems:  []experiment.Problem{{Name: "small", Family: "maxcut", Size: 6}, {Name: "gone", File: "gone.dat-s"}},
		Limits:    experiment.Limits{Jobs: jobs, Threads: 3},
		SolvedKKT: 1e-6,
	}
}

func TestEveryOutcomeIsARun(t *testing.T) {
	count := 0
	r := newRunner(t, func(_ Run, done, total int) {
		if count++; done != count || total != 6 {
			t.Errorf("call %d reports %d of %d", count, done, total)
		}
	})
	runs := r.Run(t.Context(), smallExperiment(2))
	folders := map[string]bool{}
	for i, want := range []struct {
		solved, failed bool
		message        string
	}{
		{false, true, "left no result"}, {true, false, "stopping test"}, {false, false, "stopping test"},
		{false, true, "left no result"}, {false, true, "gone.dat-s"}, {false, true, "gone.dat-s"},
	} {
		got := runs[i]
		if got.Solved != want.solved || (got.Status == core.Failed) != want.failed || !strings.Contains(got.Message, want.message) {
			t.Errorf("run %d: got %+v", i, got)
		}
		folders[strings.ToLower(got.Folder)] = true
	}
	if len(folders) != 6 || count != 6 {
		t.Errorf("%d runs ended, in the folders %v", count, folders)
	}
	for i, want := range []string{"as the test asked", "threads: 3"} {
		if log, err := os.ReadFile(filepath.Join(r.Out, runs[i].Folder, logFile)); err != nil || !strings.Contains(string(log), want) {
			t.Errorf("the log of run %d is %q, %v", i, log, err)
		}
	}
}

func TestRunsThatNeverStartedAreKept(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	runs := newRunner(t, func(Run, int, int) { cancel() }).Run(ctx, smallExperiment(1))
	if len(runs) != 6 {
		t.Fatalf("got %d runs", len(runs))
	}
	for i, run := range runs {
		if (run.Status == NotRun) != (i > 0) || run.Solved {
			t.Errorf("run %d: got %+v", i, run)
		}
	}
}

func TestFitNeverOversubscribes(t *testing.T) {
	for _, c := range [][4]int{{2, 2, 2, 2}, {9, 1, 4, 1}, {2, 3, 1, 3}, {2, 9, 1, 4}} {
		if got := Fit(experiment.Limits{Jobs: c[0], Threads: c[1]}, 4); got.Jobs != c[2] || got.Threads != c[3] {
			t.Errorf("%d jobs of %d threads on 4 cores: got %+v", c[0], c[1], got)
		}
	}
}
