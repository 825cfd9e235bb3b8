package main

import (
	"github.com/spf13/cobra"

	"github.com/labrun-opt/labrun/components"
)

func newRootCommand(catalog *components.Catalog) *cobra.Command {
	root := &cobra.Command{Use: "labrun", SilenceErrors: true, SilenceUsage: true}
	root.AddCommand(newSolveCommand(catalog))
	return root
}
