// Package run has the stages of a solve, which core.SolveFrom puts in order, and is the host of its attempts.
package run

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/labrun-opt/labrun/core/host"
	"github.com/labrun-opt/labrun/core/host/form"
	"github.com/labrun-opt/labrun/core/internal/defaults"
	"github.com/labrun-opt/labrun/core/internal/guard"
	"github.com/labrun-opt/labrun/core/internal/panics"
	"github.com/labrun-opt/labrun/core/internal/verdict"
	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/core/slot"
	"github.com/labrun-opt/labrun/internal/limits"
)

// Run is one solve. Its points are in the terms of the presolved problem.
type Run struct {
	ctx       context.Context
	scope     *limits.Scope
	subsolve  Solver
	method    slot.Method   // as it was given
	pipe      slot.Pipeline // with guarded components
	wishes    host.Wishes
	shortcuts form.Shortcuts
	log       *log

	given, presolved *problem.Checked
	start            problem.Solution
	origin           []float64 // the start in the terms of the given problem
	hasDomain        bool      // the problem has moved the start into it
	parts            [][]int32
	plain            *form.Model // of the presolved problem; made on demand
	evidence         *verdict.Case

	history
	feasible feasible
	descents descents
	methods  []string

	tolerance  float64 // of the stopping test
	rescaledAt float64 // the error of the point around which the last such attempt was made

	facesAt   int  // the place of facial reduction in the presolve, or -1
	unreduced *Run // what to try if the reduced problem is not solved
}

// Solver is a whole solve, which a method may call on for a subproblem.
type Solver func(ctx context.Context, p problem.Problem, pipe slot.Pipeline, start problem.Solution) (Report, error)

// Report is the outcome of a run with what it took.
type Report struct {
	verdict.Verdict
	Progress slot.Progress
	Methods  []string
	Timings  []guard.Timing
	Idle     []string // the slots whose components had nothing to act on
	Warnings []string
}

// A start is moved this share of a strict bound's size inside it, so that the problem may be called there.
const leastMargin = 1e-12

// New checks the problem, the pipeline and the start, and gives empty slots their defaults.
func New(ctx context.Context, p problem.Problem, pipe slot.Pipeline, start problem.Solution, subsolve Solver) (_ *Run, err error) {
	defer panics.AsError(&err)
	r := &Run{ctx: ctx, scope: limits.New(ctx, limits.ForVerdict), subsolve: subsolve, rescaledAt: math.Inf(1), method: pipe.Method, log: &log{began: time.Now()}, history: history{best: candidate{error: math.Inf(1)}}}
	if shared, ok := p.(problem.Cloner); ok {
		p = shared.Clone()
	}
	if p == nil {
		return nil, errors.New("no problem given")
	}
	if pipe.Method == nil || pipe.Linsolve == nil || pipe.Stop == nil {
		return nil, errors.New("a pipeline needs a Method, a Linsolve and a Stop")
	}
	calls := &counted{p, r.log, r.scope}
	if r.given, err = problem.Check(calls); err != nil {
		return nil, err
	}
	if pipe, err = defaults.Fill(pipe, r.given.Structure); err != nil {
		return nil, err
	}
	r.shortcuts = host.ShortcutsOf(pipe)
	r.facesAt = slices.IndexFunc(pipe.Presolve, defaults.IsFaces)
	r.pipe, r.log.ledger = guard.Wrap(pipe, r.log.record)
	r.log.observers, calls.Problem = r.pipe.Observers, r.log.ledger.Problem(p)
	r.tolerance = toleranceOf(pipe.Stop)
	if start.X == nil {
		start.X = r.given.Start
	}
	if i := slices.IndexFunc(start.X, func(v float64) bool { return !linalg.Finite(v) }); i >= 0 {
		return nil, fmt.Errorf("variable %d starts at %g", i, start.X[i])
	}
	r.presolved, r.start = r.given, start
	if err := r.given.CheckSolution(start); err != nil {
		return nil, err
	}
	err = r.enter(p)
	r.origin = r.inside(r.start).X
	return r, err
}

// Start has the first point chosen, and refuses one at which the method cannot begin.
func (r *Run) Start() (err error) {
	limits.Announce(r.ctx, "setting up")
	r.wishes = host.Wishes{GradientLimit: 100, Retries: 3}
	if method, ok := r.method.(host.Preparer); ok {
		if r.wishes, err = method.Prepare(r.presolved.Structure, r.pipe); err != nil {
			return err
		}
	}
	first, err := r.pipe.Start.Begin(view{r.presolved}, r.inside(r.start))
	if err != nil {
		return err
	}
	r.start = r.withinDomain(r.inside(clone(first)))
	r.best.Solution = problem.Solution{X: r.start.X}
	return r.explainRefusal(r.consider(r.start.X))
}

func (r *Run) inside(s problem.Solution) problem.Solution {
	s.X = r.presolved.Inside(s.X, leastMargin)
	return s
}

// admit evaluates x in the plain model, or says why an attempt cannot begin there.
func (r *Run) admit(x []float64) (*form.Point, error) {
	m, err := r.plainModel()
	if err != nil {
		return nil, err
	}
	return startAt(m, x)
}

func (r *Run) admits(x []float64) bool {
	_, err := r.admit(x)
	return err == nil
}

// plainModel returns the standard form of the presolved problem, without scaling.
func (r *Run) plainModel() (_ *form.Model, err error) {
	if r.plain == nil {
		r.plain, err = r.newModel(r.presolved)
	} else {
		r.plain.SetScales(1, nil)
	}
	return r.plain, err
}

func (r *Run) newModel(p *problem.Checked) (*form.Model, error) {
	if r.wishes.Sparse && p.Class == problem.Linear {
		return form.WithoutBlocks(p)
	}
	return form.NewWith(p, r.parts, r.shortcuts)
}

// Verdict ends the run. The error is that of a component or the problem, and the status is then "error".
func (r *Run) Verdict() (Report, error) {
	limits.Announce(r.ctx, "checking the result")
	if err := r.log.flush(); err != nil {
		r.fail(err)
	}
	r.recallSolution()
	report := Report{Progress: r.log.now(), Methods: r.methods}
	var err error
	r.cause = r.lastCause()
	report.Verdict, err = r.evidence.Decide(r.cause, r.best.Solution)
	if err == nil && r.prefersFeasible(report.Status) {
		report.Verdict, err = r.evidence.Decide(r.cause, r.feasible.Solution)
	}
	if err == nil {
		report.Verdict, err = r.evidence.Confirm(r.ctx, report.Verdict, r.cause)
	}
	report.Timings, report.Warnings = r.log.ledger.Timings(), append(r.log.ledger.Warnings(), r.conesWarning()...)
	if report.Untested != "" {
		report.Warnings = append(report.Warnings, report.Untested)
	}
	for _, t := range report.Timings {
		if t.Calls == 0 {
			report.Idle = append(report.Idle, t.Slot)
		}
	}
	return report, cmp.Or(r.err, err)
}

// clone keeps a component's solution beyond its next call.
func clone(s problem.Solution) problem.Solution {
	s.X, s.Bounds, s.Constraints, s.Blocks = slices.Clone(s.X), slices.Clone(s.Bounds), slices.Clone(s.Constraints), slices.Clone(s.Blocks)
	for k, w := range s.Blocks {
		s.Blocks[k] = problem.BlockMultipliers{Lower: w.Lower.Clone(), Upper: w.Upper.Clone()}
	}
	return s
}
