package core

import (
	"math"
	"slices"
	"time"

	"github.com/labrun-opt/labrun/core/internal/run"
	"github.com/labrun-opt/labrun/core/internal/verdict"
	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/core/slot"
	"github.com/labrun-opt/labrun/internal/limits"
)

// Status is the verdict on a run.
type Status = slot.Status

// The verdicts. The first four rest on a check of the result against the problem's data.
const (
	Optimal        Status = verdict.Optimal    // KKTError and the strict errors of Judge are at most OptimalError, and no descent path was found
	Inaccurate     Status = verdict.Inaccurate // the run ended by itself with KKTError at most InaccurateError
	Infeasible     Status = verdict.Infeasible
	Unbounded      Status = verdict.Unbounded
	Stalled        Status = verdict.Stalled // the run ended by itself, far from a solution
	IterationLimit Status = verdict.IterationLimit
	TimeLimit      Status = verdict.TimeLimit // the context ran out or was cancelled
	Failed         Status = verdict.Failed    // a component or the problem returned an error, or something panicked
)

// Proof says what the status Infeasible or Unbounded rests on. It is empty with any other.
type Proof = verdict.Proof

// The proofs.
const (
	CertificateProof Proof = verdict.Certificate // multipliers or a ray that hold for the whole problem, up to rounding
	LocalProof       Proof = verdict.Local       // what was seen of a nonlinear problem; other regions may differ
)

// The KKT errors behind the verdicts. They are fixed, so that no option or
// component can change what a status means.
const (
	OptimalError    = verdict.OptimalError
	InaccurateError = verdict.InaccurateError
)

// LargestWhole is the order up to which the multipliers of a Result are never factored.
const LargestWhole = 2000

// largestWhole returns the order up to which the factors of s are multiplied out. Programs written for the first release
// know no factors, and it took any problem with 80 bytes for each entry of its blocks.
func largestWhole(s problem.Solution, keepFactors bool) int {
	entries := 0.0
	for _, b := range s.Blocks {
		if order := float64(max(b.Lower.N, b.Upper.N)); b.Lower.IsFactored() || b.Upper.IsFactored() {
			entries += order * order
		}
	}
	if keepFactors || 80*entries > limits.Available().Bytes {
		return LargestWhole
	}
	return math.MaxInt
}

// StoppedMessage is the message of a run that its stopping test ended, whatever the status.
const StoppedMessage = verdict.StoppedMessage

// Result is the outcome of a run.
type Result struct {
	Status  Status
	Message string // why the run ended, as a phrase
	Proof   Proof

	// Solution is the best point seen. If the status is Infeasible, its multipliers
	// are the proof; if Unbounded, X is feasible. In an ill-posed problem either may hold only
	// without the rows that must vanish, and there may be no ray.
	Solution problem.Solution
	// Ray is a direction along which an unbounded linear or quadratic problem improves for ever.
	Ray []float64
	// Growing lists the variables that were seen to run off, the farthest first, if the run found neither a solution nor a certificate.
	Growing []int

	Objective float64        // in the problem's own sense
	Errors    problem.Errors // recomputed from Solution and the problem's data
	KKTError  float64        // Errors.Worst()

	OuterIterations, NewtonSteps int
	Retries                      int // fresh attempts after a failure, which the counts include
	Seconds                      float64

	// Methods names those that ran, in the order of their first attempts. Solve knows the pipeline's own as "".
	Methods  []string
	Counters Counters
	Recorded slot.Numbers // what the components last recorded
	Timings  []Timing     // of each component but a method in process
	Idle     []string     // the slots whose components never had anything to act on
	Warnings []string     // as sentences
}

// Counters is the work of a run in terms that do not depend on the machine.
type Counters struct {
	Factorisations, LinearIterations int
	Evaluations, Gradients, Hessians int // calls of the problem
	Subsolves                        int
}

// Timing is the time in one component of a pipeline, without that in its callbacks.
type Timing struct {
	Slot               string
	Index, Calls       int // Index is its place in a list
	Seconds, Transport float64
}

func newResult(report run.Report, took time.Duration) Result {
	at := report.Progress
	result := Result{
		Status: report.Status, Message: report.Message, Proof: report.Proof, Solution: report.Solution, Ray: report.Ray, Growing: report.Growing,
		Objective: report.Objective, Errors: report.Errors, KKTError: report.Errors.Worst(),
		OuterIterations: at.Outer, NewtonSteps: at.Steps, Retries: at.Retries, Seconds: took.Seconds(),
		Counters: Counters{at.Factorisations, at.LinearIterations, at.Evaluations, at.Gradients, at.Hessians, at.Subsolves},
		Idle:     report.Idle, Warnings: report.Warnings, Methods: report.Methods,
	}
	if at.Recorded != nil {
		result.Recorded = *at.Recorded
	}
	for _, t := range report.Timings {
		result.Timings = append(result.Timings, Timing(t))
	}
	return result
}

// AddEffort counts the work of another solve that went into the same answer. A slot stays idle if it was in both.
func (r *Result) AddEffort(other Result) {
	r.OuterIterations += other.OuterIterations
	r.NewtonSteps += other.NewtonSteps
	r.Retries += other.Retries
	r.Seconds += other.Seconds
	c, more := &r.Counters, other.Counters
	c.Factorisations, c.LinearIterations, c.Subsolves = c.Factorisations+more.Factorisations, c.LinearIterations+more.LinearIterations, c.Subsolves+more.Subsolves
	c.Evaluations, c.Gradients, c.Hessians = c.Evaluations+more.Evaluations, c.Gradients+more.Gradients, c.Hessians+more.Hessians
	r.Idle = slices.DeleteFunc(slices.Clone(r.Idle), func(name string) bool { return !slices.Contains(other.Idle, name) })
	r.Methods, r.Warnings = union(other.Methods, r.Methods), union(r.Warnings, other.Warnings)
}

func union(a, b []string) []string {
	return slices.Concat(a, slices.DeleteFunc(slices.Clone(b), func(s string) bool { return slices.Contains(a, s) }))
}
