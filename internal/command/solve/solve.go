// Package solve runs one solve with its files: the start, the trace and the solution.
// The solve command and the jobs of an experiment both go through it.
package solve

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"time"

	"github.com/labrun-opt/labrun/components"
	"github.com/labrun-opt/labrun/components/observer"
	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/internal/command/record"
	"github.com/labrun-opt/labrun/problems"
)

// Request is one solve. All but Config may be left out.
type Request struct {
	Config    components.Config
	TimeLimit time.Duration
	Starts    int
	Seed      uint64
	Log       io.Writer // where the configured observers print
	Quiet     bool      // the log gets no line for each of several starts
	Terse     bool      // the outcome gets no constraints, reason or advice, which take time
	Factored  bool      // a solution in JSON keeps the factors that the result has

	From                   problem.Solution // the start, unless Start names a file
	Start, Solution, Trace string

	traces []core.Observer
}

// WithTable returns config with the iteration table as its observer, unless its
// own settings name others.
func WithTable(config components.Config) components.Config {
	config.Settings = append([]components.Setting{{Slot: core.ObserverSlot.Name, Value: "table"}}, config.Settings...)
	return config
}

// CheckConfig refuses what suits no kind of problem, without waiting for a large file to be read.
func (r Request) CheckConfig(catalog *components.Catalog) error {
	if catalog.Check(r.Config, false) == nil {
		return nil
	}
	return catalog.Check(r.Config, true)
}

// SharingTrace returns a request whose solves all write to one trace, and the function that ends that.
func (r Request) SharingTrace() (Request, func() error) {
	if r.Trace == "" || r.traces != nil {
		return r, func() error { return nil }
	}
	file, trace := &lazyFile{path: r.Trace}, &observer.Trace{}
	trace.SetOutput(file)
	r.traces = []core.Observer{trace}
	return r, func() error { return errors.Join(trace.Observe(nil), file.Close()) } // a run with no steps still gets its header
}

// Solve solves p. An outcome with no status means that nothing ran, and that no file
// was changed. Otherwise it is valid even with an error, such as a failure to save.
func (r Request) Solve(ctx context.Context, catalog *components.Catalog, p problem.Problem) (Outcome, error) {
	var outcome Outcome
	starts := 0
	run := components.Run{Start: r.From, Log: r.Log, Starts: r.Starts, Seed: r.Seed, Timings: new(components.Timings), Factored: true}
	run.AfterStart = func(result core.Result, best bool) {
		if starts++; best {
			outcome.bestStart = starts
		}
		r.logStart(starts, result)
	}
	if r.Start != "" {
		var err error
		if run.Start, err = problems.LoadSolution(r.Start, p); err != nil {
			return Outcome{}, err
		}
	}
	r, endTrace := r.SharingTrace()
	run.Observers = r.traces
	ctx, cancel := r.Begin(ctx)
	defer cancel()

	selection, result, err := catalog.Solve(ctx, p, r.Config, run)
	if result.Status == "" {
		return Outcome{}, err
	}
	err = errors.Join(err, endTrace())
	outcome.Record, outcome.Solution = record.New(selection, result, starts), result.Solution
	outcome.SetTimings(*run.Timings)
	outcome.restate(p)
	outcome.verify(ctx, p) // first, as time may run out
	if r.Solution != "" {
		if !r.Factored {
			outcome.Solution = outcome.Solution.Whole(problems.LargestSpelledOut)
		}
		err = errors.Join(err, outcome.save(ctx, r.Solution, p))
	}
	if !r.Terse {
		outcome.Analyse(ctx, func() { err = errors.Join(err, outcome.explain(p, result)) })
	}
	return outcome, err
}

func (r Request) logStart(number int, result core.Result) {
	if r.Starts > 1 && r.Log != nil && !r.Quiet {
		// A log that cannot be written is reported by its observers.
		_, _ = fmt.Fprintf(r.Log, "start %d of %d: %s, objective %.10g, kkt error %.2e\n\n", number, r.Starts, record.Verdict(result.Status, result.Proof), result.Objective, result.KKTError)
	}
}

// lazyFile is created at the first write, so that a refused solve leaves an earlier file alone.
type lazyFile struct {
	path string
	file *os.File
}

func (f *lazyFile) Write(p []byte) (n int, err error) {
	if f.file == nil {
		if f.file, err = os.OpenFile(f.path, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o666); err != nil {
			return 0, err
		}
	}
	return f.file.Write(p)
}

func (f *lazyFile) Close() error {
	if f.file == nil {
		return nil
	}
	return f.file.Close()
}
