package slot

import (
	"errors"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/registry"
)

// MethodSlot holds a Method.
var MethodSlot = registry.Slot[Method]{Name: "method", Order: 10, Shared: true, Doc: "The outer loop."}

// Method is an algorithm. It works on the standard form, and offers the host its iterates. The host
// keeps the best of them, and sees to stopping, limits, observers and the status.
type Method interface {
	// Run makes one attempt, and returns why it ended. It passes on any error of the host, such as
	// that of the time limit. The recovery may call for more attempts, each with a host of its own.
	Run(host Host, start Attempt) (Ending, error)
}

// Attempt is where a method begins.
type Attempt struct {
	X           []float64
	Multipliers *Parts // nil for a cold start
	Remedy      Remedy // a method heeds what applies to it
}

// Ending says why a method returned: one of the constants, or any phrase that tells why it is stuck.
type Ending string

const (
	// Stopped says that the host's answer to an offer was to stop.
	Stopped Ending = "stopped"
	// OutOfIterations says that the method met a limit of its own.
	OutOfIterations Ending = "out_of_iterations"
)

// Host is what a method works with. Its System is the Newton matrix of the last Weigh. A result
// lasts until the next call of the same name. In process, package host offers the same without copies.
type Host interface {
	System
	// Form returns the sizes, and where each constraint comes from.
	Form() (Form, error)
	// Evaluate returns the functions at x. F is +Inf where one of them is not defined.
	Evaluate(x []float64) (Point, error)
	// Differentiate returns ∇f at x, and makes x the point of all derivatives until its next call or an Offer.
	Differentiate(x []float64) ([]float64, error)
	// Derivatives returns those of the constraints.
	Derivatives() (Derivatives, error)
	// Tangent returns the derivative of the constraints along d, which has one entry per variable.
	Tangent(d []float64) (Parts, error)
	// Adjoint returns Σ w_i·∇g_i + [Σ <W_k, A_i>] + Σ v_j·∇h_j.
	Adjoint(w Parts) ([]float64, error)
	// Hessian returns that of the Lagrangian with the multipliers w, as the slot hessian has it.
	Hessian(w Parts) (Hessian, error)

	// Weigh defines the Newton matrix [H J'; J -relaxation·I]. v holds the multipliers of the equalities.
	Weigh(w Weights, v []float64, relaxation float64) error
	// Damp adds a number for each variable to the diagonal of H, until the next Weigh or Damp. The matrix is not assembled again.
	Damp(diagonal []float64) error
	// Factor has the run's linear solver factor the shifted matrix. It fills in the N and M of the shift.
	Factor(shift Shift) (Inertia, error)
	// Solve returns the d with matrix·d = -residual. An iterative solver stops at the relative residual tol.
	// It fails with ErrNoDirection if the last Factor gave no descent, or if d is not finite.
	Solve(residual []float64, tol float64) (LinearSolution, error)
	// Subsolve solves a convex subproblem with the default solver.
	Subsolve(sub Convex) (Answer, error)

	// Penalty calls the slot penalty. Like the next five, it needs the slot among the Uses of the method's Spec.
	Penalty(t []float64) (Phi, error)
	// MatrixPenalty calls the slot matrix_penalty.
	MatrixPenalty(blocks []Penalized, order int) ([]Expansion, error)
	// Barrier calls the slot barrier.
	Barrier(values Parts, weight float64, order int) (BarrierTerms, error)
	// Update calls the slot multiplier.
	Update(old, estimate Multipliers) (Multipliers, error)
	// Restrict calls the slot restriction.
	Restrict(old, next Multipliers) (Multipliers, error)
	// Plan calls the slot schedule, with the parameters in use and the errors of the last offer.
	Plan(now Params) (Plan, error)

	// Step counts an inner step of the given length. An outer iteration without any counts as one.
	Step(length float64) error
	// Offer ends an outer iteration at x with the multipliers w, and reports whether to stop.
	Offer(x []float64, w Parts) (bool, error)
	// Progress describes the last offer.
	Progress() (Progress, error)
}

// Point holds the functions at a point.
type Point struct {
	F           float64
	Constraints Parts
}

// Convex is a linear SDP or convex quadratic program, in the shapes that a Host returns:
//
//	minimise Cost'd + d'·Hessian·d/2  subject to  Lower <= d <= Upper,  Constraints + Derivatives·d <= 0,
//
// with = 0 for the equalities. It may have any number of variables and constraints.
type Convex struct {
	Cost         []float64
	Hessian      linalg.Sym // positive semidefinite; order 0 for none
	Lower, Upper []float64  // either may be empty
	Constraints  Parts
	Derivatives  Derivatives
	Warm         *Answer // to an earlier subproblem of the same shape, if one is wanted
}

// Answer is the outcome of a sub-solve. The multipliers of an infeasible one are its proof.
type Answer struct {
	Status      Status
	X           []float64
	Multipliers Parts
	Bounds      []float64 // the multipliers of Upper less those of Lower
	Objective   float64
	KKTError    float64
}

// CheckMethod checks the result of Method.Run.
func CheckMethod(_ Host, _ Attempt, end Ending) error {
	if end == "" {
		return errors.New("it must say why it ended")
	}
	return nil
}
