package core

import "github.com/labrun-opt/labrun/core/problem"

// Status is the verdict on a run.
type Status string

// The verdicts. The first four rest on a check of the result against the problem's data.
const (
	Optimal        Status = "optimal"    // KKTError and the strict errors of Judge are at most OptimalError
	Inaccurate     Status = "inaccurate" // the run ended by itself with KKTError at most InaccurateError
	Infeasible     Status = "infeasible"
	Unbounded      Status = "unbounded"
	Stalled        Status = "stalled" // the run ended by itself, far from a solution
	IterationLimit Status = "iteration_limit"
	TimeLimit      Status = "time_limit" // the context ran out or was cancelled
	Failed         Status = "error"      // a component or the problem returned an error
)

// The KKT errors behind the verdicts. They are fixed, so that no option or
// component can change what a status means.
const (
	OptimalError    = 1e-6
	InaccurateError = 1e-3
)

// Result is the outcome of a run.
type Result struct {
	Status  Status
	Message string // why the run ended, as a phrase

	// Solution is the best point seen. If the status is Infeasible, its multipliers
	// are the proof, which is only local for a nonlinear problem; if Unbounded, X is feasible.
	Solution problem.Solution
	// Ray is a direction along which an unbounded linear problem improves for ever.
	Ray []float64

	Objective float64        // in the problem's own sense
	Errors    problem.Errors // recomputed from Solution and the problem's data
	KKTError  float64        // Errors.Worst()

	OuterIterations, NewtonSteps int
	Retries                      int // fresh attempts after a failure, which the counts include
	Seconds                      float64
}
