package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/labrun-opt/labrun/components"
	"github.com/labrun-opt/labrun/core/registry"
	"github.com/labrun-opt/labrun/internal/command/version"
	"github.com/labrun-opt/labrun/problems"
)

func newRootCommand(catalog *components.Catalog) *cobra.Command {
	var flags experimentFlags
	root := &cobra.Command{
		Use:   "labrun EXPERIMENT.toml",
		Short: "Solve nonlinear and semidefinite programs, and compare variants of the solver",
		Long: "labrun solves nonlinear and semidefinite programs with a solver whose parts can be swapped.\n" +
			"Given an experiment file, it runs every variant on every problem and reports.\n" +
			"AMPL, Pyomo and JuMP call it as \"labrun STUB -AMPL\"; \"labrun -=\" lists their options.",
		Example:       "  labrun solve example:correlation\n  labrun init study.toml\n  labrun study.toml --jobs 4\n  labrun study.toml --slurm",
		Version:       version.Full(),
		SilenceErrors: true,
		SilenceUsage:  true,
		Args:          checkExperimentArgument,
		RunE:          func(cmd *cobra.Command, args []string) error { return runExperiment(cmd, catalog, flags, args[0]) },
	}
	flags.register(root)
	root.SetVersionTemplate("labrun {{.Version}}\n")
	root.SetFlagErrorFunc(explainFlagError)
	root.AddCommand(
		newSolveCommand(catalog), newNCMCommand(catalog), newTrussCommand(catalog), newSOFCommand(catalog),
		newExportCommand(), newEvaluateCommand(), newCheckDerivativesCommand(), newMATLABCommand(),
		newInitCommand(), newTuneCommand(catalog), newReportCommand(), newDiffCommand(), newVerifyCommand(), newBundleCommand(), newFetchCommand(),
		newComponentsCommand(catalog), newNewPluginCommand(catalog), newCheckCommand(),
		newJobCommand(catalog), newTaskCommand(), newBridgeCommand(),
	)
	addCompletions(root, catalog)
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

// arguments wants one argument for each description.
func arguments(wanted ...string) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if len(args) != len(wanted) {
			return fmt.Errorf("%s takes %s, but got %d arguments; see \"%s --help\"", cmd.Name(), strings.Join(wanted, " and "), len(args), cmd.CommandPath())
		}
		return nil
	}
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
