package run

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/labrun-opt/labrun/core/host"
	"github.com/labrun-opt/labrun/core/host/form"
	"github.com/labrun-opt/labrun/core/internal/panics"
	"github.com/labrun-opt/labrun/core/internal/seal"
	"github.com/labrun-opt/labrun/core/internal/verdict"
	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/core/slot"
	"github.com/labrun-opt/labrun/internal/limits"
)

// attempt is the host.Keeper of one run of the method.
type attempt struct {
	seal.Seal
	*log
	run       *Run
	direct    host.Direct
	inquiry   *verdict.Inquiry
	halt      verdict.Cause // why the method was last told to stop
	retry     slot.Retry
	growth    multiplierGrowth
	converged bool // some point was a solution by the method's own errors
	before    int  // the steps of the run when it began

	start problem.Solution // in the terms of the model's problem

	// best gives the best point of the run in the terms of the presolved problem, if it is of this attempt.
	best func() (problem.Solution, error)
	w    *form.BlockDiag // holds its multipliers if they were offered in standard form
}

// attempt scales the problem, runs the method, and takes its best point back to the units of the run.
func (r *Run) attempt(retry slot.Retry) {
	a := &attempt{log: r.log, run: r, retry: retry, before: r.log.progress.Steps}
	start, err := a.prepare()
	if err != nil {
		r.fail(err)
		return
	}
	method := r.pipe.Method
	if retry.Method != "" {
		method = r.pipe.Alternatives[retry.Method]
	}
	a.progress.Method = cmp.Or(retry.Method, r.pipe.MethodName)
	if !slices.Contains(r.methods, retry.Method) {
		r.methods = append(r.methods, retry.Method)
	}
	end, err := a.runMethod(method, start)
	if end == slot.OutOfIterations || errors.Is(err, verdict.ErrOutOfSteps) {
		a.inquiry.DropProof() // more iterations might have overturned it
	}
	m := a.direct.Model
	r.cause, r.err = verdict.CauseOf(end, err, a.halt)
	r.last = slot.Outcome{Ending: end, Matrices: m.PenalizedBlocks > 0}
	a.direct.System = nil
	m.Collect()
	if a.best == nil {
		return
	}
	if r.best.Solution, err = a.best(); err == nil && r.cause.IsOpen() && !r.evidence.HasRay() {
		err = r.verifyBest()
	}
	if err != nil && r.err == nil {
		r.fail(err)
	}
}

// prepare builds the host in the units that the scaling chooses, and returns the start in them.
func (a *attempt) prepare() (start slot.Attempt, err error) {
	r, retry := a.run, a.retry
	from, limit := retry.Start, r.wishes.GradientLimit
	if len(from.X) == 0 {
		from = r.start
	}
	if retry.Remedy.Blind {
		limit = 0
	}
	m, units, err := r.scaledModel(from, limit, retry.Rescale)
	if err != nil {
		return start, err
	}
	if r.evidence.IgnoresObjective() {
		m.DropObjective()
	}
	from = units.Balanced(from)
	if retry.Rescale && m.IsAffine() { // a convex problem is better solved from inside its cones
		from = problem.Solution{X: from.X}
	}
	a.start, start = from, slot.Attempt{X: from.X, Remedy: retry.Remedy}
	if w, warm := m.Multipliers(from); warm {
		start.Multipliers = (*slot.Parts)(&w)
	}
	a.direct = host.Direct{Model: m, Components: r.pipe, Progress: &a.progress, Keeper: a}
	a.direct.System = host.NewSystem(&a.direct)
	if r.attempts == 0 {
		a.w = new(m.NewBlockDiag())
		a.keep(start.X, *a.w)
	}
	if a.inquiry, err = r.evidence.Watch(m, units, start.X); err == nil {
		_, err = a.StartAt(start.X)
	}
	return start, err
}

func (a *attempt) runMethod(method slot.Method, start slot.Attempt) (_ slot.Ending, err error) {
	defer panics.AsError(&err)
	if a.inquiry.IsContradicted() {
		a.halt = verdict.Contradicted
		return slot.Stopped, nil
	}
	if found, err := a.haltFor(a.inquiry.FindVacantRay()); found || err != nil {
		return slot.Stopped, err
	}
	a.direct.Model.Collect()
	limits.Announce(a.run.ctx, "iterating")
	defer a.run.scope.Allow(a.run.scope.Allow(limits.None))
	return method.Run(newPlainHost(a, start.X), start)
}

// allowVerdict lets the judge finish what the method has asked of it, as the verdict builds on that. It returns what to Allow afterwards.
func (a *attempt) allowVerdict() limits.Patience { return a.run.scope.Allow(limits.ForVerdict) }

func (a *attempt) Err() error {
	if a.retry.MaxSteps > 0 && a.progress.Steps-a.before >= a.retry.MaxSteps {
		return verdict.ErrOutOfSteps
	}
	return verdict.Interruption(a.run.ctx)
}

func (a *attempt) Scales() problem.Scales { return a.inquiry.Scales }
func (a *attempt) EndIteration() error    { return a.flush() }
func (a *attempt) BestError() float64     { return a.run.best.error }

func (a *attempt) StartAt(x []float64) (*form.Point, error) {
	p, err := startAt(a.direct.Model, x)
	if err == nil {
		a.progress.Objective = p.F / a.direct.Model.Scale()
	}
	return p, err
}

func startAt(m *form.Model, x []float64) (*form.Point, error) {
	p := m.NewPoint()
	copy(p.X, x)
	if err := m.Evaluate(p); err != nil {
		return nil, err
	}
	if name := m.Outside(p); name != "" {
		return nil, fmt.Errorf("the start is not strictly inside the strict bound of %s", name)
	}
	name := m.Undefined(p)
	if name == "" {
		if err := m.Differentiate(p.X); err != nil {
			return nil, err
		}
		name = m.UndefinedDerivative()
	}
	if name != "" {
		return nil, fmt.Errorf("%s is not finite at the start", name)
	}
	return p, nil
}

func (a *attempt) Describe(p *form.Point, at form.Measure) { a.describe(p.F, at) }

func (a *attempt) describe(f float64, at form.Measure) {
	now, m := &a.progress, a.direct.Model
	now.Objective, now.Errors, now.GradientScale = f/m.Scale(), at.Errors, m.GradientScale()
	now.Gradient, now.Violation, now.Slackness = at.Gradient, at.Violation, at.Slackness
}

func (a *attempt) Examine(p *form.Point, w form.BlockDiag, residual, d []float64) (bool, error) {
	defer a.run.scope.Allow(a.allowVerdict())
	return a.haltFor(a.inquiry.Examine(p, w, residual, d))
}

func (a *attempt) Suspect(p *form.Point, w form.BlockDiag) (bool, error) {
	defer a.run.scope.Allow(a.allowVerdict())
	return a.haltFor(a.inquiry.Suspect(p, w))
}

func (a *attempt) haltFor(cause verdict.Cause, err error) (bool, error) {
	if cause == (verdict.Cause{}) || err != nil {
		return false, err
	}
	a.halt = cause
	return true, nil
}
