package main

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime/debug"
	"strings"

	"github.com/spf13/cobra"

	"github.com/labrun-opt/labrun/components"
	"github.com/labrun-opt/labrun/core/registry"
	"github.com/labrun-opt/labrun/problems"
)

const version = "0.1.0"

// subcommands holds the commands that register themselves.
var subcommands []func(*components.Catalog) *cobra.Command

func newRootCommand(catalog *components.Catalog) *cobra.Command {
	var flags experimentFlags
	root := &cobra.Command{
		Use:   "labrun EXPERIMENT.toml",
		Short: "Solve nonlinear and semidefinite programs, and compare variants of the solver",
		Long: "labrun solves nonlinear and semidefinite programs with a solver whose parts can be swapped.\n" +
			"Given an experiment file, it runs every variant on every problem and reports.\n" +
			"AMPL, Pyomo and JuMP call it as \"labrun STUB -AMPL\"; \"labrun -=\" lists their options.",
		Example:       "  labrun experiments/quickstart.toml\n  labrun solve theta1.dat-s",
		Version:       versionText(),
		SilenceErrors: true,
		SilenceUsage:  true,
		Args:          checkExperimentArgument,
		RunE:          func(cmd *cobra.Command, args []string) error { return runExperiment(cmd, catalog, flags, args[0]) },
	}
	flags.register(root)
	root.SetVersionTemplate("labrun {{.Version}}\n")
	root.SetFlagErrorFunc(explainFlagError)
	root.AddCommand(newSolveCommand(catalog), newCheckDerivativesCommand(), newComponentsCommand(catalog), newJobCommand(catalog))
	for _, newCommand := range subcommands {
		root.AddCommand(newCommand(catalog))
	}
	return root
}

// checkExperimentArgument tells a mistyped command or a problem file from an experiment.
func checkExperimentArgument(root *cobra.Command, args []string) error {
	if len(args) == 0 {
		return fmt.Errorf("give an experiment file or a command (%s); see \"labrun --help\"", strings.Join(commandNames(root), ", "))
	}
	first := args[0]
	if _, err := os.Stat(first); err != nil && !strings.ContainsAny(first, `./\`) {
		return registry.Unknown("command", first, commandNames(root))
	}
	if problems.Name(first) != strings.TrimSuffix(filepath.Base(first), ".gz") {
		return fmt.Errorf("%s is a problem, not an experiment; try: labrun solve %[1]s", first)
	}
	if len(args) > 1 {
		return fmt.Errorf("give one experiment file, not %d", len(args))
	}
	return nil
}

func commandNames(root *cobra.Command) []string {
	var names []string
	for _, cmd := range root.Commands() {
		if cmd.IsAvailableCommand() {
			names = append(names, cmd.Name())
		}
	}
	return names
}

func explainFlagError(cmd *cobra.Command, err error) error {
	if args := cmd.Flags().Args(); !cmd.HasParent() && len(args) > 0 {
		if mistake := checkExperimentArgument(cmd, args); mistake != nil {
			return mistake // it is why the flag is unknown
		}
	}
	return fmt.Errorf("%w; see \"%s --help\"", err, cmd.CommandPath())
}

// versionText adds the commit if the binary was built in a checkout.
func versionText() string {
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, setting := range info.Settings {
			if setting.Key == "vcs.revision" {
				return fmt.Sprintf("%s (commit %.12s)", version, setting.Value)
			}
		}
	}
	return version
}
