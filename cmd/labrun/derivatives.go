package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/labrun-opt/labrun/components"
	"github.com/labrun-opt/labrun/core/problem/derivatives"
)

func newCheckDerivativesCommand() *cobra.Command {
	var plugins pluginFlag
	var source problemFlags
	cmd := &cobra.Command{
		Use:   "check-derivatives FILE",
		Short: "Compare a problem's derivatives with finite differences",
		Long: "Compare a problem's first and second derivatives with finite differences, at a point near its start.\n" +
			"The exit code is 0 if they agree, 1 if they do not and 2 for bad input.",
		Example: "  labrun check-derivatives model.nl\n  labrun check-derivatives --plugin beam.py --problem beam",
		Args:    source.checkArguments,
		RunE:    func(cmd *cobra.Command, args []string) error { return checkDerivatives(cmd, &plugins, &source, args) },
	}
	plugins.register(cmd)
	source.register(cmd)
	return cmd
}

func checkDerivatives(cmd *cobra.Command, plugins *pluginFlag, source *problemFlags, args []string) error {
	if err := plugins.load(cmd, components.Builtin()); err != nil {
		return err
	}
	p, name, err := source.open(cmd, plugins, args)
	if err != nil {
		return err
	}
	report, err := derivatives.Check(cmd.Context(), p, nil)
	if err != nil {
		return fmt.Errorf("cannot check %s: %w", name, err)
	}
	_, err = fmt.Fprintln(cmd.OutOrStdout(), report)
	return ending(len(report.Mismatches) == 0, err)
}
