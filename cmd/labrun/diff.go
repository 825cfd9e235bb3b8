package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/labrun-opt/labrun/internal/lab/report"
	"github.com/labrun-opt/labrun/internal/lab/store"
)

func newDiffCommand() *cobra.Command {
	var tolerances report.Tolerances
	cmd := &cobra.Command{
		Use:   "diff BEFORE AFTER",
		Short: "List what got better or worse between two results folders",
		Long: "Compare the runs in two results folders that have the same variant, problem and seed.\n" +
			"The exit code is 1 if any got worse: in its outcome, its objective, its Newton steps or its time.",
		Example: "  labrun diff results/main results/branch\n  labrun diff results/main results/branch --time-factor 0 --steps-factor 1.25",
		Args:    arguments("an earlier results folder", "a later one"),
		RunE:    func(cmd *cobra.Command, args []string) error { return runDiff(cmd, tolerances, args[0], args[1]) },
	}
	cmd.Flags().Float64Var(&tolerances.Time, "time-factor", 1.5, "report a time that changed by more than the factor `F`; 0 ignores times")
	cmd.Flags().Float64Var(&tolerances.Steps, "steps-factor", 1.1, "report Newton steps that changed by more than the factor `F`; 0 ignores them")
	return cmd
}

func runDiff(cmd *cobra.Command, tolerances report.Tolerances, first, second string) error {
	valid := func(factor float64) bool { return factor == 0 || factor >= 1 }
	if !valid(tolerances.Time) || !valid(tolerances.Steps) {
		return errors.New("--time-factor and --steps-factor must be 0 or at least 1")
	}
	before, err := store.Load(first)
	if err != nil {
		return err
	}
	after, err := store.Load(second)
	if err != nil {
		return err
	}
	difference, err := report.Diff(before, after, tolerances)
	if err != nil {
		return err
	}
	_, err = fmt.Fprint(cmd.OutOrStdout(), difference)
	return ending(difference.Regressions() == 0, err)
}
