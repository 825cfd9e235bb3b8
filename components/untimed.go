package components

import (
	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/linalg"
)

// The callbacks are the solver's work, so a component's account stops while they run.

type untimedLine timed[core.Line]

func (t untimedLine) At(length float64, slope bool) (core.Trial, error) {
	defer t.leave(t.pause())
	return t.inner.At(length, slope)
}

func (t untimedLine) Limit() (float64, error) {
	defer t.leave(t.pause())
	return t.inner.Limit()
}

func (t untimedLine) Correct(length float64) (core.Trial, error) {
	defer t.leave(t.pause())
	return t.inner.Correct(length)
}

type untimedSystem timed[core.System]

func (t untimedSystem) Matrix() (linalg.Sym, error) {
	defer t.leave(t.pause())
	return t.inner.Matrix()
}

func (t untimedSystem) Bordered() (linalg.Sym, error) {
	defer t.leave(t.pause())
	return t.inner.Bordered()
}

func (t untimedSystem) Diagonal() ([]float64, error) {
	defer t.leave(t.pause())
	return t.inner.Diagonal()
}

func (t untimedSystem) Apply(v []float64) ([]float64, error) {
	defer t.leave(t.pause())
	return t.inner.Apply(v)
}

type untimedSubproblem struct {
	untimedSystem
	inner core.Subproblem
}

func (t untimedSubproblem) State() (core.State, error) {
	defer t.leave(t.pause())
	return t.inner.State()
}

func (t untimedSubproblem) Weigh(w core.Weights) error {
	defer t.leave(t.pause())
	return t.inner.Weigh(w)
}

func (t untimedSubproblem) Factor(shift core.Shift) (core.Inertia, error) {
	defer t.leave(t.pause())
	return t.inner.Factor(shift)
}

func (t untimedSubproblem) Solve(residual []float64) (core.LinearSolution, error) {
	defer t.leave(t.pause())
	return t.inner.Solve(residual)
}

func (t untimedSubproblem) Tangent(d []float64) (core.Tangent, error) {
	defer t.leave(t.pause())
	return t.inner.Tangent(d)
}

func (t untimedSubproblem) Limit(d []float64) (float64, error) {
	defer t.leave(t.pause())
	return t.inner.Limit(d)
}

func (t untimedSubproblem) Search(d []float64) (float64, error) {
	defer t.leave(t.pause())
	return t.inner.Search(d)
}

func (t untimedSubproblem) Try(d []float64) (core.Trial, error) {
	defer t.leave(t.pause())
	return t.inner.Try(d)
}

func (t untimedSubproblem) Move(d []float64) (bool, error) {
	defer t.leave(t.pause())
	return t.inner.Move(d)
}
