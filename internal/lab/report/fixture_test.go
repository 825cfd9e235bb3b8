package report

import (
	"encoding/csv"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/internal/command/record"
	"github.com/labrun-opt/labrun/internal/lab/store"
)

func must(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

func newManifest(repeats int) store.Manifest {
	return store.Manifest{
		Experiment: "study", Labrun: store.Program{Name: "labrun", Version: "0.1.0", SHA256: "5f2b9c0d41e7a3b8"}, Repeats: repeats,
		Limits: store.Limits{Seconds: 10, Threads: 1}, Solved: store.Criteria{KKT: 1e-5, Objective: 1e-4},
	}
}

func ended(status core.Status, seconds float64, steps int, kkt float64) store.Result {
	r := store.Unmeasured(status, "")
	r.Claimed, r.Seconds, r.NewtonSteps, r.KKTError, r.Objective = status == core.Optimal, record.Number(seconds), steps, record.Number(kkt), 1
	r.Machine = store.Machine{CPU: "some CPU", Cores: 2}
	return r
}

// tabled makes results from lines of the form "COLLECTION/PROBLEM SEED RUN RUN ...", below a line with the
// variants' names. A run is "SECONDS:STEPS" with an optional ":OBJECTIVE", "lax" for a quick false claim, or a status.
// Further lines of one problem are further repeats. A name that begins with "peer" is a baseline's.
func tabled(tb testing.TB, text string) *store.Results {
	tb.Helper()
	lines := strings.Split(strings.TrimSpace(text), "\n")
	r := &store.Results{Dir: tb.TempDir(), Manifest: newManifest(1)}
	for _, name := range strings.Fields(lines[0]) {
		r.Variants = append(r.Variants, store.Variant{Name: name, Group: name, Baseline: strings.HasPrefix(name, "peer")})
	}
	r.Problems = make([]store.Problem, 0, len(lines)) // runs point into it
	for _, line := range lines[1:] {
		fields := strings.Fields(line)
		collection, name, _ := strings.Cut(fields[0], "/")
		if n := len(r.Problems); n == 0 || r.Problems[n-1].Name != name || r.Problems[n-1].Collection != collection {
			r.Problems = append(r.Problems, store.Problem{Collection: collection, Name: name})
		}
		seed, err := strconv.ParseUint(fields[1], 10, 64)
		must(tb, err)
		for v, field := range fields[2:] {
			result := ended(core.Optimal, 0, 0, 1e-7)
			if n, _ := fmt.Sscanf(field, "%g:%d:%g", &result.Seconds, &result.NewtonSteps, &result.Objective); field == "lax" {
				result = ended(core.Optimal, 0.01, 1, 1e-2)
			} else if n < 2 {
				result = store.Unmeasured(core.Status(field), "")
			}
			r.Runs = append(r.Runs, store.Run{Variant: &r.Variants[v], Problem: &r.Problems[len(r.Problems)-1], Repeat: 1, Seed: seed, Folder: "runs/none", Result: result})
		}
	}
	r.Judge()
	return r
}

// stored writes a results folder with traces, in which the first variant is usually twice as fast as the second.
func stored(tb testing.TB, dir string, variants []store.Variant, problems []store.Problem) {
	tb.Helper()
	m, random := newManifest(1), rand.New(rand.NewPCG(1, 2))
	m.Variants, m.Problems = variants, problems
	for p := range problems {
		size := math.Exp(random.NormFloat64() - 2)
		for v := range variants {
			steps := 15 + 3*(v%7) + random.IntN(30)
			result := ended(core.Optimal, min(9, size*float64(1+v%3)*math.Exp(random.NormFloat64()/2)), steps, math.Pow(10, -5.1-float64(1+v%4)*random.Float64()))
			if random.IntN(20) < v%4 {
				result.Status, result.Claimed, result.KKTError, result.Message = core.Stalled, false, record.Number(math.Pow(10, -4*random.Float64())), variants[v].Name
			}
			result.SolveSeconds, result.PeakMemory, result.Labrun = 0.9*result.Seconds, 20<<20, m.Labrun.Version
			for k, slot := range []string{"linsolve", "matrix_penalty", "linesearch", "newton", "penalty", "multiplier", "schedule", "stop"} {
				result.Times = append(result.Times, record.Timing{Slot: slot, Calls: steps, Seconds: float64(result.Seconds) * 0.4 * math.Pow(0.5, float64(k))})
			}
			result.Counters = record.Counters{"gradients": record.Number(3 * steps), "linsolve.columns": record.Number(100 + steps)}
			trace := "final,newton_steps,seconds,objective,kkt_estimate,gradients,recorded\n"
			for k := 1; k <= steps; k++ {
				done := float64(k) / float64(steps)
				trace += fmt.Sprintf("true,%d,%g,%g,%g,%d,linsolve.columns=%d stop.x=1\n", k, done*float64(result.SolveSeconds), 2-done, math.Pow(float64(result.KKTError), done*done), 3*k, 100+k)
			}
			entry := store.Entry{Variant: v, Problem: p, Repeat: 1, Folder: fmt.Sprintf("runs/%d/%d", v, p)}
			m.Entries = append(m.Entries, entry)
			must(tb, store.WriteResult(filepath.Join(dir, entry.Folder), result))
			must(tb, os.WriteFile(filepath.Join(dir, entry.Folder, store.TraceFile), []byte(trace), 0o666))
		}
	}
	must(tb, store.WriteManifest(dir, m))
}

// gridOf returns a plain variant and the points of a grid.
func gridOf(columns, rows int) []store.Variant {
	variants := []store.Variant{{Name: "paper", Group: "paper", Preset: "paper"}}
	for i := range columns * rows {
		factor, mu := fmt.Sprintf("0.%d", 1+i/rows), fmt.Sprintf("0.%d", 1+i%rows)
		variants = append(variants, store.Variant{
			Name: "cg[schedule.factor=" + factor + ",restriction.mu=" + mu + "]", Group: "cg", Settings: []string{"linsolve=cg"},
			Grid: []store.GridValue{{Key: "schedule.factor", Value: factor}, {Key: "restriction.mu", Value: mu}},
		})
	}
	return variants
}

func numbered(n int, collections ...string) (problems []store.Problem) {
	for i := range n {
		problems = append(problems, store.Problem{Collection: collections[i*len(collections)/n], Name: fmt.Sprint("theta", i+1)})
	}
	return problems
}

func load(tb testing.TB, dir string) *store.Results {
	tb.Helper()
	results, err := store.Load(dir)
	must(tb, err)
	return results
}

// written is a report as a user finds it.
type written struct {
	testing.TB
	dir, terminal string
}

func write(tb testing.TB, results *store.Results, options Options) written {
	tb.Helper()
	var terminal strings.Builder
	must(tb, Write(results, &terminal, options))
	return written{tb, results.Dir, terminal.String()}
}

func (w written) read(name string) string {
	w.Helper()
	text, err := os.ReadFile(filepath.Join(w.dir, name))
	must(w, err)
	return string(text)
}

func (w written) has(name string) bool {
	_, err := os.Stat(filepath.Join(w.dir, name))
	return err == nil
}

// expect checks the named columns of all rows of a CSV file. Numbers may differ by rounding, and nil is an empty cell.
func (w written) expect(name, columns string, want ...[]any) {
	w.Helper()
	rows, err := csv.NewReader(strings.NewReader(w.read(name))).ReadAll()
	must(w, err)
	if len(rows)-1 != len(want) {
		w.Fatalf("%s has %d rows, not %d:\n%s", name, len(rows)-1, len(want), w.read(name))
	}
	for i, row := range rows[1:] {
		for j, column := range strings.Split(columns, ",") {
			got := row[slices.Index(rows[0], column)]
			equal := got == fmt.Sprint(want[i][j]) || got == "" && want[i][j] == nil
			if number, ok := want[i][j].(float64); ok {
				value, err := strconv.ParseFloat(got, 64)
				equal = err == nil && math.Abs(value-number) <= 1e-12*(1+math.Abs(number))
			}
			if !equal {
				w.Errorf("%s, row %d, %s: got %q, want %v", name, i+1, column, got, want[i][j])
			}
		}
	}
}

func says(tb testing.TB, text string, parts ...string) {
	tb.Helper()
	text = strings.Join(strings.Fields(text), " ")
	for _, part := range parts {
		if !strings.Contains(text, part) {
			tb.Errorf("%q is not in: %.2000s", part, text)
		}
	}
}
