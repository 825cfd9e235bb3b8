package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/labrun-opt/labrun/internal/command/scaffold"
	"github.com/labrun-opt/labrun/internal/text/safetext"
)

func newMATLABCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "matlab DIR",
		Short: "Write the functions for MATLAB, Octave and YALMIP",
		Long: "Write labrun_solve.m, and penbmim.m, through which YALMIP uses labrun as its solver penbmi.\n" +
			"Files that this command wrote earlier are renewed, and no other is overwritten.",
		Example:           "  labrun matlab labrun-matlab",
		Args:              arguments("a folder"),
		ValidArgsFunction: cobra.FixedCompletions(nil, cobra.ShellCompDirectiveFilterDirs),
		RunE: func(cmd *cobra.Command, args []string) error {
			folder, err := filepath.Abs(args[0])
			if err != nil {
				return err
			}
			program, _ := os.Executable() // without it, the functions look on PATH
			if err := scaffold.MATLAB(folder, program); err != nil {
				return err
			}
			_, err = fmt.Fprintf(cmd.OutOrStdout(), "In MATLAB or Octave, run:\n  addpath('%s')\n  help labrun_solve\n",
				safetext.Line(strings.ReplaceAll(folder, "'", "''")))
			return err
		},
	}
}
