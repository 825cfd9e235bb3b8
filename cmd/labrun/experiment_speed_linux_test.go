package main

import (
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/labrun-opt/labrun/components"
	"github.com/labrun-opt/labrun/internal/command/record"
	"github.com/labrun-opt/labrun/internal/lab/experiment"
	"github.com/labrun-opt/labrun/internal/lab/runner"
	"github.com/labrun-opt/labrun/internal/lab/store"
	"github.com/labrun-opt/labrun/internal/testing/testenv"
)

// bench is a folder in which a benchmark runs labrun.
type bench struct {
	*testing.B
	folder string
}

func (b bench) must(err error) {
	b.Helper()
	if err != nil {
		b.Fatal(err)
	}
}

func (b bench) path(name string) string { return filepath.Join(b.folder, name) }

type cost struct{ seconds, cpuSeconds, mebibytes float64 }

func (b bench) measure(wantInOutput string, args ...string) cost {
	cmd := exec.Command(binary, args...)
	cmd.Dir = b.folder
	began := time.Now()
	output, err := cmd.CombinedOutput()
	if err != nil || !strings.Contains(string(output), wantInOutput) {
		b.Fatalf("%v: %.2000s", err, output)
	}
	state := cmd.ProcessState
	return cost{time.Since(began).Seconds(), (state.UserTime() + state.SystemTime()).Seconds(), float64(state.SysUsage().(*syscall.Rusage).Maxrss) / 1024}
}

// BenchmarkRunnerPerJob reports all that an experiment takes beside its solvers' own processes, for each job.
// Beside a baseline, writing the input costs a further process.
func BenchmarkRunnerPerJob(b *testing.B) {
	const jobs = 200
	for name, solver := range map[string]string{"variant": "[variants.v]", "baseline": "[baselines.csdp]"} {
		b.Run(name, func(parent *testing.B) {
			b := bench{parent, parent.TempDir()}
			if name == "baseline" {
				testenv.Program(b, "csdp")
			}
			b.must(os.WriteFile(b.path("tiny.dat-s.gz"), []byte(tiny), 0o666)) // its name has it unpacked
			b.must(os.WriteFile(b.path("e.toml"), fmt.Appendf(nil, "repeats = %d\ncollections.c.files = '*.gz'\n%s", jobs, solver), 0o666))
			added := b.measure("optimal", "e.toml")
			results, err := store.Load(b.path("results/e"))
			b.must(err)
			for _, run := range results.Runs {
				added.seconds -= float64(run.Seconds)
				added.cpuSeconds -= float64(run.CPUSeconds)
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(1000*added.seconds/jobs, "ms/job")
			b.ReportMetric(1000*added.cpuSeconds/jobs, "cpu-ms/job")
		})
	}
}

// BenchmarkRunnerWith10000Runs times a resume with nothing to do, which ends with a report, and the report alone.
// The runs are copies of a real one with other times.
func BenchmarkRunnerWith10000Runs(parent *testing.B) {
	b := bench{parent, parent.TempDir()}
	const variants = "[variants.v]\npreset = 'multiplier'\n"
	text := variants + "grid = { schedule.factor = [0.1, 0.2, 0.3, 0.4, 0.5], restriction.mu = [0.1, 0.2, 0.3, 0.4, 0.5] }\n[collections]\n"
	for _, family := range []string{"maxcut", "theta", "planted", "bmi"} {
		text += fmt.Sprintf("%s = { family = %[1]q, sizes = [4, 5, 6, 7, 8, 9, 10, 11, 12, 13], seeds = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10] }\n", family)
	}
	b.must(os.WriteFile(b.path("e.toml"), []byte(text), 0o666))
	b.must(os.WriteFile(b.path("one.toml"), []byte("collections.c = { family = 'maxcut', sizes = [20] }\n"+variants), 0o666))
	b.measure("optimal", "one.toml")
	one, err := store.Load(b.path("results/one"))
	b.must(err)
	files := os.DirFS(filepath.Join(one.Dir, one.Runs[0].Folder))
	e, err := experiment.Load(b.Context(), b.path("e.toml"), components.Builtin())
	b.must(err)
	random := rand.New(rand.NewPCG(1, 1))
	plan := runner.NewPlan(b.Context(), e, runner.Labrun{Path: binary})
	for _, entry := range plan.Entries {
		folder, result := b.path("results/e/"+entry.Folder), one.Runs[0].Result
		result.Seconds, result.NewtonSteps = record.Number(0.1+random.ExpFloat64()), 10+random.IntN(90)
		b.must(os.CopyFS(folder, files))
		b.must(store.WriteResult(folder, result))
	}
	b.must(store.WriteManifest(b.path("results/e"), plan.Manifest))

	b.ReportMetric(0, "ns/op")
	report := func(name string, c cost) {
		b.ReportMetric(c.seconds, name+"-s")
		b.ReportMetric(c.cpuSeconds, name+"-cpu-s")
		b.ReportMetric(c.mebibytes, name+"-MiB")
	}
	report("resume", b.measure("10000 of 10000 runs are stored", "e.toml"))
	report("report", b.measure("400 problems", "report", "results/e"))
}
