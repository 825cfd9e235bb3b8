package core

import (
	"math"
	"slices"

	"github.com/labrun-opt/labrun/core/internal/model"
	"github.com/labrun-opt/labrun/core/linalg"
)

// newtonSystem joins the model's Newton matrix to the pipeline's linear solver.
type newtonSystem struct {
	*model.System
	run      *run
	factored bool // the last factorisation can be solved with
}

func (s *newtonSystem) order() int { return s.run.model.N + s.run.model.Equalities() }

// Apply lets a long iterative solve be cancelled.
func (s *newtonSystem) Apply(v []float64) ([]float64, error) {
	if err := contextEnding(s.run.ctx); err != nil {
		return nil, err
	}
	if err := wrongLength("the vector given to Apply", len(v), s.order()); err != nil {
		return nil, err
	}
	return s.System.Apply(v)
}

func (s *newtonSystem) factor(shift Shift) (Inertia, error) {
	if err := contextEnding(s.run.ctx); err != nil {
		return Inertia{}, err
	}
	shift.N, shift.M = s.run.model.N, s.run.model.Equalities()
	s.run.progress.Shift = shift.Primal + shift.Relative
	inertia, err := s.run.pipe.Linsolve.Factor(s, shift)
	s.factored = err == nil && inertia.Descends(shift)
	return inertia, inSlot(LinsolveSlot.Name, err)
}

// solve returns the solution of matrix·d = -residual, in storage of its own.
func (s *newtonSystem) solve(residual []float64, tolerance float64) (LinearSolution, error) {
	if !s.factored {
		return LinearSolution{}, noDirection
	}
	rhs := slices.Clone(residual)
	s.run.model.ZeroFixed(rhs)
	linalg.Scale(-1, rhs)
	solution, err := s.run.pipe.Linsolve.Solve(s, rhs, tolerance)
	if err == nil {
		err = wrongLength("the solution", len(solution.X), len(rhs))
	}
	if err != nil {
		return LinearSolution{}, inSlot(LinsolveSlot.Name, err)
	}
	s.run.progress.LinearIterations += solution.Iterations
	if !(linalg.NormInf(solution.X) <= math.MaxFloat64) {
		return LinearSolution{}, noDirection
	}
	solution.X = slices.Clone(solution.X)
	s.run.model.ZeroFixed(solution.X)
	return solution, nil
}

// descend is solve for callers that need only the direction.
func (s *newtonSystem) descend(residual []float64, tolerance float64) ([]float64, error) {
	solution, err := s.solve(residual, tolerance)
	return solution.X, err
}
