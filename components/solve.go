package components

import (
	"context"
	"errors"
	"fmt"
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
	Timings   *Timings        // the time in each component is added to it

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
	if w, ok := p.(waiter); ok {
		w.SetContext(ctx)
		defer w.SetContext(context.Background())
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

// waiter is a component or problem in another process, whose calls a context must bound.
type waiter interface{ SetContext(context.Context) }

// structureUser is an observer that wants to know the problem.
type structureUser interface{ SetProblem(problem.Structure) }

// remoteProblem is a problem of a plugin. No other is timed.
type remoteProblem interface {
	remote
	Name() string
}

// solve makes one start, with new components.
func (s Selection) solve(ctx context.Context, p problem.Problem, structure problem.Structure, run Run, start problem.Solution) (core.Result, error) {
	made, err := s.create(run.Log)
	if err != nil {
		return core.Result{}, err
	}
	introduce := func(component any) {
		if w, ok := component.(waiter); ok {
			w.SetContext(ctx)
		}
		if user, ok := component.(structureUser); ok {
			user.SetProblem(structure)
		}
	}
	var pipe core.Pipeline
	var watch stopwatch
	for i, part := range s.Parts {
		introduce(made[i])
		part.Slot.fill(&pipe, watch.time(part, made[i]))
	}
	for _, o := range run.Observers {
		introduce(o)
		pipe.Observers = append(pipe.Observers, o)
	}
	if r, ok := p.(remoteProblem); ok {
		p = timedProblem{watch.open("problem", r.Name(), r), p}
	}
	result, err := core.SolveFrom(ctx, p, pipe, start)
	watch.addTo(run.Timings)
	if result.Status == core.Failed && ctx.Err() != nil && errors.Is(err, ctx.Err()) {
		result.Status = core.TimeLimit // a plugin was cut off, and may have been merely slow
	}
	if unclosed := closeAll(made); unclosed != nil {
		err = errors.Join(err, unclosed)
	}
	return result, err
}
