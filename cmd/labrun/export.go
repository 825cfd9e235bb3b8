package main

import (
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/internal/command/solve"
	"github.com/labrun-opt/labrun/problems/sdpa"
	"github.com/labrun-opt/labrun/problems/textfile"
)

func newExportCommand() *cobra.Command {
	var source problemFlags
	cmd := &cobra.Command{
		Use:     "export FILE OUT.dat-s",
		Short:   "Write a linear problem in SDPA's format, for other solvers",
		Long:    "Write a linear problem with the same variables as a sparse SDPA file. An equality becomes two inequalities.",
		Example: "  labrun export example:gallery/theta theta.dat-s --param n=7",
		Args:    arguments("a problem", "the file to write"),
		RunE:    func(cmd *cobra.Command, args []string) error { return export(cmd, &source, args[0], args[1]) },
	}
	source.registerOptions(cmd)
	return cmd
}

func export(cmd *cobra.Command, source *problemFlags, path, out string) error {
	if err := solve.CheckExport(source.files([]string{path}), out); err != nil {
		return err
	}
	p, _, err := source.open(cmd, nil, []string{path})
	if err != nil {
		return err
	}
	checked, err := problem.Check(p)
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	sdp, offset, err := sdpa.Convert(checked)
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return textfile.Write(out, func(w io.Writer) error {
		if checked.Maximize || offset != 0 {
			remark := fmt.Sprintf("the original objective is %g times this one, plus %g", checked.Sense(), offset)
			note(cmd, "%s: %s", out, remark)
			if _, err := fmt.Fprintln(w, "*", remark); err != nil {
				return err
			}
		}
		return sdpa.Write(w, sdp)
	})
}
