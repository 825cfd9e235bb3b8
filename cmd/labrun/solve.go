package main

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/labrun-opt/labrun/components"
	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/internal/command/solve"
	"github.com/labrun-opt/labrun/internal/lab/nsdplib"
	"github.com/labrun-opt/labrun/problems"
)

// examplesMark stands for the names of the examples until help is asked for, so that no other run lists them.
const examplesMark = "{examples}"

func newSolveCommand(catalog *components.Catalog) *cobra.Command {
	var flags solverFlags
	var source problemFlags
	cmd := &cobra.Command{
		Use:   "solve FILE",
		Short: "Solve one problem",
		Long: "Solve one problem, gzipped or not. Ctrl-C returns and saves the best point so far.\n" +
			"In place of a file, example:NAME is a built-in problem: " + examplesMark + ".\n" +
			"The exit code is 0 if the status is optimal, 1 for any other status and 2 for bad input.",
		Example: "  labrun solve theta1.dat-s --solution theta1.sol\n" +
			"  labrun solve theta1.dat-s --set linsolve=cg --set stop.tolerance=1e-5 --json\n" +
			"  labrun solve model.nl --starts 20 --seed 7\n" +
			"  labrun solve theta1.dat-s --plugin ./mysearch --set linesearch=mysearch\n" +
			"  labrun solve --plugin beam.py --problem beam --option n=40",
		Args: source.checkArguments,
		RunE: func(cmd *cobra.Command, args []string) error {
			return solveProblem(cmd, catalog, &flags, &source, args)
		},
	}
	cmd.SetHelpFunc(func(cmd *cobra.Command, args []string) {
		cmd.Long = strings.Replace(cmd.Long, examplesMark, exampleNames(), 1)
		cmd.Parent().HelpFunc()(cmd, args)
	})
	flags.register(cmd, catalog)
	cmd.Flags().BoolVar(&flags.request.Factored, "factored", false, "in a solution in JSON, keep multipliers beyond order 2,000 as factors, not only those beyond 5,000")
	source.register(cmd)
	return cmd
}

func solveProblem(cmd *cobra.Command, catalog *components.Catalog, flags *solverFlags, source *problemFlags, args []string) error {
	request, err := flags.apply(cmd, catalog)
	if err != nil {
		return err
	}
	var p problem.Problem
	var name string
	err = flags.read(cmd, cmp.Or(strings.Join(args, ""), "the problem"), func() (err error) {
		if request.Solution != "" || request.Trace != "" { // listing the files reads the problem
			if err := flags.checkOutputs(source.files(args)); err != nil {
				return err
			}
		}
		p, name, err = source.open(cmd, &flags.plugins, args)
		return err
	})
	if err != nil {
		return err
	}
	outcome, err := request.Solve(cmd.Context(), catalog, p)
	if outcome.Status == "" {
		return fmt.Errorf("cannot solve %s: %w", name, err)
	}
	var more map[string]any
	var presented string
	if presenter, ok := p.(problems.Presenter); ok && flags.json {
		outcome.Analyse(cmd.Context(), func() { more = map[string]any{"named": presenter.Named(outcome.Solution)} })
	} else if ok {
		outcome.Analyse(cmd.Context(), func() { presented = lines(presenter.Present(outcome.Solution)) })
	}
	summary := outcome.Summary() + outcome.ConstraintTable() + presented
	outcome.Warnings = append(solve.WarningsOf(p, name), outcome.Warnings...) // they have been printed already
	return flags.finish(cmd, outcome.Record, more, summary, outcome.Status == core.Optimal, err)
}

func exampleNames() string {
	var names []string
	for _, example := range problems.Examples() {
		names = append(names, problems.Name(example.Path))
	}
	return strings.Join(nsdplib.Abridge(names), ", ")
}
