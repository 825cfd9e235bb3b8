package components

import (
	"context"
	"fmt"
	"slices"

	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/problem"
)

// Well-conditioned problems take some hundreds to a few thousand conjugate gradient
// iterations in all, so a smaller budget would mostly be wasted.
const leastBudget = 2000

// plan lists the selections to try in turn, until one gives a verdict. If the method is
// open and a direct solve would be dear, conjugate gradients go first. Only a trial tells
// whether they converge, so they get half the estimated work of the direct solve.
func (c *Catalog) plan(config Config, p problem.Problem, s problem.Structure) ([]Selection, error) {
	asked, err := c.Select(config, s)
	if err != nil {
		return nil, err
	}
	if err := asked.checkEqualities(s); err != nil {
		return nil, err
	}
	cost, err := estimate(p, s)
	if err != nil {
		return nil, err
	}
	refusal, budget := cost.refusal(!asked.isIterative()), cost.directInProducts()/2
	if budget < leastBudget && refusal == nil || !c.leavesRoomForCG(config, s) {
		return []Selection{asked}, refusal
	}
	if err := cost.refusal(false); err != nil {
		return nil, err
	}
	config.Settings = append(slices.Clip(config.Settings),
		Setting{Slot: core.MethodSlot.Name, Value: core.MultiplierSpec.Name}, Setting{Slot: core.LinsolveSlot.Name, Value: "cg"})
	if refusal != nil {
		trial, err := c.Select(config, s)
		return []Selection{trial}, err
	}
	config.Settings = append(config.Settings, Setting{Slot: core.MethodSlot.Name, Option: "max_linear", Value: int64(min(budget, 1e9))})
	trial, err := c.Select(config, s)
	return []Selection{trial, asked}, err
}

// leavesRoomForCG reports whether conjugate gradients apply, and the user has settled
// neither the method nor the linear solver.
func (c *Catalog) leavesRoomForCG(config Config, s problem.Structure) bool {
	d, err := c.draft(config, s.IsLinearSDP())
	settles := func(set Setting) bool {
		return set.Slot == core.LinsolveSlot.Name || set.Slot == core.MethodSlot.Name && set.Option != ""
	}
	return err == nil && len(d.chosen[core.MethodSlot.Name]) > 1 && !slices.ContainsFunc(config.Settings, settles) &&
		s.Class != problem.Nonlinear && !slices.ContainsFunc(s.G, problem.Bound.IsEquality)
}

// definiteSolvers are the built-in linear solvers that take no constraint rows.
var definiteSolvers = []string{"cholesky", "cg", "hybrid"}

// checkEqualities refuses before the run what the linear solver would refuse at the first step.
func (s Selection) checkEqualities(structure problem.Structure) error {
	for _, part := range s.Parts {
		if part.Slot.Name == core.LinsolveSlot.Name && slices.Contains(definiteSolvers, part.Spec.Name) && slices.ContainsFunc(structure.G, problem.Bound.IsEquality) {
			return fmt.Errorf("%s needs a positive definite system, but equalities make this one indefinite; use ldlt or auto", part.Spec.Name)
		}
	}
	return nil
}

func (s Selection) isIterative() bool {
	return slices.ContainsFunc(s.Parts, func(part Part) bool { return part.Spec.Iterative })
}

// follow makes the starts of a run, and returns the selection that ran last.
func follow(ctx context.Context, plan []Selection, p problem.Problem, s problem.Structure, run Run) (Selection, core.Result, error) {
	result, err := multistart(ctx, s, run, func(start problem.Solution) (core.Result, error) {
		trial, err := plan[0].solve(ctx, p, s, run, start)
		if len(plan) == 1 || err != nil || isFinal(trial) {
			return trial, err
		}
		plan = plan[1:]
		result, err := plan[0].solve(ctx, p, s, run, start)
		return afterTrial(trial, result), err
	})
	return plan[0], result, err
}

// isFinal reports whether another method is not worth trying after a result.
func isFinal(result core.Result) bool {
	return !slices.Contains([]core.Status{core.Inaccurate, core.Stalled, core.IterationLimit}, result.Status)
}

// afterTrial counts a trial that failed as a retry, and keeps its point if the run was cut off
// before a better one was found.
func afterTrial(trial, result core.Result) core.Result {
	if (result.Status == core.TimeLimit || result.Status == core.Failed) && trial.KKTError < result.KKTError {
		result.Solution, result.Objective, result.Errors, result.KKTError = trial.Solution, trial.Objective, trial.Errors, trial.KKTError
	}
	result.OuterIterations += trial.OuterIterations
	result.NewtonSteps += trial.NewtonSteps
	result.Retries += trial.Retries + 1
	result.Seconds += trial.Seconds
	return result
}
