package check

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/linalg"
)

var _ = contract(core.NewtonSlot, checkNewtonStep)

// A Newton step needs a whole solver around it, so it is watched during solves.
func checkNewtonStep(s *suite) {
	run := func(property string, samples ...sample) {
		s.run(property, func(p *probe) {
			for _, sample := range s.runnable(samples...) {
				w := &watchedStep{probe: p, step: instance(p, core.NewtonSlot), sample: sample.name}
				result, err := p.solve(sample, func() (any, error) { return w, nil }, "linesearch=armijo", "method.retries=0")
				if !errors.Is(err, errRefuted) {
					p.must(err)
				}
				if sample.easy && !(result.KKTError <= core.InaccurateError) {
					p.failf("on %s, the KKT error is still %.4g after %d steps: %s", sample.name, result.KKTError, result.NewtonSteps, result.Message)
				}
			}
		})
	}
	run("steps descend on a convex F, and minimise it", convexQuadratic(), linearSDP())
	run("steps descend where the Hessian is indefinite", doubleWell(), nonlinearSDP())
}

var errRefuted = errors.New("the component has failed its check")

// watchedStep compares the iterates before and after each step, on a problem without equalities.
type watchedStep struct {
	*probe
	step   core.NewtonStep
	sample string

	subproblem int
	first      float64 // F at the start of the subproblem, which even a nonmonotone method stays below
}

func (w *watchedStep) Step(sub core.Subproblem, at core.Progress) (core.StepResult, error) {
	before, err := sub.State()
	if err != nil {
		return core.StepResult{}, err
	}
	if at.Subproblem != w.subproblem {
		w.subproblem, w.first = at.Subproblem, before.F
	}
	where, x := fmt.Sprintf("in step %d on %s", at.Steps+1, w.sample), slices.Clone(before.X)
	result, err := w.step.Step(watchedSubproblem{sub, w.probe, where}, at)
	if err != nil {
		return result, err
	}
	after, err := sub.State()
	if err != nil {
		return result, err
	}
	noise, moved := 1e-9*(1+math.Abs(w.first)), !slices.Equal(x, after.X)
	switch gradient := linalg.Norm2(after.Residual); {
	case !(result.Length >= 0 && linalg.Finite(result.Length)):
		w.failf("%s, the length is %g", where, result.Length)
	case after.F > w.first+noise:
		w.failf("%s, F rises to %.7g, above the %.7g at which the inner solve began", where, after.F, w.first)
	case moved && result.Length == 0:
		w.failf("%s, x has moved, but the length is given as 0, which means that no step was found", where)
	case !moved && at.Steps == 0 && result.Length > 0:
		w.failf("%s, the length is given as %g, but x has not moved; Search or Move moves it", where, result.Length)
	case !moved && at.Steps == 0:
		w.failf("%s, no step is found though ‖∇F‖ = %.4g", where, gradient)
	case result.Estimate != nil:
		w.mustBeLike(*result.Estimate, after.Weights.Multipliers)
		w.wantPositive(*result.Estimate, where)
	}
	if w.finding.Verdict == Fails {
		return result, errRefuted
	}
	return result, nil
}

type watchedSubproblem struct {
	core.Subproblem
	probe *probe
	where string
}

func (w watchedSubproblem) Search(d []float64) (float64, error) {
	state, err := w.State()
	if err != nil {
		return 0, err
	}
	if len(d) == len(state.Residual) { // otherwise the solver objects
		if slope := linalg.Dot(state.Residual, d); !(slope <= 1e-12*(1+math.Abs(state.F))) {
			w.probe.failf("%s, the direction given to the search ascends: ∇F'd = %.4g", w.where, slope)
		}
	}
	return w.Subproblem.Search(d)
}
