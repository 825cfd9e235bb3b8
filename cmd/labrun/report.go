package main

import (
	"errors"
	"fmt"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/labrun-opt/labrun/internal/lab/report"
	"github.com/labrun-opt/labrun/internal/lab/store"
)

func newReportCommand() *cobra.Command {
	var options report.Options
	cmd := &cobra.Command{
		Use:   "report DIR",
		Short: "Rebuild the tables, figures and page of a results folder",
		Long: "Rebuild summary.csv, report.html, tables/ and figures/ from the runs stored in DIR, and print a summary.\n" +
			"Nothing is solved again. It may be used while the experiment is still running.",
		Example: "  labrun report results/quickstart\n" +
			"  labrun report results/peers --reference csdp --shift 10s\n" +
			"  labrun report results/grid --variant paper --variant 'cg*' --curves 'theta*'",
		Args: arguments("a results folder"),
		RunE: func(cmd *cobra.Command, args []string) error { return runReport(cmd, options, args[0]) },
	}
	cmd.Flags().StringVar(&options.Reference, "reference", "", "pair the other variants with `VARIANT` (default: the first)")
	cmd.Flags().StringArrayVar(&options.Variants, "variant", nil, "compare only the variants or grids that match `PATTERN`; may be repeated")
	cmd.Flags().StringArrayVar(&options.Costs, "cost", nil,
		"compare by `NAME` first: time, net_time, cpu_time, steps, a counter or a recorded number; may be repeated")
	cmd.Flags().DurationVar(&options.Shift, "shift", report.DefaultShift, "shift the geometric mean of times by this much")
	cmd.Flags().StringArrayVar(&options.Curves, "curves", nil,
		fmt.Sprintf("draw a convergence figure for the problems that match `PATTERN`; may be repeated (default: all, if at most %d)", report.MostCurves))
	cmd.Flags().StringArrayVar(&options.Plots, "plot", nil, "also draw `NAME` for those problems: objective, a counter or a recorded number; may be repeated")
	return cmd
}

func runReport(cmd *cobra.Command, options report.Options, dir string) error {
	if options.Shift <= 0 {
		return errors.New("--shift must be above 0")
	}
	results, err := store.Load(dir)
	if err != nil {
		return err
	}
	switch err := report.Write(results, cmd.OutOrStdout(), options); {
	case errors.As(err, new(report.BadOption)):
		return err
	case err != nil:
		return unsuccessful{err}
	}
	note(cmd, "wrote %s", filepath.Join(dir, report.PageFile))
	return nil
}
