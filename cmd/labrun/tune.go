package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/labrun-opt/labrun/components"
	"github.com/labrun-opt/labrun/internal/lab/experiment"
	"github.com/labrun-opt/labrun/internal/lab/runner"
	"github.com/labrun-opt/labrun/internal/lab/store"
	"github.com/labrun-opt/labrun/internal/lab/tune"
	"github.com/labrun-opt/labrun/internal/text/safetext"
)

func newTuneCommand(catalog *components.Catalog) *cobra.Command {
	var flags experimentFlags
	cmd := &cobra.Command{
		Use:   "tune EXPERIMENT.toml",
		Short: "Race settings of a variant, and test the winner on held-out problems",
		Long: "Race settings from the experiment's table [tune.space] on training problems, within a budget of runs.\n" +
			"Then test the winner on held-out problems, show which of its settings mattered, and write it as a variant.\n" +
			"The same command resumes, and gives the same result.",
		Example: "  labrun tune experiments/tuning.toml --dry-run\n  labrun tune experiments/tuning.toml --jobs 4\n  labrun tune study.toml --slurm --wait",
		Args:    arguments("an experiment file"),
		RunE:    func(cmd *cobra.Command, args []string) error { return runTuning(cmd, catalog, flags, args[0]) },
	}
	flags.register(cmd)
	cmd.Flag("out").Usage = "keep the results in `DIR` (default: results/EXPERIMENT-tuned)"
	cmd.Flag("dry-run").Usage = "list the parameters and the problems, and change nothing"
	cmd.Flag("prune").Usage = "at the end, delete the stored runs that the tuning did not use"
	cmd.Flag("slurm").Usage = "submit the next stage of runs to Slurm; give the same command later to go on"
	cmd.Flag("wait").Usage = "with --slurm, go through all stages"
	return cmd
}

// errQueued ends a tuning whose next runs are with Slurm.
var errQueued = errors.New("the runs are queued")

// tuning is a session whose plan changes from stage to stage.
type tuning struct {
	*session
	used runner.Plan // the entries of all stages
}

func runTuning(cmd *cobra.Command, catalog *components.Catalog, flags experimentFlags, path string) error {
	t := tuning{session: &session{experimentFlags: flags, cmd: cmd, outputs: tune.Outputs()}}
	switch err := t.prepare(catalog, path, experiment.Name(path)+"-tuned"); {
	case err != nil:
		return err
	case t.cancel:
		return t.inFolder(t.cancelTasks)
	case t.experiment.Tuning == nil:
		return fmt.Errorf("%s has nothing to tune; add a table [tune.space] with a key such as schedule.factor = { from = 0.1, to = 0.9 }", path)
	}
	budget, err := tune.Budget(t.experiment)
	if err != nil {
		return err
	}
	if t.dryRun {
		return t.describe(budget)
	}
	return t.inFolder(func(ctx context.Context) error {
		if err := t.tune(ctx); !errors.Is(err, errQueued) {
			return err
		}
		return nil
	})
}

func (t *tuning) describe(budget int) error {
	e, wanted := t.experiment, t.experiment.Tuning
	var lines []string
	for _, p := range wanted.Space {
		line := fmt.Sprintf("parameter  %s: %s", p.Key, p)
		if p.Parent >= 0 {
			parent := wanted.Space[p.Parent]
			line += fmt.Sprintf(", if %s is %s", parent.Key, experiment.Label(parent.Choices[p.Under]))
		}
		lines = append(lines, safetext.Line(line))
	}
	for i, p := range e.Problems {
		role := "training "
		if slices.Contains(wanted.HeldOut, i) {
			role = "held out "
		}
		lines = append(lines, safetext.Line(fmt.Sprintf("%s  %s/%s", role, p.Collection, p.Name)))
	}
	_, err := fmt.Fprintf(t.cmd.OutOrStdout(), "%s\n%s is tuned for %s, with at most %d runs on %d training problems and %d on %d held-out ones\n", strings.Join(lines, "\n"),
		safetext.Line(wanted.Base.Name), safetext.Line(wanted.Cost), budget, len(wanted.Training), wanted.Budget-budget, len(wanted.HeldOut))
	return err
}

func (t *tuning) tune(ctx context.Context) error {
	if err := t.awaitEarlier(ctx); err != nil {
		return err
	}
	prune := t.prune
	t.prune = false // a stage knows only its own runs
	outcome, err := tune.Tune(t.experiment,
		func(stage *experiment.Experiment) (*store.Results, error) { return t.runStage(ctx, stage) },
		func(text string) { note(t.cmd, "%s", text) })
	if err != nil {
		return err
	}
	t.plan = t.plan.Next(ctx, outcome.HeldOut)
	if _, err := t.plan.Pending(t.folder.Dir, false); err != nil { // it finds the runs that were made under other limits
		return err
	}
	if err := t.folder.Begin(t.plan); err != nil {
		return err
	}
	if err := errors.Join(t.report(), outcome.Write(t.out, t.cmd.OutOrStdout())); err != nil || !prune {
		return err
	}
	count, err := t.folder.Prune(&t.used)
	note(t.cmd, "deleted %d stored runs", count)
	return err
}

// awaitEarlier deals with the tasks of an earlier command, beside which no runs may start.
func (t *tuning) awaitEarlier(ctx context.Context) error {
	queued, err := t.folder.Queued(ctx)
	switch {
	case err != nil || queued.Tasks == 0:
		return err
	case !t.slurm:
		return t.stillAtWork(queued)
	case !t.wait:
		note(t.cmd, "%s", queued)
		return errQueued
	}
	return t.awaitAll(ctx)
}

// runStage changes nothing if all runs of the stage are stored, so a tuning resumes by starting over.
func (t *tuning) runStage(ctx context.Context, stage *experiment.Experiment) (*store.Results, error) {
	t.plan = t.plan.Next(ctx, stage)
	pending, err := t.plan.Pending(t.folder.Dir, t.retry)
	if err == nil && len(pending) > 0 {
		err = t.makeRuns(ctx)
	}
	if err = cmp.Or(err, context.Cause(ctx)); err != nil {
		return nil, err
	}
	t.used.Entries = append(t.used.Entries, t.plan.Entries...)
	results, err := store.Collect(t.folder.Dir, t.plan.Manifest)
	if err == nil && slices.ContainsFunc(results.Runs, func(run store.Run) bool { return run.Status == store.NotRun }) {
		err = fmt.Errorf("some runs left no result; see the logs in %s. The same command makes them again", t.folder.LogFolder())
	}
	return results, err
}

func (t *tuning) makeRuns(ctx context.Context) error {
	pending, err := t.begin()
	switch {
	case err != nil:
		return err
	case !t.slurm:
		return t.runHere(ctx, pending)
	case t.wait:
		return t.submitAndAwait(ctx, pending)
	}
	return cmp.Or(t.submit(ctx, pending), errQueued)
}
