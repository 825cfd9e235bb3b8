package main

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"runtime"
	"strings"

	"github.com/spf13/cobra"

	"github.com/labrun-opt/labrun/components"
	"github.com/labrun-opt/labrun/internal/lab/experiment"
	"github.com/labrun-opt/labrun/internal/lab/report"
	"github.com/labrun-opt/labrun/internal/lab/runner"
	"github.com/labrun-opt/labrun/internal/lab/slurm"
	"github.com/labrun-opt/labrun/internal/lab/store"
	"github.com/labrun-opt/labrun/internal/text/safetext"
)

type experimentFlags struct {
	out                  string
	jobs                 int
	dryRun, retry, prune bool
	slurm, wait, cancel  bool
}

func (f *experimentFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.StringVar(&f.out, "out", "", "keep the results in `DIR` (default: results/EXPERIMENT)")
	flags.IntVar(&f.jobs, "jobs", 0, "make `N` runs at a time (default: limits.jobs in the file, or 1)")
	flags.BoolVar(&f.dryRun, "dry-run", false, "list the runs and which of them are stored, and change nothing")
	flags.BoolVar(&f.retry, "retry", false, "make again the stored runs that broke down, met a limit or include a pause")
	flags.BoolVar(&f.prune, "prune", false, "delete the stored runs that the experiment no longer asks for")
	flags.BoolVar(&f.slurm, "slurm", false, "submit the runs to Slurm; give the same command later to get the report")
	flags.BoolVar(&f.wait, "wait", false, "with --slurm, wait for the runs")
	flags.BoolVar(&f.cancel, "cancel", false, "cancel the runs that were submitted to Slurm")
	cmd.MarkFlagsMutuallyExclusive("slurm", "jobs")
	cmd.MarkFlagsMutuallyExclusive("dry-run", "prune", "cancel")
}

func (f experimentFlags) check(cmd *cobra.Command) error {
	switch {
	case cmd.Flags().Changed("jobs") && f.jobs < 1:
		return errors.New("--jobs must be at least 1")
	case cmd.Flags().Changed("out") && f.out == "":
		return errors.New("--out is empty")
	case f.wait && !f.slurm:
		return errors.New("--wait needs --slurm")
	case f.slurm && !f.dryRun:
		return slurm.Installed()
	}
	return nil
}

// session is one call of labrun on an experiment.
type session struct {
	experimentFlags
	cmd        *cobra.Command
	experiment *experiment.Experiment
	plan       *runner.Plan
	folder     *runner.Folder
	outputs    []string // the files that it writes beside the report
}

func runExperiment(cmd *cobra.Command, catalog *components.Catalog, flags experimentFlags, path string) error {
	s := &session{experimentFlags: flags, cmd: cmd}
	switch err := s.prepare(catalog, path, experiment.Name(path)); {
	case err != nil:
		return err
	case s.cancel:
		return s.inFolder(s.cancelTasks)
	case s.dryRun:
		return s.listRuns()
	}
	return s.inFolder(s.run)
}

// prepare checks the flags and makes the plan. The default results folder gets the given name.
func (s *session) prepare(catalog *components.Catalog, path, name string) error {
	if err := s.check(s.cmd); err != nil {
		return err
	}
	if s.out == "" {
		s.out = filepath.Join("results", safetext.FileName(name))
	}
	if s.cancel { // it needs only the folder, so it works even if the experiment file no longer loads
		_, err := store.ReadManifest(s.out)
		return err
	}
	return s.makePlan(catalog, path)
}

func (s *session) makePlan(catalog *components.Catalog, path string) error {
	e, err := experiment.Load(s.cmd.Context(), path, catalog)
	if err != nil {
		return err
	}
	for _, warning := range e.Warnings {
		note(s.cmd, "warning: %s", warning)
	}
	if s.jobs == 0 {
		s.jobs = e.Jobs
	}
	cores := runtime.GOMAXPROCS(0)
	if jobs, threads := runner.Fit(s.jobs, e.Limits.Threads, cores); !s.slurm && (jobs != s.jobs || threads != e.Limits.Threads) {
		note(s.cmd, "warning: using jobs = %d and threads = %d, as the number of cores is %d", jobs, threads, cores)
		s.jobs, e.Limits.Threads = jobs, threads
	}
	if e.Limits.Memory > 0 && !runner.LimitsMemory {
		note(s.cmd, "warning: limits.memory is not enforced on %s", runtime.GOOS)
	}
	self, err := thisLabrun()
	if err != nil {
		return unsuccessful{err}
	}
	s.experiment, s.plan = e, runner.NewPlan(s.cmd.Context(), e, self)
	return nil
}

// inFolder does the work while it holds the results folder.
func (s *session) inFolder(work func(context.Context) error) (err error) {
	if s.folder, err = runner.OpenFolder(s.cmd.Context(), s.out, func(text string) { note(s.cmd, "%s", text) }); err != nil {
		return fmt.Errorf("cannot use %s for the results: %w", s.out, err)
	}
	defer s.folder.Close()
	return ending(true, work(interruptible(s.cmd.Context())))
}

func (s *session) listRuns() error {
	pending, err := s.plan.Pending(s.out, s.retry)
	if err != nil {
		return err
	}
	s.explain(pending)
	var list strings.Builder
	rest := pending
	for i := range s.plan.Entries {
		state := "stored"
		if len(rest) > 0 && rest[0] == i {
			state, rest = "to run", rest[1:]
		}
		fmt.Fprintf(&list, "%s  %s\n", state, safetext.Line(s.plan.Describe(i)))
	}
	_, err = fmt.Fprintf(s.cmd.OutOrStdout(), "%s%d runs, %d to run\n", &list, len(s.plan.Entries), len(pending))
	return err
}

func (s *session) run(ctx context.Context) error {
	queued, err := s.folder.Queued(ctx)
	if err != nil {
		return err
	}
	if queued.Tasks > 0 {
		return s.rejoin(ctx, queued)
	}
	pending, err := s.begin()
	if err != nil {
		return err
	}
	if s.slurm && len(pending) > 0 {
		return s.submit(ctx, pending)
	}
	err = s.runHere(ctx, pending)
	return errors.Join(s.report(), err)
}

func (s *session) runHere(ctx context.Context, pending []int) error {
	progress := newRunProgress(s.cmd, s.plan, len(pending))
	err := s.folder.Run(ctx, s.plan, pending, s.jobs, progress.ended)
	progress.finish()
	if ctx.Err() != nil {
		err = errors.New("interrupted")
	}
	if err != nil {
		err = fmt.Errorf("%w; the finished runs are kept, and the same command resumes", err)
	}
	return err
}

func (s *session) begin() (pending []int, err error) {
	if pending, err = s.plan.Pending(s.folder.Dir, s.retry); err != nil {
		return nil, err
	}
	s.explain(pending)
	if kept, err := s.folder.KeepEarlier(s.plan, append(report.Outputs(), s.outputs...)); err != nil {
		return nil, err
	} else if kept != "" {
		note(s.cmd, "the results of the earlier build are kept in %s", filepath.Join(s.out, kept))
	}
	if err := s.folder.Begin(s.plan); err != nil {
		return nil, err
	}
	if s.prune {
		count, err := s.folder.Prune(s.plan)
		if err != nil {
			return nil, err
		}
		note(s.cmd, "deleted %d stored runs", count)
	}
	if total := len(s.plan.Entries); len(pending) < total {
		note(s.cmd, "%d of %d runs are stored; %d to run", total-len(pending), total, len(pending))
	}
	return pending, nil
}

func (s *session) explain(pending []int) {
	for _, sentence := range s.plan.WhyAgain(s.out, pending) {
		note(s.cmd, "%s", sentence)
	}
}

func (s *session) report() error {
	results, err := s.folder.Results(s.plan)
	if err != nil {
		return err
	}
	results.Dir = s.out
	if err := report.Write(results, s.cmd.OutOrStdout(), report.Options{}); err != nil {
		return err
	}
	note(s.cmd, "the report is %s", filepath.Join(s.out, report.PageFile))
	missing, aborted := 0, 0
	for i := range results.Runs {
		if run := &results.Runs[i]; run.Status == store.NotRun {
			missing++
		} else if run.Aborted() {
			aborted++
		}
	}
	if aborted > 0 {
		note(s.cmd, "runs that broke down or met a limit: %d; --retry makes them again", aborted)
	}
	if missing > 0 && s.slurm {
		return fmt.Errorf("%d runs left no result; see the logs in %s. The same command submits them again", missing, s.folder.LogFolder())
	}
	return nil
}
