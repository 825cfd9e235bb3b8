// Command labrun solves nonlinear and semidefinite programs and compares variants of its solver.
// docs/cli.md describes it.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"slices"
	"strings"
	"syscall"

	"github.com/labrun-opt/labrun/components"
	"github.com/labrun-opt/labrun/internal/command/amplsolver"
	"github.com/labrun-opt/labrun/internal/limits"
	"github.com/labrun-opt/labrun/internal/text/safetext"
)

const (
	exitUnsuccessful = 1
	exitBadInput     = 2
)

// unsuccessful ends a command that ran but did not get what was wanted. Every other
// error stands for bad input. A nil cause means that the output has said it all.
type unsuccessful struct{ cause error }

func (u unsuccessful) Error() string {
	if u.cause == nil {
		return ""
	}
	return u.cause.Error()
}

// ending is what a command returns once it has run.
func ending(succeeded bool, err error) error {
	if err != nil || !succeeded {
		return unsuccessful{err}
	}
	return nil
}

func main() {
	limits.Impose(0, "")
	err := execute(components.Builtin(), os.Args[1:])
	if err == nil {
		return
	}
	for line := range strings.Lines(withoutPluginOutput(err.Error())) {
		fmt.Fprintln(os.Stderr, "labrun:", safetext.Line(strings.TrimSuffix(line, "\n")))
	}
	if errors.As(err, new(unsuccessful)) {
		os.Exit(exitUnsuccessful)
	}
	os.Exit(exitBadInput)
}

// execute keeps the arguments of the AMPL protocol from cobra, which cannot parse them.
func execute(catalog *components.Catalog, args []string) error {
	root := newRootCommand(catalog)
	switch {
	case len(args) >= 2 && args[1] == amplFlag:
		return answerAMPL(context.Background(), catalog, args[0], args[2:], os.Stdout)
	case slices.Contains(args, amplFlag):
		return fmt.Errorf("%s must come right after the stub: labrun STUB %[1]s [KEY=VALUE ...]", amplFlag)
	case slices.Equal(args, []string{"-="}):
		return amplsolver.ListOptions(os.Stdout, catalog)
	case slices.Equal(args, []string{"-?"}):
		args = []string{"--help"}
	}
	root.SetArgs(args)
	return root.Execute()
}

// interruptible returns a context that ends at the first Ctrl-C. A second one ends the process.
func interruptible(ctx context.Context) context.Context {
	ctx, stop := signal.NotifyContext(ctx, os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop)
	return ctx
}
