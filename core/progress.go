package core

import "github.com/labrun-opt/labrun/core/problem"

// Params are the numbers that a Schedule controls.
type Params struct {
	ScalarPenalty  float64 // p, the paper's π
	MatrixPenalty  float64 // P, the paper's Π
	Barrier        float64 // κ, the weight of the barrier of the strict bounds; 0 if there are none
	InnerTolerance float64 // α: an inner solve ends when ‖∇F‖ and ‖h‖ are below it
}

// Progress describes an iterate.
type Progress struct {
	Outer int  // the current outer iteration, from 1
	Inner int  // Newton steps within it
	Steps int  // Newton steps in the whole run
	Final bool // the outer iteration ends here; only then are all fields up to date
	Params

	// Retries counts the fresh starts so far, and Subproblem changes whenever F does.
	// A component that remembers earlier points drops them accordingly.
	Retries, Subproblem int

	Objective float64 // f, in the sense of minimisation
	Previous  float64 // f at the end of the previous outer iteration
	Augmented float64 // F; in the primal-dual method, the Lagrangian

	Gradient      float64 // ‖∇F‖₂, which is the gradient of the Lagrangian at the estimates
	GradientScale float64 // 1 + ‖∇f‖∞
	Violation     float64 // the largest violation of a constraint
	Slackness     float64 // the largest |w_i·g_i| of the scalar inequalities
	// Errors is the solver's own estimate. Result.Errors is computed apart from it.
	Errors problem.Errors

	StepLength       float64 // of the last Newton step
	Shift            float64 // its shift of the Hessian, absolute or relative
	LinearIterations int     // of an iterative linear solver, in the whole run
	Seconds          float64
}
