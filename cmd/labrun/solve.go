package main

import (
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/labrun-opt/labrun/components"
	"github.com/labrun-opt/labrun/core"
)

func newSolveCommand(catalog *components.Catalog) *cobra.Command {
	var flags solverFlags
	var source problemFlags
	cmd := &cobra.Command{
		Use:   "solve FILE",
		Short: "Solve one problem",
		Long: "Solve one problem, gzipped or not. Ctrl-C returns and saves the best point so far.\n" +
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
	flags.register(cmd, catalog)
	source.register(cmd)
	return cmd
}

func solveProblem(cmd *cobra.Command, catalog *components.Catalog, flags *solverFlags, source *problemFlags, args []string) error {
	request, err := flags.apply(cmd, catalog)
	if err != nil {
		return err
	}
	for _, input := range slices.Concat(args, flags.plugins.paths) {
		if err := request.CheckOutputs(input); err != nil {
			return err
		}
	}
	p, name, err := source.open(cmd, &flags.plugins, args)
	if err != nil {
		return err
	}
	outcome, err := request.Solve(interruptible(cmd.Context()), catalog, p)
	if outcome.Status == "" {
		return fmt.Errorf("cannot solve %s: %w", name, err)
	}
	return flags.finish(cmd, outcome.Record, outcome.Summary(), outcome.Status == core.Optimal, err)
}
