package main

import (
	"fmt"
	"os"
	"os/signal"

	"github.com/spf13/cobra"

	"github.com/labrun-opt/labrun/internal/command/bridge"
	"github.com/labrun-opt/labrun/internal/command/version"
)

func newBridgeCommand() *cobra.Command {
	return &cobra.Command{
		Use:    "bridge VERSION",
		Short:  "Solve what comes on standard input, until that ends; the Python package starts this",
		Hidden: true,
		Args:   cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if args[0] != bridge.Version {
				return fmt.Errorf("the Python package is not that of labrun %s", version.Number)
			}
			// Ctrl-C reaches Python too, which knows whether it concerns a solve.
			signal.Notify(make(chan os.Signal, 1), os.Interrupt)
			return bridge.Serve(cmd.Context(), cmd.InOrStdin(), cmd.OutOrStdout())
		},
	}
}
