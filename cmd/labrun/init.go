package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/labrun-opt/labrun/internal/command/scaffold"
	"github.com/labrun-opt/labrun/internal/text/safetext"
)

func newInitCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "init [FILE.toml]",
		Short:   "Write a starter experiment",
		Long:    "Write an experiment that runs as it is, to experiment.toml or the given file. Nothing is overwritten.",
		Example: "  labrun init\n  labrun init studies/searches.toml",
		Args:    cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			path := append(args, "experiment.toml")[0]
			if err := scaffold.Experiment(path); err != nil {
				return err
			}
			_, err := fmt.Fprintf(cmd.OutOrStdout(), "Edit it, or run it as it is: labrun %s\n", safetext.Line(path))
			return err
		},
	}
}
