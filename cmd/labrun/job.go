package main

import (
	"os"

	"github.com/spf13/cobra"

	"github.com/labrun-opt/labrun/components"
	"github.com/labrun-opt/labrun/internal/command/version"
	"github.com/labrun-opt/labrun/internal/lab/runner"
)

func newJobCommand(catalog *components.Catalog) *cobra.Command {
	return &cobra.Command{
		Use:    runner.JobCommand + " STEP JOB.json",
		Short:  "Do one step of a run; labrun starts this itself",
		Hidden: true,
		Args:   cobra.ExactArgs(2),
		RunE: func(cmd *cobra.Command, args []string) error {
			err := runner.RunStep(cmd.Context(), catalog, args[0], args[1], cmd.OutOrStdout())
			if runner.IsDiskFull(err) {
				os.Exit(runner.ExitCannotStore)
			}
			return err
		},
	}
}

func newTaskCommand() *cobra.Command {
	return &cobra.Command{
		Use:    runner.TaskCommand + " DIR INDEX",
		Short:  "Make the runs of one task of a job array; Slurm starts this",
		Hidden: true,
		Args:   cobra.ExactArgs(2),
		RunE: func(cmd *cobra.Command, args []string) error {
			self, err := thisLabrun()
			if err != nil {
				return err
			}
			return runner.RunTask(interruptible(cmd.Context()), self, args[0], args[1])
		},
	}
}

func thisLabrun() (runner.Labrun, error) {
	path, err := os.Executable()
	return runner.Labrun{Path: path, Version: version.Full()}, err
}
