package store

import (
	"math"

	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/internal/command/record"
)

// The statuses that a run can have besides those of a solve.
const (
	MemoryLimit core.Status = "memory_limit"
	Unsupported core.Status = "unsupported" // a baseline does not take this kind of problem
	NotRun      core.Status = "not_run"     // no result is stored yet
)

// Result is what was measured in one run. A number that was not measured is NaN.
type Result struct {
	Format  int         `json:"format"`
	Status  core.Status `json:"status"`
	Message string      `json:"message"`
	// Proof is the judge's, or labrun's own of "unbounded". Older results have none.
	Proof core.Proof `json:"proof,omitempty"`
	// Claimed says that the solver itself reported success.
	Claimed bool `json:"claimed"`

	// The judge computes these from the saved point and the problem's data.
	Objective record.Number `json:"objective"`
	KKTError  record.Number `json:"kkt_error"`
	Errors    record.Errors `json:"errors"`
	Maximize  bool          `json:"maximize,omitempty"`
	Shape     Shape         `json:"shape,omitzero"` // older results have none
	// ObjectiveSize is the scale on which objectives are compared. Older results have none.
	ObjectiveSize record.Number `json:"objective_size,omitempty"`
	// GivenUnitsError is the KKT error in the units of the problem as given, by which other solvers stop. Only a baseline
	// that claims a success, and whose point is inaccurate, has it.
	GivenUnitsError record.Number `json:"given_units_error,omitempty"`
	// Refuted says that the point is wrong whatever its KKT error: it misses a bound in the
	// problem's own analysis, bad scaling hid its error, or the objective falls for ever beyond it.
	Refuted bool `json:"refuted,omitempty"`
	// Warnings name what the problem's file says but probably does not mean, each in one line.
	Warnings []string `json:"warnings,omitempty"`
	// SolverWarnings are those of the solve, such as on a setting that had nothing to act on.
	SolverWarnings []string `json:"solver_warnings,omitempty"`
	// Optimum is known from the construction of a generated problem. Loading makes it the problem's reference.
	Optimum *Reference `json:"optimum,omitempty"`

	// A baseline's iterations count as both. They are 0 if it does not report them.
	OuterIterations int `json:"outer_iterations"`
	NewtonSteps     int `json:"newton_steps"`
	Starts          int `json:"starts"`
	Retries         int `json:"retries"`
	// Counters is empty for a baseline.
	Counters record.Counters `json:"counters,omitempty"`

	// Seconds is the time to compare: the wall time of the solver's whole process, which
	// reads the problem and writes the solution. It means the same for a baseline.
	Seconds      record.Number `json:"seconds"`
	CPUSeconds   record.Number `json:"cpu_seconds"`
	SolveSeconds record.Number `json:"solve_seconds"`     // the solver's own clock, as in the trace
	PeakMemory   int64         `json:"peak_memory_bytes"` // resident; 0 if unknown
	// Times divide SolveSeconds among the slots. What is left was spent in the core and the problem.
	Times []record.Timing `json:"times,omitempty"`

	Method     string         `json:"method"`
	Components map[string]any `json:"components,omitempty"`  // as in record.Record
	BLASKernel string         `json:"blas_kernel,omitempty"` // of a baseline that uses OpenBLAS
	Labrun     string         `json:"labrun"`                // the version that made the run
	Machine    Machine        `json:"machine"`
	Conditions
	// Files has the other files of the run, by name. Older results have none.
	Files map[string]File `json:"files,omitempty"`
}

// Shape is the size and kind of a problem. Loading gives it to all runs on the problem.
type Shape struct {
	Variables   int  `json:"variables"`
	Constraints int  `json:"constraints"` // scalar ones, without bounds on variables
	Blocks      int  `json:"blocks"`
	Order       int  `json:"order"`  // of all matrix constraints together
	Convex      bool `json:"convex"` // known to be
}

// ShapeOf measures a problem.
func ShapeOf(s problem.Structure) Shape {
	shape := Shape{Variables: len(s.Start), Constraints: len(s.G), Blocks: len(s.Blocks), Convex: s.Class != problem.Nonlinear}
	for _, block := range s.Blocks {
		shape.Order += block.Const.N
	}
	return shape
}

// Unmeasured returns a result with no point and no times.
func Unmeasured(status core.Status, message string) Result {
	nan := record.Number(math.NaN())
	return Result{
		Format: Format, Status: status, Message: message, Objective: nan, KKTError: nan, Errors: record.Failure("").Errors,
		Seconds: nan, CPUSeconds: nan, SolveSeconds: nan,
	}
}

// Verdict is the status with its proof.
func (r *Result) Verdict() string { return record.Verdict(r.Status, r.Proof) }

// Proved reports whether the run ended with a checked certificate of infeasibility or unboundedness.
func (r *Result) Proved() bool {
	return r.Proof == core.CertificateProof && record.DeniesOptimum(r.Status)
}

// Transport is the time on the way to plugins and back.
func (r *Result) Transport() (seconds float64) {
	for _, spent := range r.Times {
		seconds += spent.Transport
	}
	return seconds
}

// Aborted reports whether the run broke down or met a limit. Such a run is never solved,
// whatever point it left, as not every solver leaves one.
func (r *Result) Aborted() bool {
	return r.Status == core.Failed || r.Status == core.TimeLimit || r.Status == MemoryLimit
}

// holdsInGivenUnits reports whether a baseline's claim is true by the measure that it stops by, and near the truth by the judge's.
func (r *Result) holdsInGivenUnits(tolerance float64) bool {
	return r.GivenUnitsError > 0 && float64(r.GivenUnitsError) <= tolerance
}

// Restate puts the objective that the user asked for in place of the one that the solver saw. If they differ much, so may their sizes.
func (r *Result) Restate(objective float64) {
	if !(math.Abs(objective-float64(r.Objective)) <= core.InaccurateError*float64(r.ObjectiveSize)) {
		r.ObjectiveSize = record.Number(math.Abs(objective))
	}
	r.Objective = record.Number(objective)
}
