package components

import (
	"context"
	"os"

	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/problem"
)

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
