package main

import (
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/labrun-opt/labrun/components"
	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/problems"
)

func newSolveCommand(catalog *components.Catalog) *cobra.Command {
	var flags solverFlags
	cmd := &cobra.Command{
		Use:   "solve FILE",
		Short: "Solve one problem",
		Long: "Solve one problem, gzipped or not. Ctrl-C returns and saves the best point so far.\n" +
			"The exit code is 0 if the status is optimal, 1 for any other status and 2 for bad input.",
		Example: "  labrun solve theta1.dat-s --solution theta1.sol\n" +
			"  labrun solve theta1.dat-s --set linsolve=cg --set stop.tolerance=1e-5 --json\n" +
			"  labrun solve model.nl --starts 20 --seed 7",
		Args: oneProblemFile,
		RunE: func(cmd *cobra.Command, args []string) error { return solveFile(cmd, catalog, &flags, args[0]) },
	}
	flags.register(cmd, catalog)
	return cmd
}

func oneProblemFile(cmd *cobra.Command, args []string) error {
	if len(args) != 1 {
		return fmt.Errorf("%s takes one problem file, not %d; see \"%s --help\"", cmd.Name(), len(args), cmd.CommandPath())
	}
	return nil
}

func solveFile(cmd *cobra.Command, catalog *components.Catalog, flags *solverFlags, path string) error {
	request, err := flags.apply(cmd, catalog)
	if err != nil {
		return err
	}
	if err := request.CheckOutputs(path); err != nil {
		return err
	}
	p, err := problems.Open(path)
	if err != nil {
		return err
	}
	outcome, err := request.Solve(interruptible(cmd.Context()), catalog, p)
	if outcome.Status == "" {
		return fmt.Errorf("cannot solve %s: %w", path, err)
	}
	if flags.json {
		err = errors.Join(err, outcome.Write(cmd.OutOrStdout()))
	} else {
		_, unprinted := io.WriteString(cmd.OutOrStdout(), outcome.Summary())
		err = errors.Join(err, unprinted)
	}
	if err != nil || outcome.Status != core.Optimal {
		return unsuccessful{err}
	}
	return nil
}
