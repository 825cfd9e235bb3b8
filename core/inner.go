package core

import (
	"errors"
	"math"

	"github.com/labrun-opt/labrun/core/linalg"
)

// minimize takes Newton steps on F until its gradient and h are below the inner tolerance.
// It takes at least one, or the multipliers would be updated twice at one point.
// One failed solve need not end the run: new multipliers may well mend it.
func (f *lagrangian) minimize() error {
	f.progress.Subproblem++
	crawling := 0 // steps in a row that the search or a huge shift cut to almost nothing
	for range f.options.MaxInner {
		if limit := f.options.MaxLinear; limit > 0 && f.progress.LinearIterations >= limit {
			return outOfIterations
		}
		err := f.newtonStep()
		stuck := errors.Is(err, noStep) || errors.Is(err, noDirection)
		if err != nil && !stuck {
			return err
		}
		if crawling++; f.progress.StepLength > 1e-3 && f.progress.Shift < 1e4 {
			crawling = 0
		}
		if stuck || crawling >= 5 {
			restoring, err := f.beginRestoration()
			if err != nil {
				return err
			}
			if crawling = 0; restoring {
				continue
			}
			if stuck {
				break
			}
		}
		converged := f.innerError() < f.params.InnerTolerance
		if f.restoring {
			if err := f.steerRestoration(converged); err != nil {
				return err
			}
		} else if converged {
			f.failures = 0
			return nil
		}
	}
	f.failures++
	return nil
}

func (f *lagrangian) newtonStep() error {
	sub := &subproblem{System: f.system, f: f}
	step, err := f.pipe.Newton.Step(sub, f.progress)
	if err == nil {
		err = f.takeEstimate(step.Estimate)
	}
	if err != nil {
		return inSlot(NewtonSlot.Name, err)
	}
	f.describe(f.at.Point, f.roughMeasure(f.Multipliers, f.residual))
	if f.countStep(step.Length); !(step.Length > 0) || sub.direction == nil {
		return noStep
	}
	if err := f.offerEarly(sub.corrected); err != nil {
		return err
	}
	if err := f.certify(f.at.Point, f.Multipliers, f.residual[:f.model.N], sub.direction); err != nil {
		return err
	}
	return f.watchDivergence(f.at.Point)
}

// innerError says how far the inner problem is from being solved. An estimate of the
// multipliers is judged by its own gradient, and by its distance from those that F implies.
func (f *lagrangian) innerError() float64 {
	n := f.model.N
	primal := max(linalg.Norm2(f.residual[:n]), linalg.Norm2(f.residual[n:]))
	if !f.estimated {
		return primal
	}
	gradient := make([]float64, n)
	f.model.LagrangianGradient(f.estimate, gradient)
	return min(primal, max(linalg.NormInf(gradient), linalg.NormInf(f.residual[n:]), f.model.Centrality(f.estimate, f.Curvature)))
}

// report measures the end of an inner solve, and returns an ending if the run may stop.
// The multipliers that count are the estimates, not u and U.
func (f *lagrangian) report() error {
	f.progress.Final = true
	w := f.estimates()
	if err := f.offer(f.at.Point, w, f.measure(f.at.Point, w)); err != nil {
		return err
	}
	if err := f.tryLocallyInfeasible(); err != nil {
		return err
	}
	if f.failures >= 3 {
		return innerFailures
	}
	// The error can rise for a long while as the objective moves towards a distant optimum.
	if now := f.progress; math.Abs(now.Objective-now.Previous) > f.best.error*(1+math.Abs(now.Objective)) {
		f.patience = patience{}
	}
	if f.patience.exhausted(f.best.error, 15) && f.best.error < 1e-2 {
		return noProgress
	}
	return f.flush()
}
