package main

import (
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/labrun-opt/labrun/components"
)

func visibleCommands() []*cobra.Command {
	root := newRootCommand(components.Builtin())
	return append(slices.DeleteFunc(slices.Clone(root.Commands()), func(cmd *cobra.Command) bool { return cmd.Hidden }), root)
}

func TestEveryCommandHasExamplesThatParse(t *testing.T) {
	for _, cmd := range visibleCommands() {
		if !strings.Contains(cmd.UsageString(), "Examples:\n  ") {
			t.Errorf("%s has no example", cmd.Name())
		}
		for line := range strings.Lines(cmd.Example) {
			if words := strings.Fields(line); words[0] == "labrun" {
				found, rest, err := newRootCommand(components.Builtin()).Find(words[1:])
				if err == nil {
					err = found.ParseFlags(rest)
				}
				if err != nil {
					t.Errorf("%s: %v", line, err)
				}
			}
		}
	}
}

func TestTheManualNamesEveryCommandAndFlag(t *testing.T) {
	page, err := os.ReadFile("../../docs/cli.md")
	if err != nil {
		t.Fatal(err)
	}
	for _, cmd := range visibleCommands() {
		if !strings.Contains(string(page), "`"+cmd.CommandPath()+" ") {
			t.Errorf("docs/cli.md lacks %s", cmd.CommandPath())
		}
		cmd.Flags().VisitAll(func(flag *pflag.Flag) {
			if !flag.Hidden && !strings.Contains(string(page), "--"+flag.Name) {
				t.Errorf("docs/cli.md lacks --%s of %s", flag.Name, cmd.Name())
			}
		})
	}
}

func TestCompletion(t *testing.T) {
	w := newWorkspace(t)
	for line, want := range map[string]string{
		"sol":                       "solve\t",
		"study":                     ":0\n", // files
		"solve example:":            "example:correlation\t",
		"ncm a.csv --preset ":       "paper\n",
		"solve a --set lin":         "linsolve=\n",
		"solve a --set linsolve=":   "linsolve=cg\n",
		"solve a --set stop.":       "stop.tolerance=\n",
		"new-plugin stop a --lang ": "python\n",
	} {
		if got := w.run(strings.Split("__complete "+line, " ")...); got.code != 0 || !strings.Contains(got.stdout, want) {
			t.Errorf("%q: got %+v, want %q", line, got, want)
		}
	}
	for _, shell := range []string{"bash", "zsh", "fish", "powershell"} {
		if got := w.run("completion", shell); got.code != 0 || !strings.Contains(got.stdout, "__complete") {
			t.Errorf("%s: got %+v", shell, got)
		}
	}
}
