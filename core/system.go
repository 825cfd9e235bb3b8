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
	run *run
	// The last nonzero shifts that worked, as a place to start.
	lastRelative, lastAbsolute float64
}

// Apply lets a long iterative solve be cancelled.
func (s *newtonSystem) Apply(v []float64) ([]float64, error) {
	if err := contextEnding(s.run.ctx); err != nil {
		return nil, err
	}
	if err := wrongLength("the vector given to Apply", len(v), s.run.model.N); err != nil {
		return nil, err
	}
	return s.System.Apply(v)
}

const (
	leastRelativeShift, mostRelativeShift = 1e-14, 1e-6
	leastAbsoluteShift, mostAbsoluteShift = 1e-6, 1e20
)

// factor factors the matrix, shifted as little as it takes to make it positive definite.
// In a convex problem only rounding can spoil that, and a shift relative to the
// diagonal mends it without drowning the small rows, so that is tried first.
func (s *newtonSystem) factor(relativeFirst bool) error {
	if ok, err := s.try(Shift{}); ok || err != nil {
		return err
	}
	for t := max(leastRelativeShift, s.lastRelative/10); relativeFirst && t <= mostRelativeShift; t *= 10 {
		if ok, err := s.try(Shift{Relative: t}); ok || err != nil {
			s.lastRelative = t
			return err
		}
	}
	for delta := max(leastAbsoluteShift, s.lastAbsolute/2); delta <= mostAbsoluteShift; delta *= 2 {
		if ok, err := s.try(Shift{Primal: delta}); ok || err != nil {
			s.lastAbsolute = delta
			return err
		}
	}
	return noDirection
}

func (s *newtonSystem) try(shift Shift) (bool, error) {
	if err := contextEnding(s.run.ctx); err != nil {
		return false, err
	}
	shift.N = s.run.model.N
	s.run.progress.Shift = shift.Primal + shift.Relative
	inertia, err := s.run.pipe.Linsolve.Factor(s, shift)
	return err == nil && inertia.Descends(shift), inSlot(LinsolveSlot.Name, err)
}

// descend returns the solution d of H·d = -gradient.
func (s *newtonSystem) descend(gradient []float64, tolerance float64) ([]float64, error) {
	solution, err := s.run.pipe.Linsolve.Solve(s, gradient, tolerance)
	if err == nil {
		err = wrongLength("the solution", len(solution.X), len(gradient))
	}
	if err != nil {
		return nil, inSlot(LinsolveSlot.Name, err)
	}
	s.run.progress.LinearIterations += solution.Iterations
	if !(linalg.NormInf(solution.X) <= math.MaxFloat64) {
		return nil, noDirection
	}
	d := slices.Clone(solution.X)
	linalg.Scale(-1, d)
	return d, nil
}
