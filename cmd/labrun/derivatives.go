package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/labrun-opt/labrun/core/problem/derivatives"
	"github.com/labrun-opt/labrun/problems"
)

func newCheckDerivativesCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "check-derivatives FILE",
		Short: "Compare a problem's derivatives with finite differences",
		Long: "Compare a problem's first and second derivatives with finite differences, at a point near its start.\n" +
			"The exit code is 0 if they agree, 1 if they do not and 2 for bad input.",
		Args: oneProblemFile,
		RunE: func(cmd *cobra.Command, args []string) error { return checkDerivatives(cmd, args[0]) },
	}
}

func checkDerivatives(cmd *cobra.Command, path string) error {
	p, err := problems.Open(path)
	if err != nil {
		return err
	}
	report, err := derivatives.Check(cmd.Context(), p, nil)
	if err != nil {
		return fmt.Errorf("cannot check %s: %w", path, err)
	}
	if _, err := fmt.Fprintln(cmd.OutOrStdout(), report); err != nil || len(report.Mismatches) > 0 {
		return unsuccessful{err}
	}
	return nil
}
