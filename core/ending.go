package core

import (
	"context"
	"errors"
	"fmt"
)

// ending is a regular end of a run. It travels as an error, so that the loops need
// one exit path. Its status holds unless the check of the result gives a better one.
type ending struct {
	status  Status
	message string
}

func (e *ending) Error() string { return e.message }

// StoppedMessage is the message of a run that its stopping test ended, whatever the status.
const StoppedMessage = "the stopping test was met"

var (
	stopped           = &ending{Stalled, StoppedMessage}
	noProgress        = &ending{Stalled, "the error no longer falls"}
	noStep            = &ending{Stalled, "no acceptable step was found"}
	noDirection       = &ending{Stalled, "the Newton system could not be solved"}
	innerFailures     = &ending{Stalled, "three inner solves in a row failed"}
	leftDomain        = &ending{Stalled, "the line search left the domain of the augmented Lagrangian"}
	lostMultipliers   = &ending{Stalled, "the augmented Lagrangian is not finite with the new multipliers"}
	foundFeasible     = &ending{Stalled, "a feasible point was found"}
	foundRay          = &ending{Stalled, "an improving ray was found"}
	provedInfeasible  = &ending{Infeasible, "the multipliers prove that no point is feasible"}
	locallyInfeasible = &ending{Stalled, "the violation of the constraints is stationary above zero; a feasible point may exist elsewhere"}
	diverged          = &ending{Stalled, "the iterates diverge outside the feasible set; strict bounds would hold them"}
	drifted           = &ending{Stalled, "the iterates diverge at feasible points; the objective may be unbounded, or its best value never attained"}
	trapped           = &ending{Stalled, "the run was held at an infeasible point, although feasible ones exist"}
	fellForEver       = &ending{Unbounded, "the objective improves without limit at feasible points"}
	outOfIterations   = &ending{IterationLimit, "the iteration limit was reached"}
	outOfTime         = &ending{TimeLimit, "the time limit was reached"}
	interrupted       = &ending{TimeLimit, "interrupted"}
)

func contextEnding(ctx context.Context) error {
	switch err := ctx.Err(); {
	case err == nil:
		return nil
	case errors.Is(err, context.DeadlineExceeded):
		return outOfTime
	default:
		return interrupted
	}
}

// inSlot names the slot whose component returned err. An ending that passed through
// the component from a callback stays what it is.
func inSlot(slot string, err error) error {
	var end *ending
	switch {
	case err == nil:
		return nil
	case errors.As(err, &end):
		return end
	default:
		return fmt.Errorf("%s: %w", slot, err)
	}
}

// wrongLength reports a result of a component that has the wrong size.
func wrongLength(what string, got, want int) error {
	if got == want {
		return nil
	}
	return fmt.Errorf("%s has length %d, not %d", what, got, want)
}
