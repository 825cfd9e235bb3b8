package components

import (
	"context"
	"errors"
	"io"
	"os"

	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/problem"
)

// Solve solves a problem with a preset, such as "auto", and any settings of the form
// SLOT=NAME or SLOT.OPTION=VALUE. It prints nothing unless "observers=table" is among
// them; that goes to standard error. Result and error are those of core.Solve.
func Solve(ctx context.Context, p problem.Problem, preset string, settings ...string) (core.Result, error) {
	parsed, err := ParseSettings(settings)
	if err != nil {
		return core.Result{}, err
	}
	_, result, err := Builtin().Solve(ctx, p, Config{preset, parsed}, Run{Log: os.Stderr})
	return result, err
}

// Run is what belongs to one solve and not to a configuration. Each field may be left out.
type Run struct {
	Start     problem.Solution
	Log       io.Writer       // where the configured observers print
	Observers []core.Observer // more observers, which the caller closes
}

// Solve selects components for a problem, runs them and returns what ran.
func (c *Catalog) Solve(ctx context.Context, p problem.Problem, config Config, run Run) (Selection, core.Result, error) {
	structure, err := p.Structure()
	if err != nil {
		return Selection{}, core.Result{}, err
	}
	selection, err := c.Select(config, structure)
	if err != nil {
		return Selection{}, core.Result{}, err
	}
	if run.Log == nil {
		run.Log = io.Discard
	}
	pipe, err := selection.Pipeline(run.Log)
	if err != nil {
		return Selection{}, core.Result{}, err
	}
	made := pipe.Observers
	pipe.Observers = append(pipe.Observers, run.Observers...)
	result, err := core.SolveFrom(ctx, p, pipe, run.Start)
	for _, o := range made {
		if closer, ok := o.(io.Closer); ok {
			err = errors.Join(err, closer.Close())
		}
	}
	return selection, result, err
}
