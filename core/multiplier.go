package core

import (
	"errors"

	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/core/registry"
)

// MultiplierMethod is Algorithm 1 of the paper: it minimises the augmented Lagrangian
//
//	F(x) = f(x) + Σ u_i·p·φ(g_i(x)/p) + Σ <U_k, Φ_P(A_k(x))> + v'h(x) + κ·barrier(x)
//
// subject to h(x) = 0 by Newton's method, updates the multipliers, lowers the penalties, and repeats.
type MultiplierMethod struct {
	MaxOuter          int     `toml:"max_outer" range:"[1,inf)" doc:"Limit on outer iterations."`
	MaxInner          int     `toml:"max_inner" range:"[1,inf)" doc:"Limit on Newton steps in one outer iteration."`
	MaxLinear         int     `toml:"max_linear" range:"[0,inf)" doc:"Limit on the iterations of an iterative linear solver in all; 0 is none."`
	InitialMultiplier float64 `toml:"initial_multiplier" range:"(0,inf)" doc:"The first u, and the first U as a multiple of the identity."`
	InitialPenalty    float64 `toml:"initial_penalty" range:"(0,inf)" doc:"The first p and P, raised if the start needs it."`
	InnerTolerance    float64 `toml:"inner_tolerance" range:"(0,inf)" doc:"The first α: an inner solve ends when the gradient of F is smaller."`
	SolveTolerance    float64 `toml:"solve_tolerance" range:"(0,1)" doc:"Relative residual asked of an iterative linear solver."`
	InitialBarrier    float64 `toml:"initial_barrier" range:"(0,inf)" doc:"The first κ, the weight of the barrier of the strict bounds."`
	GradientLimit     float64 `toml:"gradient_limit" range:"[0,inf)" doc:"In a nonlinear problem, scale down the objective and each scalar constraint whose gradient at the start is steeper than this; 0 scales nothing."`
	EstimateV         bool    `toml:"estimate_v" doc:"Start the multipliers of nonlinear equalities from a least-squares estimate, not from 0."`
	Retries           int     `toml:"retries" range:"[0,3]" doc:"Fresh attempts at a nonlinear problem after a failure, with the same components: with stiffer penalties, without scaling, and from a displaced start. Above 0, a suspected saddle point gets one too."`
	Corrected         bool    `toml:"corrected" doc:"In a linear problem, also test for stopping after each Newton step, with multipliers corrected to first order."`

	displaced bool // the attempt starts away from the given point
}

// MultiplierSpec registers MultiplierMethod.
var MultiplierSpec = registry.Define(MethodSlot, "multiplier",
	"The augmented Lagrangian method of PENLAB, in which every slot has a part.",
	func() Method {
		return &MultiplierMethod{
			MaxOuter: 100, MaxInner: 100, InitialMultiplier: 1, InitialPenalty: 1, InnerTolerance: 1e-2,
			SolveTolerance: 0.05, InitialBarrier: 1, GradientLimit: 100, EstimateV: true, Retries: 3, Corrected: true,
		}
	})

func (*MultiplierMethod) check(_ problem.Structure, pipe Pipeline) error {
	if pipe.Penalty == nil || pipe.MatrixPenalty == nil || pipe.Multiplier == nil ||
		pipe.Restriction == nil || pipe.Newton == nil || pipe.Linesearch == nil || pipe.Schedule == nil {
		return errors.New("the multiplier method needs a component in every slot of the pipeline")
	}
	return nil
}

func (method *MultiplierMethod) attempt(r *run, start problem.Solution) error {
	f, err := newLagrangian(r, method, start)
	if err != nil {
		return err
	}
	for range method.MaxOuter {
		r.beginOuter()

		// (i) Find x with ‖∇F(x)‖ <= α and ‖h(x)‖ <= α, and see whether it solves the problem.
		if err := f.minimize(); err != nil {
			return err
		}
		if err := f.report(); err != nil {
			return err
		}

		// (ii) Update the multipliers, within the restriction.
		next, err := f.nextMultipliers()
		if err != nil {
			return err
		}

		// (iii) Lower the penalties and the inner tolerance.
		plan, err := f.nextPlan()
		if err != nil {
			return err
		}
		if err := f.advance(next, plan); err != nil {
			return err
		}
	}
	f.dropProof() // more iterations might have overturned it
	return outOfIterations
}
