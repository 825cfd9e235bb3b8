package core

import (
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/labrun-opt/labrun/core/internal/balance"
	"github.com/labrun-opt/labrun/core/problem"
)

// Method is an outer loop: a *MultiplierMethod or a *PrimalDual.
type Method interface {
	// check reports whether the method can run with this problem and pipeline.
	check(problem.Structure, Pipeline) error
	// solve runs until it has an error to return; an *ending is the usual one.
	solve(r *run, start problem.Solution) error
}

// Solve solves a problem from its own start. When ctx ends it returns the best point
// so far. An error with the status Failed arose during the run, and the result then
// holds the best point too; an error with no status means that nothing was run.
func Solve(ctx context.Context, p problem.Problem, pipe Pipeline) (Result, error) {
	return SolveFrom(ctx, p, pipe, problem.Solution{})
}

// SolveFrom is Solve from a given point, and from its multipliers if it has any.
func SolveFrom(ctx context.Context, p problem.Problem, pipe Pipeline, start problem.Solution) (Result, error) {
	began := time.Now()
	if shared, ok := p.(problem.Cloner); ok {
		p = shared.Clone()
	}
	source, err := problem.Check(p)
	if err != nil {
		return Result{}, err
	}
	if start.X == nil {
		start.X = source.Start
	}
	if err := errors.Join(checkStart(source, start), pipe.check(source.Structure)); err != nil {
		return Result{}, err
	}
	margin := coldMargin
	if start.HasMultipliers() {
		margin = warmMargin
	}
	start.X = source.Inside(start.X, margin)
	ref, err := newReferee(source, start.X, balance.Find)
	if err != nil {
		return Result{}, err
	}
	start = ref.units.Balanced(start)
	r, err := newRun(ctx, ref, pipe, start.X, began)
	if err != nil {
		return Result{}, err
	}
	r.model.Collect()
	cause := r.solve(start)
	r.system = nil
	r.model.Collect()
	result, err := r.judge(cause)
	result.Seconds = time.Since(began).Seconds()
	return result, err
}

func checkStart(source *problem.Checked, start problem.Solution) error {
	for i, v := range start.X {
		if math.IsNaN(v - v) {
			return fmt.Errorf("variable %d starts at %g", i, v)
		}
	}
	return source.CheckSolution(start)
}

func (pipe Pipeline) check(s problem.Structure) error {
	if pipe.Method == nil || pipe.Linsolve == nil || pipe.Stop == nil {
		return errors.New("a pipeline needs a Method, a Linsolve and a Stop")
	}
	return pipe.Method.check(s, pipe)
}

// solve runs the method. A ray proves nothing about an infeasible problem, so once
// there is one, the method runs again in search of a feasible point.
func (r *run) solve(start problem.Solution) error {
	err := r.findVacantRay()
	if err == nil {
		err = r.pipe.Method.solve(r, start)
	}
	if errors.Is(err, foundRay) {
		r.model.DropObjective()
		r.best.forget()
		err = r.pipe.Method.solve(r, problem.Solution{X: start.X})
	}
	if observed := r.flush(); observed != nil {
		return observed
	}
	return err
}
