package core

import (
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/labrun-opt/labrun/core/internal/model"
	"github.com/labrun-opt/labrun/core/problem"
)

// run is what both methods share: the model, the Newton system, the best point so
// far, and the reporting.
type run struct {
	ctx     context.Context
	referee *referee
	model   *model.Model
	pipe    Pipeline
	system  *newtonSystem
	began   time.Time

	progress Progress
	events   []Progress // not yet shown to the observers
	best     record

	scales problem.Scales // if the constraints are affine
	ray    []float64      // once found, the run looks only for a feasible point

	feasibleSeen bool
	witness      *problem.Solution // of local infeasibility or of divergence
}

// record keeps the point with the least error, since the last one often is not the best.
type record struct {
	x     []float64
	w     model.BlockDiag
	error float64
}

func (b *record) set(x []float64, w model.BlockDiag, worst float64) {
	copy(b.x, x)
	b.w.Copy(w)
	b.error = worst
}

func (b *record) forget() { b.error = math.Inf(1) }

// A cold start keeps this share of a strict bound's size away from it: a barrier
// leaves a point close to its wall only slowly. A warm one barely moves.
const coldMargin, warmMargin = 1e-2, 1e-12

// newRun also finds out whether x is a valid start.
func newRun(ctx context.Context, ref *referee, pipe Pipeline, x []float64, began time.Time) (*run, error) {
	m := model.New(ref.balanced)
	r := &run{ctx: ctx, referee: ref, model: m, pipe: pipe, began: began, best: record{slices.Clone(x), m.NewBlockDiag(), math.Inf(1)}}
	r.system = &newtonSystem{System: m.NewSystem(), run: r}
	_, err := r.startAt(x)
	if err == nil && m.IsAffine() {
		r.scales, err = m.Source.Scales(x)
	}
	return r, err
}

// startAt returns the first point, with the model differentiated there.
func (r *run) startAt(x []float64) (*model.Point, error) {
	p := r.model.NewPoint()
	copy(p.X, x)
	if err := r.model.Evaluate(p); err != nil {
		return nil, err
	}
	if name := r.model.Outside(p); name != "" {
		return nil, fmt.Errorf("the start is not strictly inside the strict bound of %s", name)
	}
	name := r.model.Undefined(p)
	if name == "" {
		if err := r.model.Differentiate(p.X); err != nil {
			return nil, err
		}
		name = r.model.UndefinedDerivative()
	}
	if name != "" {
		return nil, fmt.Errorf("%s is not finite at the start", name)
	}
	r.progress.Objective = p.F / r.model.Scale()
	return p, nil
}

// measure returns all errors of a point whose multipliers may lie outside their cone.
func (r *run) measure(p *model.Point, w model.BlockDiag) model.Measure {
	residual := make([]float64, r.model.N)
	r.model.LagrangianGradient(w, residual)
	at := r.model.Measure(p, w, residual)
	r.model.SetViolation(&at, r.model.Violation(p))
	r.model.SetSign(&at, w)
	return at
}

// describe puts a measured point into the progress.
func (r *run) describe(p *model.Point, at model.Measure) {
	now := &r.progress
	now.Objective, now.Errors, now.GradientScale = p.F/r.model.Scale(), at.Errors, r.model.GradientScale()
	now.Gradient, now.Violation, now.Slackness = at.Gradient, at.Violation, at.Slackness
}

// offer keeps a fully measured point if it is the best so far, and returns an ending
// if the run may stop there.
func (r *run) offer(p *model.Point, w model.BlockDiag, at model.Measure) error {
	at, err := r.tighten(p, w, at)
	if err != nil {
		return err
	}
	r.describe(p, at)
	worst := at.Errors.Worst()
	r.feasibleSeen = r.feasibleSeen || at.Errors.Feasibility <= OptimalError
	if r.ray != nil {
		worst = at.Errors.Feasibility
	}
	if worst < r.best.error {
		r.best.set(p.X, w, worst)
	}
	if r.ray != nil {
		if worst <= problem.CertificateTolerance {
			return foundFeasible
		}
		return nil
	}
	stop, err := r.pipe.Stop.Stop(r.progress)
	if err == nil && stop {
		return stopped
	}
	return inSlot(StopSlot.Name, err)
}

// tighten raises the errors of a point to the referee's strict ones, if it is near enough
// to a solution for them to matter.
func (r *run) tighten(p *model.Point, w model.BlockDiag, at model.Measure) (model.Measure, error) {
	m, near := r.model, r.ray != nil || at.Errors.Worst() <= InaccurateError
	if m.Source.IsLinearSDP() {
		if m.SetViolation(&at, at.Violation+m.Doubt(p)); near {
			at.Errors.Feasibility = strictFeasibility(at.Violation, m.ViolationScale())
		}
	}
	mayFallShort := at.Errors.Worst() <= 10*OptimalError && shortfallError(at.Reach) > at.Errors.Worst()
	if !mayFallShort && (r.referee.units == nil || !near) {
		return at, nil
	}
	s := m.Solution(p.X, w)
	if err := m.Source.SetFixedMultipliers(s, true); err != nil {
		return at, err
	}
	_, _, strict, err := r.referee.judge(s)
	at.Errors = larger(at.Errors, strict)
	return at, err
}

// beginOuter starts the count of an outer iteration.
func (r *run) beginOuter() {
	now := &r.progress
	now.Outer, now.Inner, now.Previous = now.Outer+1, 0, now.Objective
}

// countStep records a Newton step as an event.
func (r *run) countStep(length float64) {
	now := &r.progress
	now.Inner, now.Steps, now.StepLength, now.Final = now.Inner+1, now.Steps+1, length, false
	now.Seconds = time.Since(r.began).Seconds()
	r.events = append(r.events, *now)
}

// flush ends an outer iteration, and shows its events to the observers.
func (r *run) flush() error {
	if len(r.events) == 0 {
		return nil
	}
	events := r.events
	r.progress.Final, r.progress.Seconds = true, time.Since(r.began).Seconds()
	events[len(events)-1], r.events = r.progress, events[:0]
	for _, observer := range r.pipe.Observers {
		if err := observer.Observe(events); err != nil {
			return inSlot(ObserverSlot.Name, err)
		}
	}
	return nil
}

// patience notices when the best error has not fallen by a tenth for some rounds.
type patience struct {
	level float64
	idle  int
}

func (p *patience) exhausted(best float64, rounds int) bool {
	if p.idle++; p.level == 0 || best < 0.9*p.level {
		p.level, p.idle = best, 0
	}
	return p.idle >= rounds
}
