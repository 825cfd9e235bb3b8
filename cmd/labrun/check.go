package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/labrun-opt/labrun/components/check"
	"github.com/labrun-opt/labrun/core/registry"
	"github.com/labrun-opt/labrun/internal/command/record"
	"github.com/labrun-opt/labrun/plugins"
)

type checkFlags struct {
	settings  []string
	timeLimit time.Duration
	json      bool
}

func newCheckCommand() *cobra.Command {
	var f checkFlags
	cmd := &cobra.Command{
		Use:   "check PLUGIN",
		Short: "Test a plugin's components against the contracts of their slots",
		Long: "Test each component and problem of a plugin, and say what is wrong in mathematical terms.\n" +
			"The exit code is 0 if all pass, perhaps with warnings, 1 if one fails and 2 if the plugin cannot be started.",
		Example: "  labrun check ./my-search\n  labrun check plugin.py --set penalty.join=-0.5",
		Args:    arguments("a plugin"),
		RunE:    func(cmd *cobra.Command, args []string) error { return f.run(cmd, args[0]) },
	}
	cmd.Flags().StringArrayVar(&f.settings, "set", nil, "check with `SLOT.OPTION=VALUE` in place of the default; may be repeated")
	cmd.Flags().DurationVar(&f.timeLimit, "time-limit", 5*time.Minute, "fail a component whose check takes longer than this `TIME`")
	cmd.Flags().BoolVar(&f.json, "json", false, "print one JSON object")
	return cmd
}

func (f checkFlags) run(cmd *cobra.Command, path string) error {
	if f.timeLimit <= 0 {
		return errors.New("--time-limit must be positive")
	}
	plugin, err := plugins.Open(cmd.Context(), path)
	if err != nil {
		return err
	}
	defer plugin.Close()
	specs := slices.Concat(plugin.Specs(), plugin.Problems())
	options, err := optionsOf(specs, f.settings)
	if err != nil {
		return err
	}
	var reports []check.Report
	var text strings.Builder
	passed := true
	for i, spec := range specs {
		ctx, cancel := context.WithTimeout(cmd.Context(), f.timeLimit)
		report := check.Component(ctx, spec, options[i])
		cancel()
		reports, passed = append(reports, report), passed && report.Passed()
		report.Findings = slices.Clone(report.Findings)
		for k := range report.Findings {
			report.Findings[k].Detail = withoutPluginOutput(report.Findings[k].Detail)
		}
		text.WriteString(lines(report.String()))
	}
	if f.json {
		err = record.Write(cmd.OutOrStdout(), map[string]any{"passed": passed, "components": reports})
	} else {
		_, err = fmt.Fprint(cmd.OutOrStdout(), &text)
	}
	return ending(passed, err)
}

// optionsOf gives each setting to the specs of its slot that have the option.
func optionsOf(specs []registry.Spec, settings []string) ([]map[string]any, error) {
	options := make([]map[string]any, len(specs))
	for i := range options {
		options[i] = map[string]any{}
	}
	for _, setting := range settings {
		key, text, _ := strings.Cut(setting, "=")
		var known []string
		for i, spec := range specs {
			for _, option := range spec.Options {
				if known = append(known, spec.Slot+"."+option.Name); key != known[len(known)-1] {
					continue
				}
				var err error
				if options[i][option.Name], err = option.Parse(text); err != nil {
					return nil, fmt.Errorf("--set %s: %w", setting, err)
				}
			}
		}
		if !slices.Contains(known, key) {
			return nil, fmt.Errorf("--set %s: %w", setting, registry.Unknown("option", key, known))
		}
	}
	return options, nil
}
