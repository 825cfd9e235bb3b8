package main

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/labrun-opt/labrun/internal/lab/bundle"
	"github.com/labrun-opt/labrun/internal/lab/runner"
	"github.com/labrun-opt/labrun/internal/text/safetext"
)

const experimentUsage = "the experiment's `FILE`, if it has moved apart from the results"

func newVerifyCommand() *cobra.Command {
	var experiment string
	var checks runner.Checks
	cmd := &cobra.Command{
		Use:   "verify DIR",
		Short: "Check a results folder or an unpacked bundle, and judge its points again",
		Long: "Check that the files of every run and of its problem are unchanged, that summary.csv agrees with the runs, and that\n" +
			"each saved point earns its objective, error and status. Nothing in DIR is changed. The exit code is 1 if there is a fault.\n" +
			"Without --plugins or --repeat it runs no program that DIR holds or names.",
		Example: "  labrun verify results/study\n  labrun verify study --repeat",
		Args:    arguments("a results folder or an unpacked bundle"),
		RunE:    func(cmd *cobra.Command, args []string) error { return runVerify(cmd, args[0], experiment, checks) },
	}
	cmd.Flags().BoolVar(&checks.Plugins, "plugins", false, "run the plugins that state problems, to judge the runs on those too")
	cmd.Flags().BoolVar(&checks.Repeat, "repeat", false, "also make each run again, with its plugins or baseline, and compare its status, steps and objective")
	cmd.Flags().StringVar(&experiment, "experiment", "", experimentUsage)
	return cmd
}

func runVerify(cmd *cobra.Command, dir, experiment string, checks runner.Checks) error {
	source, err := bundle.Open(dir, experiment)
	self, unknown := thisLabrun()
	if err = errors.Join(err, unknown); err != nil {
		return err
	}
	faults := 0
	checked, err := source.Verify(interruptible(cmd.Context()), self, checks, func(fault error) {
		faults++
		first, _, _ := strings.Cut(fault.Error(), "\n")
		_, _ = fmt.Fprintln(cmd.OutOrStdout(), "fault:", safetext.Line(first)) // the last line shows a failure
	})
	if err == nil {
		_, err = fmt.Fprintf(cmd.OutOrStdout(), "%s\nfaults: %d\n", strings.Join(checked, "\n"), faults)
	}
	return ending(faults == 0, err)
}
