package main

import (
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/labrun-opt/labrun/components"
	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/internal/record"
	"github.com/labrun-opt/labrun/internal/safetext"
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
			"  labrun solve theta1.dat-s --set linsolve=cg --set stop.tolerance=1e-5 --json",
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) != 1 {
				return fmt.Errorf("solve takes one problem file, not %d; see \"labrun solve --help\"", len(args))
			}
			return nil
		},
		RunE: func(cmd *cobra.Command, args []string) error { return solveFile(cmd, catalog, &flags, args[0]) },
	}
	flags.register(cmd, catalog)
	return cmd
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
	outcome, err := request.Run(interruptible(cmd.Context()), catalog, p)
	if outcome.Status == "" {
		return fmt.Errorf("cannot solve %s: %w", path, err)
	}
	if flags.json {
		err = errors.Join(err, outcome.Write(cmd.OutOrStdout()))
	} else {
		err = errors.Join(err, printOutcome(cmd.OutOrStdout(), outcome))
	}
	if err != nil || outcome.Status != core.Optimal {
		return unsuccessful{err}
	}
	return nil
}

func printOutcome(w io.Writer, r record.Record) error {
	_, err := fmt.Fprintf(w, "status     %s (%s)\nobjective  %.10g\nkkt error  %.2e\nmethod     %s: %d outer iterations, %d Newton steps, %.3f s\n",
		r.Status, safetext.Line(r.Message), r.Objective, r.KKTError, r.Method, r.OuterIterations, r.NewtonSteps, r.Seconds)
	return err
}
