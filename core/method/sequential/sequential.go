// Package sequential is sequential semidefinite programming. Each step solves a convex model of the problem in a
// trust region, with constraints that may be violated at a price. Newton's method on that model gives the step back
// the curvature that convexity took, further models correct it, and an exact penalty function judges it.
package sequential

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/slot"
)

// Run implements slot.Method. It uses only what a plugin can.
func (m *Method) Run(h slot.Host, start slot.Attempt) (end slot.Ending, err error) {
	form, err := h.Form()
	if err != nil {
		return "", err
	}
	before, err := h.Progress()
	if err != nil {
		return "", err
	}
	a := &attempt{Host: h, Method: m, form: form, origins: slices.Concat(form.Scalar, form.Matrix, form.Equality),
		random: rand.New(rand.NewPCG(1, uint64(before.Retries)))}
	if start.Multipliers != nil {
		if stop, err := h.Offer(start.X, *start.Multipliers); stop || err != nil {
			return slot.Stopped, err
		}
	}
	for try := 0; ; try++ {
		s := &search{attempt: a, radius: m.Radius, final: try == m.Starts-1}
		if err := s.begin(start, try); s.here == nil || err != nil {
			return notFinite, err
		}
		if end, err = s.descend(); s.final || end == slot.Stopped || end == slot.OutOfIterations || err != nil {
			return end, err
		}
	}
}

const notFinite slot.Ending = "a function or a derivative is not finite"

// attempt is what all starts share.
type attempt struct {
	slot.Host
	*Method
	form    slot.Form
	origins []slot.Origin // of the constraints, in the order of a model
	random  *rand.Rand
	steps   int
	bent    bool // a model with curved constraints was not convex
}

// search is the descent from one start.
type search struct {
	*attempt
	penalty
	final bool // no other start follows

	here        *model
	multipliers slot.Parts
	units       units
	radius      float64
	gain        float64 // what the next step is expected to take off the merit function
}

// descend takes steps until the host stops it, or it is stuck.
func (s *search) descend() (slot.Ending, error) {
	record, outside := progress{error: math.Inf(1), violation: math.Inf(1), objective: math.Inf(1)}, true
	for s.steps < s.MaxSteps {
		s.steps++
		if finite, err := s.complete(s.here, s.multipliers); !finite {
			return notFinite, err
		}
		s.measure()
		from := s.here
		if err := s.advance(); err != nil {
			return "", err
		}

		// Multipliers that show the violation to be stationary would end the attempt as infeasible.
		// That is too early while other starts may succeed, and too bold where the violation can have many minima.
		w := s.multipliers
		if s.restoring && outside && (!s.final || s.bent) {
			w = s.parts(s.here.zeros())
		}
		if stop, err := s.Offer(s.here.x, w); stop || err != nil {
			return slot.Stopped, err
		}
		now, err := s.Progress()
		if err != nil {
			return "", err
		}
		outside = now.Errors.Feasibility > accurate
		if s.narrowMargins(from); s.margin == 0 && record.idle(now, s.restoring) > s.Patience || s.radius < leastRadius {
			s.final = s.final || record.error <= accurate
			return "the steps no longer make progress", nil
		}
	}
	return slot.OutOfIterations, nil
}

// progress holds the values that the next offers have to beat.
type progress struct {
	error, violation, objective float64
	since                       int
}

// idle counts the offers since one halved the error, or else the violation or, once that is restored, took a little off the objective.
func (p *progress) idle(now slot.Progress, restoring bool) int {
	if p.since++; now.Errors.Worst() < p.error/2 {
		p.error, p.since = now.Errors.Worst(), 0
	}
	if restoring && now.Violation < p.violation/2 {
		p.violation, p.since = now.Violation, 0
	}
	if !restoring && now.Objective < p.objective {
		p.objective, p.since = now.Objective-1e-4*math.Abs(now.Objective), 0
	}
	return p.since
}

// advance tries one step, and adapts the trust region.
func (s *search) advance() error {
	first, err := s.steer()
	if first == nil {
		s.radius /= 2
		return err
	}
	s.weigh(first)
	best, last, err := s.correct(first)
	if err != nil {
		return err
	}
	s.reprice(first)
	switch {
	case !(best.ratio > leastRatio):
		s.radius = min(s.radius, max(s.radius/10, s.distance(first.point(first.answer.X)))) / 3
		s.gain, s.multipliers = s.gain/3, first.multipliers
		return nil
	case best.ratio < goodRatio/2 || last.ratio < best.ratio/2:
		s.radius = min(s.radius, max(s.radius/5, last.length)) / 2
	case best.ratio > goodRatio:
		s.radius = min(max(s.radius, 2*last.length), 2*s.Radius)
	}
	s.here, s.multipliers = best.at, best.multipliers
	return s.Step(best.length)
}

// trial is where a subproblem leads.
type trial struct {
	at            *model // nil where the problem is not defined
	multipliers   slot.Parts
	ratio, length float64 // its gain over the predicted one, and its distance
}

// correct extends a step, and solves the model at its end for the way back to the constraints, until the gain is good.
func (s *search) correct(t *step) (best, last trial, err error) {
	merit, allowed := s.merit(s.here), max(funnel, 1.5*s.total(s.here, false))
	doubt := noise * (s.units.objective + math.Abs(merit))
	s.gain, best.ratio = max(merit-s.predicted(t), 0)+doubt, math.Inf(-1)
	for round := 0; t != nil && err == nil; round++ {
		x, d := t.point(t.answer.X), t.answer.X
		last = trial{multipliers: t.multipliers, ratio: math.Inf(-1), length: s.distance(x)}
		if last.at, err = s.evaluate(x); last.at == nil {
			break
		}
		if s.restoring || s.total(last.at, false) <= allowed {
			last.ratio = (merit - s.merit(last.at) + 2*doubt) / s.gain
		}
		if last.ratio > best.ratio {
			best = last
		}
		var further *model
		good := last.ratio > goodRatio && last.ratio >= best.ratio/2
		if round == 0 && s.Corrections > 0 {
			e, n := t.extension(), len(x)
			good = good && linalg.NormInf(e[:n]) <= 0.1*linalg.NormInf(d[:n])
			if linalg.Axpy(1, d, e); !good {
				further, err = s.evaluate(t.point(e))
			}
		}
		if good || round == s.Corrections || err != nil {
			break
		}
		further = cmp.Or(further, last.at)
		if finite, err := s.complete(further, t.multipliers); !finite {
			return best, last, err
		}
		t, err = s.solve(further, s.radius*math.Pow(narrowing, float64(round+1)))
	}
	return best, last, err
}

// distance is that from the iterate, in the norm of the trust region.
func (s *search) distance(x []float64) (length float64) {
	for i, unit := range s.units.variables {
		length = max(length, math.Abs(x[i]-s.here.x[i])/unit)
	}
	return length
}
