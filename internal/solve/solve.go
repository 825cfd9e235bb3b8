// Package solve runs one solve with its files: the start, the trace and the solution.
// The solve command and the jobs of an experiment both go through it.
package solve

import (
	"context"
	"errors"
	"io"
	"os"
	"time"

	"github.com/labrun-opt/labrun/components"
	"github.com/labrun-opt/labrun/components/observer"
	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/internal/record"
	"github.com/labrun-opt/labrun/problems"
)

// Request is one solve. The paths, the limit and the log may be left out.
type Request struct {
	Config    components.Config
	TimeLimit time.Duration
	Log       io.Writer // where the configured observers print

	Start, Solution, Trace string
}

// WithTable returns config with the iteration table as its observer, unless its
// own settings name others.
func WithTable(config components.Config) components.Config {
	config.Settings = append([]components.Setting{{Slot: core.ObserverSlot.Name, Value: "table"}}, config.Settings...)
	return config
}

// Run solves p. A record with no status means that nothing ran, and that no file
// was changed. Otherwise it is valid even with an error, such as a failure to save.
func (r Request) Run(ctx context.Context, catalog *components.Catalog, p problem.Problem) (record.Record, error) {
	run := components.Run{Log: r.Log}
	if r.Start != "" {
		var err error
		if run.Start, err = problems.LoadSolution(r.Start, p); err != nil {
			return record.Record{}, err
		}
	}
	traceFile := &lazyFile{path: r.Trace}
	if r.Trace != "" {
		trace := &observer.Trace{}
		trace.SetOutput(traceFile)
		run.Observers = []core.Observer{trace}
	}
	if r.TimeLimit > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, r.TimeLimit)
		defer cancel()
	}

	selection, result, err := catalog.Solve(ctx, p, r.Config, run)
	if result.Status == "" {
		return record.Record{}, err
	}
	for _, trace := range run.Observers {
		err = errors.Join(err, trace.Observe(nil), traceFile.Close()) // a run with no steps still gets its header
	}
	if r.Solution != "" {
		err = errors.Join(err, problems.SaveSolution(r.Solution, p, result.Solution))
	}
	return record.New(selection, result), err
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
