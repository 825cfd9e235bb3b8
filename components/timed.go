package components

import (
	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/problem"
)

// timed charges the calls of a component to its account.
type timed[T any] struct {
	*account
	inner T
}

// time wraps a component that has its slot's type. The method is the solver itself, and is not timed.
func (w *stopwatch) time(part Part, component any) any {
	if part.Slot.Name == core.MethodSlot.Name {
		return component
	}
	switch a := w.open(part.Slot.Name, part.Spec.Name, component); part.Slot.Name {
	case core.PenaltySlot.Name:
		return timedPenalty{a, component.(core.ScalarPenalty)}
	case core.MatrixPenaltySlot.Name:
		return timedMatrixPenalty{a, component.(core.MatrixPenalty)}
	case core.MultiplierSlot.Name:
		return timedMultiplier{a, component.(core.MultiplierUpdate)}
	case core.RestrictionSlot.Name:
		return timedRestriction{a, component.(core.Restriction)}
	case core.NewtonSlot.Name:
		return timedNewton{a, component.(core.NewtonStep)}
	case core.LinsolveSlot.Name:
		return timedLinsolve{a, component.(core.LinearSolver)}
	case core.LinesearchSlot.Name:
		return timedLinesearch{a, component.(core.LineSearch)}
	case core.ScheduleSlot.Name:
		return timedSchedule{a, component.(core.Schedule)}
	case core.StopSlot.Name:
		return timedStop{a, component.(core.StoppingTest)}
	case core.ObserverSlot.Name:
		return timedObserver{a, component.(core.Observer)}
	}
	return component
}

type timedPenalty timed[core.ScalarPenalty]

func (t timedPenalty) Eval(args []float64) (core.Phi, error) {
	defer t.leave(t.enter())
	return t.inner.Eval(args)
}

type timedMatrixPenalty timed[core.MatrixPenalty]

func (t timedMatrixPenalty) Expand(blocks []core.Penalized, order int, phi core.ScalarPenalty) ([]core.Expansion, error) {
	defer t.leave(t.enter())
	return t.inner.Expand(blocks, order, phi)
}

type timedMultiplier timed[core.MultiplierUpdate]

func (t timedMultiplier) Update(old, estimate core.Multipliers, at core.Progress) (core.Multipliers, error) {
	defer t.leave(t.enter())
	return t.inner.Update(old, estimate, at)
}

type timedRestriction timed[core.Restriction]

func (t timedRestriction) Restrict(old, next core.Multipliers) (core.Multipliers, error) {
	defer t.leave(t.enter())
	return t.inner.Restrict(old, next)
}

type timedNewton timed[core.NewtonStep]

func (t timedNewton) Step(sub core.Subproblem, at core.Progress) (core.StepResult, error) {
	defer t.leave(t.enter())
	return t.inner.Step(untimedSubproblem{untimedSystem{t.account, sub}, sub}, at)
}

type timedLinsolve timed[core.LinearSolver]

func (t timedLinsolve) Factor(sys core.System, shift core.Shift) (core.Inertia, error) {
	defer t.leave(t.enter())
	return t.inner.Factor(untimedSystem{t.account, sys}, shift)
}

func (t timedLinsolve) Solve(sys core.System, rhs []float64, tol float64) (core.LinearSolution, error) {
	defer t.leave(t.enter())
	return t.inner.Solve(untimedSystem{t.account, sys}, rhs, tol)
}

type timedLinesearch timed[core.LineSearch]

func (t timedLinesearch) Search(line core.Line, start core.Trial, at core.Progress) (float64, error) {
	defer t.leave(t.enter())
	return t.inner.Search(untimedLine{t.account, line}, start, at)
}

type timedSchedule timed[core.Schedule]

func (t timedSchedule) Next(at core.Progress) (core.Plan, error) {
	defer t.leave(t.enter())
	return t.inner.Next(at)
}

type timedStop timed[core.StoppingTest]

func (t timedStop) Stop(at core.Progress) (bool, error) {
	defer t.leave(t.enter())
	return t.inner.Stop(at)
}

type timedObserver timed[core.Observer]

func (t timedObserver) Observe(events []core.Progress) error {
	defer t.leave(t.enter())
	return t.inner.Observe(events)
}

type timedProblem timed[problem.Problem]

func (t timedProblem) Structure() (problem.Structure, error) { return t.inner.Structure() }

func (t timedProblem) Values(x []float64) (problem.Values, error) {
	defer t.leave(t.enter())
	return t.inner.Values(x)
}

func (t timedProblem) Gradients(x []float64) (problem.Gradients, error) {
	defer t.leave(t.enter())
	return t.inner.Gradients(x)
}

func (t timedProblem) Hessian(x []float64, w problem.Weights) ([]float64, error) {
	defer t.leave(t.enter())
	return t.inner.Hessian(x, w)
}
