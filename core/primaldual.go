package core

import (
	"errors"

	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/core/registry"
)

// PrimalDual is the predictor-corrector method for affine constraints. It keeps the
// multiplier W as an iterate of its own, and updates it and the penalty P in every
// Newton step, on the equations
//
//	∇f + adj(W) + J'v = 0,   h = 0,   T·W = P·U + κ·I,   where T = P·I - A(x) and U is the current W.
//
// Phase 1 drives P and κ to zero, and is in effect an infeasible interior-point
// method with the HKM direction. Phase 2 takes over if that stalls: it is the
// multiplier method proper, with a fixed P that keeps the Newton matrix solvable.
type PrimalDual struct {
	MaxSteps       int     `toml:"max_steps" range:"[1,inf)" doc:"Limit on Newton steps."`
	SecondPhase    bool    `toml:"second_phase" doc:"Go on with a fixed penalty when the interior-point phase stalls."`
	SolveTolerance float64 `toml:"solve_tolerance" range:"(0,1)" doc:"Relative residual asked of an iterative linear solver."`
}

// PrimalDualSpec registers PrimalDual.
var PrimalDualSpec = registry.Define(MethodSlot, "primal-dual",
	"Predictor-corrector steps on x, the multipliers and the penalty together; its first phase is in effect an interior-point method. For affine constraints and a linear or convex quadratic objective.",
	func() Method { return &PrimalDual{MaxSteps: 100, SecondPhase: true, SolveTolerance: 1e-8} })

// PrimalDualApplies returns nil if PrimalDual can solve such a problem, or else the reason.
func PrimalDualApplies(s problem.Structure) error {
	if s.Class == problem.Nonlinear {
		return errors.New("the primal-dual method needs affine constraints and a linear or convex quadratic objective")
	}
	if s.HasStrictBounds() {
		return errors.New("the primal-dual method cannot keep to strict bounds")
	}
	return nil
}

func (*PrimalDual) check(s problem.Structure, _ Pipeline) error { return PrimalDualApplies(s) }

func (method *PrimalDual) solve(r *run, start problem.Solution) error {
	s, err := newPath(r, method, start)
	if err != nil {
		return err
	}
	for range method.MaxSteps {
		r.beginOuter()
		if err := s.choosePhase(s.step()); err != nil {
			return err
		}
	}
	return outOfIterations
}

func (s *path) step() error {
	if err := s.factor(); err != nil {
		return err
	}

	// The predictor aims straight at the solution. How far it gets sets the centring.
	if err := s.predict(); err != nil {
		return err
	}
	a, b := s.stepsToBoundary(1, predictorAccuracy)
	kappa, dP := s.centring(a, b)

	// The corrector adds the centring and the predictor's second-order term.
	a, b, err := s.correct(kappa, dP, min(a, b))
	if err != nil {
		return err
	}
	if err := s.move(a, b); err != nil {
		return err
	}
	return s.report()
}
