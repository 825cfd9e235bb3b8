package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"strings"

	"github.com/spf13/cobra"

	"github.com/labrun-opt/labrun/components"
	"github.com/labrun-opt/labrun/internal/experiment"
	"github.com/labrun-opt/labrun/internal/report"
	"github.com/labrun-opt/labrun/internal/runner"
	"github.com/labrun-opt/labrun/internal/safetext"
	"github.com/labrun-opt/labrun/problems/textfile"
)

type experimentFlags struct {
	out  string
	jobs int
}

func (f *experimentFlags) register(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.out, "out", "", "write the results to `DIR` (default: results/EXPERIMENT)")
	cmd.Flags().IntVar(&f.jobs, "jobs", 0, "make `N` runs at a time (default: limits.jobs in the file, or 1)")
}

func runExperiment(cmd *cobra.Command, catalog *components.Catalog, flags experimentFlags, path string) error {
	e, err := loadExperiment(cmd, catalog, flags, path)
	if err != nil {
		return err
	}
	self, err := os.Executable()
	if err != nil {
		return unsuccessful{err}
	}
	out := flags.out
	if out == "" {
		out = filepath.Join("results", safetext.FileName(strings.TrimSuffix(filepath.Base(path), filepath.Ext(path))))
	}
	earlier, err := runner.Prepare(out)
	if earlier != "" {
		note(cmd, "the earlier results are now in %s", earlier)
	}
	if err != nil {
		return fmt.Errorf("cannot use %s for the results: %w", out, err)
	}

	ctx := interruptible(cmd.Context())
	runs := runner.Runner{
		Command: []string{self, jobCommand, "--"}, Out: out,
		Ended: func(r runner.Run, done, total int) {
			note(cmd, "[%d/%d] %s on %s: %s", done, total, r.Variant, r.Problem.Name, r.Status)
		},
	}.Run(ctx, e)

	summary := filepath.Join(out, runner.SummaryFile)
	saved := textfile.Write(summary, func(w io.Writer) error { return report.WriteSummary(w, runs) })
	err = errors.Join(saved, report.WriteTables(cmd.OutOrStdout(), runs, e.SolvedKKT))
	if saved == nil {
		note(cmd, "wrote %s", summary)
	}
	if ctx.Err() != nil {
		err = errors.Join(err, errors.New("interrupted"))
	}
	if err != nil {
		return unsuccessful{err}
	}
	return nil
}

// loadExperiment returns the experiment with the limits that it will run under.
func loadExperiment(cmd *cobra.Command, catalog *components.Catalog, flags experimentFlags, path string) (*experiment.Experiment, error) {
	if cmd.Flags().Changed("jobs") && flags.jobs < 1 {
		return nil, errors.New("--jobs must be at least 1")
	}
	e, err := experiment.Load(path, catalog)
	if err != nil {
		return nil, err
	}
	for _, warning := range e.Warnings {
		note(cmd, "warning: %s", warning)
	}
	if flags.jobs > 0 {
		e.Limits.Jobs = flags.jobs
	}
	cores := runtime.GOMAXPROCS(0)
	if fitted := runner.Fit(e.Limits, cores); fitted != e.Limits {
		note(cmd, "warning: using jobs = %d and threads = %d, as the number of cores is %d", fitted.Jobs, fitted.Threads, cores)
		e.Limits = fitted
	}
	return e, nil
}

// note prints a line on standard error.
func note(cmd *cobra.Command, format string, args ...any) {
	cmd.PrintErrln(safetext.Line(fmt.Sprintf(format, args...)))
}
