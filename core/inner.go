package core

import (
	"errors"
	"math"

	"github.com/labrun-opt/labrun/core/internal/model"
	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
)

// minimize takes Newton steps on F until its gradient is below the inner tolerance.
// It takes at least one, or the multipliers would be updated twice at one point.
// One failed solve need not end the run: new multipliers may well mend it.
func (f *lagrangian) minimize() error {
	for range f.options.MaxInner {
		err := f.newtonStep()
		if errors.Is(err, noStep) || errors.Is(err, noDirection) {
			break
		}
		if err != nil {
			return err
		}
		if f.progress.Gradient < f.params.InnerTolerance {
			f.failures = 0
			return nil
		}
	}
	f.failures++
	return nil
}

func (f *lagrangian) newtonStep() error {
	linear := f.model.Source.Class == problem.Linear
	if err := f.system.factor(linear && f.options.RelativeShift); err != nil {
		return err
	}
	d, err := f.system.descend(f.gradient, f.options.SolveTolerance)
	if err != nil {
		return err
	}
	correct := linear && f.options.Corrected && f.nearBest()
	if correct {
		f.correctMultipliers(d)
	}
	length, err := f.search(d)
	f.describe(f.at.Point, f.roughMeasure(f.Multipliers, f.gradient))
	f.countStep(length)
	if err == nil && correct {
		err = f.offerCorrected()
	}
	if err != nil {
		return err
	}
	return f.certify(f.at.Point, f.Multipliers, f.gradient, d)
}

// roughMeasure takes no eigenvalues, and repeats the violation last measured.
func (f *lagrangian) roughMeasure(w model.BlockDiag, residual []float64) model.Measure {
	at := f.model.Measure(f.at.Point, w, residual)
	f.model.SetViolation(&at, f.progress.Violation)
	return at
}

// nearBest reports whether the run is far enough along for a corrected multiplier to
// be worth its cost of one matrix product.
func (f *lagrangian) nearBest() bool { return f.best.error < 1e-2 }

// correctMultipliers carries the estimates along the full Newton step d, to first
// order. The gradient of the Lagrangian then vanishes, but they may be indefinite.
func (f *lagrangian) correctMultipliers(d []float64) {
	if f.corrected.Matrix == nil {
		f.corrected = f.model.NewBlockDiag()
	}
	f.corrected.Copy(f.Multipliers)
	f.system.AddResponse(d, f.corrected)
}

func (f *lagrangian) offerCorrected() error {
	residual := make([]float64, f.model.N)
	f.model.LagrangianGradient(f.corrected, residual)
	if at := f.model.Measure(f.at.Point, f.corrected, residual); !(at.Errors.Worst() < f.best.error) {
		return nil
	}
	progress := f.progress
	if err := f.offer(f.at.Point, f.corrected, f.measure(f.at.Point, f.corrected)); err != nil {
		return err
	}
	f.progress = progress
	return nil
}

// report measures the end of an inner solve, and returns an ending if the run may stop.
// The multipliers that count are the estimates, not u and U.
func (f *lagrangian) report() error {
	f.progress.Final = true
	if err := f.offer(f.at.Point, f.Multipliers, f.measure(f.at.Point, f.Multipliers)); err != nil {
		return err
	}
	if f.failures >= 3 {
		return innerFailures
	}
	if f.patience.exhausted(f.best.error, 15) && f.best.error < 1e-2 {
		return noProgress
	}
	return f.flush()
}

// search moves the iterate along d as far as the line search says.
func (f *lagrangian) search(d []float64) (float64, error) {
	l := &line{lagrangian: f, d: d, evaluated: math.NaN()}
	start := Trial{F: f.value, Slope: linalg.Dot(f.gradient, d)}
	length, err := f.pipe.Linesearch.Search(l, start, f.progress)
	if err != nil {
		return 0, inSlot(LinesearchSlot.Name, err)
	}
	outcome := noStep
	if length > 0 {
		if err := l.place(length); err != nil {
			return 0, err
		}
		f.at, f.trial = f.trial, f.at
		if fits, err := f.settle(); fits || err != nil {
			return length, err
		}
		f.at, f.trial, outcome = f.trial, f.at, leftDomain
	}
	if _, err := f.settle(); err != nil {
		return 0, err
	}
	return 0, outcome
}
