package main

import (
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/labrun-opt/labrun/components"
	"github.com/labrun-opt/labrun/internal/runner"
)

const jobCommand = "job"

func newJobCommand(catalog *components.Catalog) *cobra.Command {
	return &cobra.Command{
		Use:    jobCommand + " JOB.json",
		Short:  "Make one run of an experiment; labrun starts this itself",
		Hidden: true,
		Args:   cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			// One Ctrl-C arrives twice, from the terminal and from the runner, so a second must not kill.
			ctx, stop := signal.NotifyContext(cmd.Context(), os.Interrupt, syscall.SIGTERM)
			defer stop()
			if err := runner.Execute(ctx, catalog, args[0], cmd.OutOrStdout()); err != nil {
				return unsuccessful{err}
			}
			return nil
		},
	}
}
