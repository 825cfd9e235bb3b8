package components

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/internal/limits"
)

// Solve solves a problem with a preset, such as "auto", and any settings of the form
// SLOT=NAME or SLOT.OPTION=VALUE. It prints nothing unless "observers=table" is among
// them; that goes to standard error. Result and error are those of core.Solve.
func Solve(ctx context.Context, p problem.Problem, preset string, settings ...string) (core.Result, error) {
	return SolveFrom(ctx, p, problem.Solution{}, preset, settings...)
}

// SolveFrom is Solve from a given point. If start has multipliers too, as the Solution
// of an earlier result does, the start is warm. The problem may have changed since, as
// long as its sizes have not. start is not modified.
func SolveFrom(ctx context.Context, p problem.Problem, start problem.Solution, preset string, settings ...string) (core.Result, error) {
	parsed, err := ParseSettings(settings)
	if err != nil {
		return core.Result{}, err
	}
	_, result, err := Builtin().Solve(ctx, p, Config{preset, parsed}, Run{Start: start, Log: os.Stderr})
	return result, err
}

// Run is what belongs to one solve and not to a configuration. Each field may be left out.
type Run struct {
	Start     problem.Solution
	Log       io.Writer       // where the configured observers print
	Observers []core.Observer // more observers, which the caller closes
	Timings   *Timings        // the time in each component is added to it
	Factored  bool            // as in core.Pipeline

	// Starts is the number of starts: the given one, and then random ones around it
	// that depend only on Seed. The result is the best optimal one, or else the best feasible
	// one, or else the one with the least KKT error. Its counts and seconds are totals, and the context covers all.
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
	ctx, release := limits.Begin(ctx, 0)
	defer release()
	if w, ok := p.(waiter); ok {
		w.SetContext(ctx)
		defer w.SetContext(context.Background())
	}
	structure, err := p.Structure()
	if err != nil {
		return Selection{}, core.Result{}, err
	}
	selections, err := c.plan(ctx, config, p, structure)
	if err != nil {
		return Selection{}, core.Result{}, err
	}
	if run.Log == nil {
		run.Log = io.Discard
	}
	ran, result, err := follow(ctx, selections, p, structure, run)
	result.Warnings = append(result.Warnings, c.idleWarnings(config, structure, ran, result.Idle)...)
	return ran, result, err
}

// idleWarnings names each component that the user set but that was never called, so that nobody credits it with the result.
// Setting it may still have decided the method.
func (c *Catalog) idleWarnings(config Config, s problem.Structure, ran Selection, idle []string) (warnings []string) {
	isIdle := func(set Setting) bool { return set.Slot != core.ObserverSlot.Name && slices.Contains(idle, set.Slot) }
	if !slices.ContainsFunc(config.Settings, isIdle) {
		return nil
	}
	effect := ""
	with, noWith := c.Select(config, s)
	without, noWithout := c.Select(Config{config.Preset, slices.DeleteFunc(slices.Clone(config.Settings), isIdle)}, s)
	if noWith == nil && noWithout == nil && with.Method != without.Method {
		effect = fmt.Sprintf(", but setting it made auto choose %s over %s", with.Method, without.Method)
	}
	for _, part := range ran.Parts {
		if slices.ContainsFunc(config.Settings, func(set Setting) bool { return set.Slot == part.Slot.Name && isIdle(set) }) {
			warnings = append(warnings, fmt.Sprintf("%s = %s had nothing to act on%s", part.Slot.Name, part.Spec.Name, effect))
		}
	}
	return warnings
}

// waiter is a component or problem in another process, whose calls a context must bound.
type waiter interface{ SetContext(context.Context) }

// structureUser is an observer that wants to know the problem.
type structureUser interface{ SetProblem(problem.Structure) }

// solve makes one start, with new components.
func (s Selection) solve(ctx context.Context, p problem.Problem, structure problem.Structure, run Run, start problem.Solution) (core.Result, error) {
	pipe, made, err := s.create(run.Log)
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
	for _, component := range made {
		introduce(component)
	}
	for _, o := range run.Observers {
		introduce(o)
		pipe.Observers = append(pipe.Observers, o)
	}
	pipe.Factored = run.Factored
	result, err := core.SolveFrom(ctx, p, pipe, start)
	if own := slices.Index(result.Methods, ""); own >= 0 {
		result.Methods[own] = s.Method
	}
	if run.Timings != nil {
		s.addTimings(run.Timings, result.Timings, p)
	}
	if result.Status == core.Failed && ctx.Err() != nil && errors.Is(err, ctx.Err()) {
		result.Status = core.TimeLimit // a plugin was cut off, and may have been merely slow
	}
	if unclosed := closeAll(made); unclosed != nil {
		err = errors.Join(err, unclosed)
	}
	return result, err
}
