package core

import (
	"errors"
	"math"
	"slices"

	"github.com/labrun-opt/labrun/core/internal/model"
)

// phases is what the primal-dual method knows of its own progress.
type phases struct {
	secondPhase   bool
	previousError float64
	slowSteps     int // in a row
	patience      patience
	fork          *fork // nil until phase 2 begins
}

// fork is the iterate at which phase 1 was left.
type fork struct {
	x       []float64
	w       model.BlockDiag
	penalty float64
}

// choosePhase takes the outcome of a step. It enters phase 2 when phase 1 stalls near
// a solution. Each phase gains digits on problems where the other does not, so if
// phase 2 stalls too, phase 1 goes on from where it was left, until it stalls for good.
func (s *path) choosePhase(outcome error) error {
	stuck := errors.Is(outcome, noStep) || errors.Is(outcome, noDirection)
	if outcome != nil && !stuck {
		return outcome
	}
	worst := s.progress.Errors.Worst()
	if s.slowSteps++; worst > 1e-4 || worst < s.previousError/2 {
		s.slowSteps = 0
	}
	s.previousError = worst
	near := s.best.error < 1e-2
	if outcome == nil && near && s.patience.exhausted(s.best.error, 10) {
		outcome = noProgress
	}
	switch {
	case s.secondPhase && (outcome != nil || worst > 100*s.best.error):
		return s.resumeFirstPhase()
	case s.fork == nil && s.options.SecondPhase && s.model.Order() > 0 && !stuck && near && (outcome != nil || s.slowSteps >= 2 || s.progress.Shift > 0):
		return s.enterSecondPhase()
	}
	return outcome
}

func (s *path) enterSecondPhase() error {
	s.fork = &fork{slices.Clone(s.at.X), s.model.NewBlockDiag(), s.penalty}
	s.fork.w.Copy(s.w)
	s.secondPhase, s.patience = true, patience{}
	s.penalty = max(s.penalty, 1e-3*(1+math.Abs(s.at.F))/s.w.Trace())
	return s.refactor()
}

func (s *path) resumeFirstPhase() error {
	s.secondPhase, s.patience = false, patience{}
	s.at.X, s.w, s.penalty = s.fork.x, s.fork.w, s.fork.penalty
	if err := s.model.Evaluate(s.at); err != nil {
		return err
	}
	return s.refactor()
}

// refactor brings what depends on the iterate up to date.
func (s *path) refactor() error {
	if !s.tFactors.Set(s.penalty, -1, s.at.C) || !s.wFactors.Set(0, 1, s.w) {
		return noStep
	}
	err := s.model.Differentiate(s.at.X)
	s.model.LagrangianGradient(s.w, s.residual)
	return err
}
