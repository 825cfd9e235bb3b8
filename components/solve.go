package components

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/labrun-opt/labrun/components/observer"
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

	// Starts is the number of starts: the given one, and then random ones around it
	// that depend only on Seed. The result is the best optimal one, or else the one with
	// the least KKT error. Its counts and seconds are totals, and the context covers all.
	Starts int
	Seed   uint64
	// AfterStart gets the result of each start that ran, and whether it is the best so far.
	AfterStart func(result core.Result, best bool)
}

// Solve selects components for a problem, runs them and returns what ran.
func (c *Catalog) Solve(ctx context.Context, p problem.Problem, config Config, run Run) (Selection, core.Result, error) {
	if run.Starts < 0 {
		return Selection{}, core.Result{}, fmt.Errorf("the number of starts is %d", run.Starts)
	}
	structure, err := p.Structure()
	if err != nil {
		return Selection{}, core.Result{}, err
	}
	plan, err := c.plan(config, p, structure)
	if err != nil {
		return Selection{}, core.Result{}, err
	}
	if run.Log == nil {
		run.Log = io.Discard
	}
	return follow(ctx, plan, p, structure, run)
}

// solve makes one start, with new components.
func (s Selection) solve(ctx context.Context, p problem.Problem, structure problem.Structure, run Run, start problem.Solution) (core.Result, error) {
	pipe, err := s.Pipeline(run.Log)
	if err != nil {
		return core.Result{}, err
	}
	made := pipe.Observers
	pipe.Observers = append(pipe.Observers, run.Observers...)
	for _, o := range pipe.Observers {
		if table, ok := o.(*observer.Table); ok {
			table.SetProblem(structure)
		}
	}
	result, err := core.SolveFrom(ctx, p, pipe, start)
	if unclosed := closeAll(made); unclosed != nil {
		err = errors.Join(err, unclosed)
	}
	return result, err
}

func closeAll(observers []core.Observer) (err error) {
	for _, o := range observers {
		if closer, ok := o.(io.Closer); ok {
			err = errors.Join(err, closer.Close())
		}
	}
	return err
}
