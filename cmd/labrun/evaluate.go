package main

import (
	"errors"
	"fmt"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/internal/command/evaluate"
	"github.com/labrun-opt/labrun/internal/command/solve"
	"github.com/labrun-opt/labrun/internal/lab/runner"
	"github.com/labrun-opt/labrun/internal/lab/store"
)

func newEvaluateCommand() *cobra.Command {
	var source problemFlags
	cmd := &cobra.Command{
		Use:   "evaluate FILE",
		Short: "Give a solver in another program the functions of a problem",
		Long: "Describe a problem in a line of JSON, and answer each {\"x\": [...]} on the standard input with the values and\n" +
			"derivatives there. FILE is a problem, or the job.json of a run, which a baseline gets as {job}.",
		Example: "  labrun evaluate example:nsdp/noll",
		Args:    oneProblemFile,
		RunE: func(cmd *cobra.Command, args []string) (err error) {
			var p problem.Problem
			var running solve.Plugins
			defer running.Close()
			switch {
			case filepath.Base(args[0]) != store.JobFile:
				p, _, err = source.open(cmd, nil, args)
			case len(source.options)+len(source.params) > 0:
				err = errors.New("a job has the options of its problem, so give none")
			default:
				p, err = runner.OpenProblem(cmd.Context(), args[0], &running)
			}
			if err != nil {
				return err
			}
			if err := evaluate.Serve(p, cmd.InOrStdin(), cmd.OutOrStdout()); err != nil {
				return fmt.Errorf("%s: %w", args[0], err)
			}
			return nil
		},
	}
	source.registerOptions(cmd)
	return cmd
}
