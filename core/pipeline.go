package core

import "github.com/labrun-opt/labrun/core/registry"

// Pipeline is one component for each slot. The primal-dual method uses only
// Linsolve, Stop and Observers.
type Pipeline struct {
	Method        Method
	Penalty       ScalarPenalty
	MatrixPenalty MatrixPenalty
	Multiplier    MultiplierUpdate
	Restriction   Restriction
	Newton        NewtonStep
	Linsolve      LinearSolver
	Linesearch    LineSearch
	Schedule      Schedule
	Stop          StoppingTest
	Observers     []Observer
}

// The slots, under the names that experiment files and the command line use.
var (
	MethodSlot        = registry.Slot[Method]{Name: "method", Doc: "The outer loop."}
	PenaltySlot       = registry.Slot[ScalarPenalty]{Name: "penalty", Doc: "The penalty function φ of the scalar inequalities."}
	MatrixPenaltySlot = registry.Slot[MatrixPenalty]{Name: "matrix_penalty", Doc: "The penalty function Φ of the matrix inequalities."}
	MultiplierSlot    = registry.Slot[MultiplierUpdate]{Name: "multiplier", Doc: "How the multipliers are updated after an inner solve."}
	RestrictionSlot   = registry.Slot[Restriction]{Name: "restriction", Doc: "How far one update may move the multipliers."}
	NewtonSlot        = registry.Slot[NewtonStep]{Name: "newton", Doc: "The step of the inner solves: its matrix, and how that is made to give descent."}
	LinsolveSlot      = registry.Slot[LinearSolver]{Name: "linsolve", Doc: "The solver of the Newton systems."}
	LinesearchSlot    = registry.Slot[LineSearch]{Name: "linesearch", Doc: "How far to go along a Newton direction."}
	ScheduleSlot      = registry.Slot[Schedule]{Name: "schedule", Doc: "How the penalty parameters and the inner tolerance fall."}
	StopSlot          = registry.Slot[StoppingTest]{Name: "stop", Doc: "When to stop. The status is decided apart from it."}
	ObserverSlot      = registry.Slot[Observer]{Name: "observers", Doc: "What is recorded during a run; a list."}
)
