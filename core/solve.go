package core

import (
	"context"
	"time"

	"github.com/labrun-opt/labrun/core/internal/defaults"
	"github.com/labrun-opt/labrun/core/internal/run"
	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/core/registry"
)

// Solve solves a problem from its own start. When ctx ends it returns the best point
// so far, within about a second or a tenth of the time until then; docs/limits.md has the details. An error
// with the status Failed arose during the run, and the result then holds the best point too; an error with no status means that nothing
// was run, as when the problem does not fit in memory. A panic counts as an error.
//
// The pipeline needs a Method, a Linsolve, a Stop and what its method asks for. An empty slot
// among those of DefaultSpecs gets its default; for no presolve at all, give an empty list that is not nil.
func Solve(ctx context.Context, p problem.Problem, pipe Pipeline) (Result, error) {
	return SolveFrom(ctx, p, pipe, problem.Solution{})
}

// SolveFrom is Solve from a given point, and from its multipliers if it has any.
func SolveFrom(ctx context.Context, p problem.Problem, pipe Pipeline, start problem.Solution) (Result, error) {
	began := time.Now()
	report, err := solve(ctx, p, pipe, start)
	if report.Status == "" {
		return Result{}, err
	}
	result := newResult(report, time.Since(began))
	result.Solution = result.Solution.Whole(largestWhole(result.Solution, pipe.Factored))
	return result, err
}

func solve(ctx context.Context, p problem.Problem, pipe Pipeline, start problem.Solution) (run.Report, error) {
	r, err := run.New(ctx, p, pipe, start, solve)
	if err != nil {
		return run.Report{}, err
	}
	return r.Protect(func() (run.Report, error) {
		report, err := stages(r)
		if err != nil {
			return report, err
		}
		return r.OrUnreduced(report, stages)
	})
}

// stages is the straight line of a solve:
//
//	presolve → start → { scaling → method → recovery } → verdict on the user's problem
func stages(r *run.Run) (run.Report, error) {
	if err := r.Presolve(); err != nil {
		return run.Report{}, err
	}
	if err := r.Start(); err != nil {
		return run.Report{}, err
	}
	for retry := r.Recover(); retry.Again; retry = r.Recover() {
		r.Attempt(retry)
	}
	return r.Verdict()
}

// DefaultSpecs lists the components that empty slots of a pipeline stand for. Of those
// of one slot, the first that takes the problem is its default; those of the presolve all are.
func DefaultSpecs() []registry.Spec { return defaults.Specs() }
