package slot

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

	// The work of the whole run so far, sub-solves included.
	Factorisations                   int // calls of the linear solver's Factor
	Evaluations, Gradients, Hessians int // calls of the problem
	Subsolves                        int
	// Recorded is what components have recorded so far; nil if nothing.
	Recorded *Numbers
	// Method is the name of the one at work, if that is known.
	Method string
}

// Numbers holds the latest value of each name that a component has recorded, as SLOT.NAME.
type Numbers map[string]float64

// Recorder lets a component that embeds it report numbers of its own. They reach the trace,
// the result and the summary of an experiment.
type Recorder struct {
	record func(name string, value float64)
}

// Record sets the latest value of a name, which consists of letters, digits, _ and -.
// Outside a run it does nothing.
func (r *Recorder) Record(name string, value float64) {
	if r.record != nil {
		r.record(name, value)
	}
}

// SetRecorder is called by the host before the run.
func (r *Recorder) SetRecorder(record func(name string, value float64)) { r.record = record }
