package host

import (
	"slices"

	"github.com/labrun-opt/labrun/core/host/form"
	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/slot"
)

// System joins the Newton matrix to the run's linear solver.
type System struct {
	*form.System
	host     *Direct
	factored bool // the last factorisation can be solved with
	lowRank
}

// NewSystem returns a system that is yet to be Set. A host comes with one.
func NewSystem(h *Direct) *System {
	return &System{System: h.Model.NewSystem(h.Components.Hessian, h.Progress), host: h}
}

// Apply lets a long iterative solve be cancelled.
func (s *System) Apply(v []float64) ([]float64, error) {
	if err := s.host.Err(); err != nil {
		return nil, err
	}
	return s.System.Apply(v)
}

// Factor prepares to solve with the shifted matrix. It fills in the N and M of the shift.
func (s *System) Factor(shift slot.Shift) (slot.Inertia, error) {
	h := s.host
	if err := h.Err(); err != nil {
		return slot.Inertia{}, err
	}
	shift.N, shift.M = h.Model.N, h.Model.Equalities()
	h.Progress.Shift = shift.Primal + shift.Relative
	h.Progress.Factorisations++
	inertia, err := s.factor(shift)
	s.factored = err == nil && inertia.Descends(shift)
	return inertia, err
}

// Descends reports whether the last Factor gave a matrix to solve with.
func (s *System) Descends() bool { return s.factored }

// Solve returns the solution of matrix·d = -residual, in storage of its own, or slot.ErrNoDirection.
func (s *System) Solve(residual []float64, tolerance float64) (slot.LinearSolution, error) {
	h := s.host
	if err := s.CheckLength("the residual", residual); err != nil {
		return slot.LinearSolution{}, err
	}
	if !s.factored {
		return slot.LinearSolution{}, slot.ErrNoDirection
	}
	rhs := slices.Clone(residual)
	h.Model.ZeroFixed(rhs)
	linalg.Scale(-1, rhs)
	solution, err := s.solve(rhs, tolerance)
	if err != nil {
		return slot.LinearSolution{}, err
	}
	h.Progress.LinearIterations += solution.Iterations
	if !linalg.Finite(solution.X...) {
		return slot.LinearSolution{}, slot.ErrNoDirection
	}
	solution.X = slices.Clone(solution.X)
	h.Model.ZeroFixed(solution.X)
	return solution, nil
}

// Descend is Solve for callers that need only the direction.
func (s *System) Descend(residual []float64, tolerance float64) ([]float64, error) {
	solution, err := s.Solve(residual, tolerance)
	return solution.X, err
}
