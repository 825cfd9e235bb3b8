package main

import (
	"cmp"
	"errors"

	"github.com/spf13/cobra"

	"github.com/labrun-opt/labrun/internal/lab/bundle"
)

type bundleFlags struct {
	out, experiment string
	with            []string
}

func newBundleCommand() *cobra.Command {
	var flags bundleFlags
	cmd := &cobra.Command{
		Use:   "bundle DIR",
		Short: "Pack a results folder with all that is needed to verify and repeat it",
		Long: "Pack the runs and the report in DIR into one archive, with the experiment, its problems, data, references,\n" +
			"plugins and starts, and labrun itself. Unpacked anywhere, it passes \"labrun verify\" and can be run again.",
		Example: "  labrun bundle results/study\n  labrun bundle results/study --out supplement.zip --with my-plugin",
		Args:    arguments("a results folder"),
		RunE:    func(cmd *cobra.Command, args []string) error { return runBundle(cmd, flags, args[0]) },
	}
	cmd.Flags().StringVar(&flags.out, "out", "", "write `FILE`, which ends in .tar.gz, .tgz or .zip (default: EXPERIMENT.tar.gz)")
	cmd.Flags().StringArrayVar(&flags.with, "with", nil, "also pack the file or folder `PATH`, such as a plugin's source or data; may be repeated")
	cmd.Flags().StringVar(&flags.experiment, "experiment", "", experimentUsage)
	return cmd
}

func runBundle(cmd *cobra.Command, flags bundleFlags, dir string) error {
	source, err := bundle.Open(dir, flags.experiment)
	self, unknown := thisLabrun()
	if err = errors.Join(err, unknown); err != nil {
		return err
	}
	archive := cmp.Or(flags.out, source.Name()+".tar.gz")
	ctx := interruptible(cmd.Context())
	notes, err := source.Write(ctx, self, archive, flags.with)
	if err != nil && ctx.Err() != nil {
		return unsuccessful{err}
	} else if err != nil {
		return err
	}
	for _, text := range append(notes, "wrote "+archive) {
		note(cmd, "%s", text)
	}
	return nil
}
