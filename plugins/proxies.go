package plugins

import (
	"cmp"
	"io"
	"maps"
	"slices"

	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/problem"
)

// slots makes, for each slot that a plugin can fill, what stands for its component in the host.
var slots = map[string]func(*remote) (any, error){
	core.PenaltySlot.Name:       func(r *remote) (any, error) { return remotePenalty{r}, nil },
	core.MatrixPenaltySlot.Name: func(r *remote) (any, error) { return remoteMatrixPenalty{r}, nil },
	core.MultiplierSlot.Name:    func(r *remote) (any, error) { return remoteMultiplier{r}, nil },
	core.RestrictionSlot.Name:   func(r *remote) (any, error) { return remoteRestriction{r}, nil },
	core.NewtonSlot.Name:        func(r *remote) (any, error) { return remoteNewton{r}, nil },
	core.LinsolveSlot.Name:      func(r *remote) (any, error) { return remoteLinsolve{r}, nil },
	core.LinesearchSlot.Name:    func(r *remote) (any, error) { return remoteLinesearch{r}, nil },
	core.ScheduleSlot.Name:      func(r *remote) (any, error) { return remoteSchedule{r}, nil },
	core.StopSlot.Name:          func(r *remote) (any, error) { return remoteStop{r}, nil },
	core.ObserverSlot.Name:      func(r *remote) (any, error) { return &remoteObserver{remote: r, output: io.Discard}, nil },
	ProblemSlot.Name:            func(r *remote) (any, error) { return newProblem(r) },
}

// Slots lists the names of the slots that a plugin can fill.
func Slots() []string { return slices.Sorted(maps.Keys(slots)) }

// checkedCall is call for a result that can be wrong.
func checkedCall[R any](r *remote, name string, args any, callbacks handler, check func(R) error) (R, error) {
	result, err := call[R](r, name, args, callbacks)
	if err == nil {
		err = r.blame(name, check(result))
	}
	if err != nil {
		return *new(R), err
	}
	return result, nil
}

type remotePenalty struct{ *remote }

func (r remotePenalty) Eval(t []float64) (core.Phi, error) {
	return checkedCall(r.remote, "eval", evalArgs{t}, nil, func(phi core.Phi) error { return checkPhi(phi, t) })
}

type remoteMatrixPenalty struct{ *remote }

func (r remoteMatrixPenalty) Expand(blocks []core.Penalized, order int, phi core.ScalarPenalty) ([]core.Expansion, error) {
	return checkedCall(r.remote, "expand", expandArgs{blocks, order}, penaltyCallbacks(phi),
		func(e []core.Expansion) error { return checkExpansions(e, blocks, order) })
}

type remoteMultiplier struct{ *remote }

func (r remoteMultiplier) Update(old, estimate core.Multipliers, at core.Progress) (core.Multipliers, error) {
	return checkedCall(r.remote, "update", updateArgs{old, estimate, at}, nil, func(m core.Multipliers) error { return checkMultipliers(m, old, estimate) })
}

type remoteRestriction struct{ *remote }

func (r remoteRestriction) Restrict(old, next core.Multipliers) (core.Multipliers, error) {
	return checkedCall(r.remote, "restrict", restrictArgs{old, next}, nil, func(m core.Multipliers) error { return checkMultipliers(m, old, next) })
}

type remoteNewton struct{ *remote }

func (r remoteNewton) Step(sub core.Subproblem, at core.Progress) (core.StepResult, error) {
	return checkedCall(r.remote, "step", progressArgs{at}, subproblemCallbacks(sub), func(step core.StepResult) error { return checkStep(step, sub) })
}

type remoteLinsolve struct{ *remote }

func (r remoteLinsolve) Factor(sys core.System, shift core.Shift) (core.Inertia, error) {
	return call[core.Inertia](r.remote, "factor", shiftArgs{shift}, r.callbacks(sys))
}

func (r remoteLinsolve) Solve(sys core.System, rhs []float64, tol float64) (core.LinearSolution, error) {
	return checkedCall(r.remote, "solve", solveArgs{rhs, tol}, r.callbacks(sys), func(s core.LinearSolution) error { return checkSolution(s, sys, rhs) })
}

// callbacks serves one call. The matrices of earlier calls last until it asks for one.
func (r remoteLinsolve) callbacks(sys core.System) handler {
	asked := false
	return systemCallbacks(sys, func(matrix any) any {
		if !asked {
			r.matrices.Reset()
		}
		asked = true
		return lasting{matrix, r.matrices}
	})
}

type remoteLinesearch struct{ *remote }

func (r remoteLinesearch) Search(line core.Line, start core.Trial, at core.Progress) (float64, error) {
	return checkedCall(r.remote, "search", searchArgs{start, at}, lineCallbacks(line), func(length float64) error {
		return unlessWild(noNaN("the length", length), []float64{start.F, start.Slope, start.H2, start.H2Slope})
	})
}

type remoteSchedule struct{ *remote }

func (r remoteSchedule) Next(at core.Progress) (core.Plan, error) {
	return checkedCall(r.remote, "next", progressArgs{at}, nil, func(plan core.Plan) error { return checkPlan(plan, at) })
}

type remoteStop struct{ *remote }

func (r remoteStop) Stop(at core.Progress) (bool, error) {
	return call[bool](r.remote, "stop", progressArgs{at}, nil)
}

type remoteObserver struct {
	*remote
	output   io.Writer
	deferred error // of SetProblem, which cannot return it
}

func (o *remoteObserver) SetOutput(w io.Writer) { o.output = w }

func (o *remoteObserver) SetProblem(s problem.Structure) {
	if o.created.WantsStructure {
		_, o.deferred = call[noArgs](o.remote, "set_structure", structureArgs{s}, o.callbacks)
	}
}

func (o *remoteObserver) Observe(events []core.Progress) (err error) {
	if o.deferred == nil {
		_, err = call[noArgs](o.remote, "observe", observeArgs{events}, o.callbacks)
	}
	return cmp.Or(o.deferred, err)
}

func (o *remoteObserver) Close() error { return o.close(o.callbacks) }
