package problems

import "github.com/labrun-opt/labrun/core/problem"

// Presenter is a problem that shows a solution in its own terms, such as by the names
// and shapes of its variables. The solution has the problem's sizes, but may lack multipliers.
type Presenter interface {
	// Present returns lines of text to print after the summary of a solve.
	Present(s problem.Solution) string
	// Named returns the same as values for encoding/json.
	Named(s problem.Solution) map[string]any
}

// Verifier is a problem that the solver sees in units of its own, and that can analyse a point afresh.
type Verifier interface {
	// Verify returns the objective in the user's units, and an error if x misses a bound there.
	Verify(x []float64) (objective float64, err error)
}

// AsWritten returns x without the auxiliary unknowns that a model has given the solver, and the model's own objective there.
// It reports false for a problem that has none.
func AsWritten(p problem.Problem, x []float64) (unknowns []float64, objective float64, rewritten bool) {
	type rewriter interface {
		AsWritten(x []float64) ([]float64, float64, bool)
	}
	if r, ok := p.(rewriter); ok {
		return r.AsWritten(x)
	}
	return nil, 0, false
}

// Warner is a problem whose file says something that is probably not meant.
type Warner interface{ Warnings() []error }
