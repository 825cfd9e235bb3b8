// Package interior follows the central path of a nonlinear SDP: the minimisers of
//
//	φ(x) = f(x) - μ·Σ log(-g_i(x)) - μ·Σ log det(-A_k(x)) + μ·pull(x)   subject to   h(x) = 0,
//
// as μ falls to zero. It splits x into k and y so that the problem is affine in y. A straight step soon leaves a
// feasible set that curves, so only k takes the step, within a trust region, and y is then solved for.
// An infeasible start lies on the path of a relaxed problem, whose relaxation is withdrawn first.
package interior

import (
	"cmp"
	"math"
	"slices"

	"github.com/labrun-opt/labrun/core/method/internal/split"
	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/core/slot"
)

// path is the state of one attempt.
type path struct {
	slot.Host
	*Method
	inK   []bool
	order float64 // of all inequalities together

	at         *iterate
	mu         float64
	sized      float64   // the largest |f| that μ has been fitted to
	relaxation parts     // what is taken off the constraints
	pull       []float64 // the second derivatives of the pull
	strength   float64   // a factor on them
	radius     float64
	shifts
}

func (p *path) hasY() bool { return slices.Contains(p.inK, false) }

// Run implements slot.Method. It uses only what a plugin can.
func (m *Method) Run(h slot.Host, start slot.Attempt) (end slot.Ending, err error) {
	p := &path{Host: h, Method: m, radius: m.Radius / 2, strength: cmp.Or(start.Remedy.Penalty, 1), shifts: shifts{last: slot.DefaultRegularization()}}
	if p.inK, _, err = split.Find(h, start.X); err != nil {
		return "", err
	}
	if err := p.relax(start.X); err != nil {
		return "", err
	}
	least := 1.0
	if p.isExact() && p.at.f > 0 { // a feasible start is a guide to the scale of f
		least = leastObjective / p.order
	}
	if end, err := p.enter(); end != "" || err != nil {
		return end, err
	}
	p.strength = 1
	if err := p.restart(max(math.Abs(p.at.f)/p.order, least) * cmp.Or(start.Remedy.Barrier, 1)); err != nil {
		return "", err
	}
	for polished, slow := 0, 0; ; {
		// Find the point of the path for this μ, and offer it.
		last, centred, err := p.centre(m.Centrality, polished > 0)
		if err != nil {
			return "", err
		}
		errs, stop, err := p.offer(last)
		if stop || err != nil {
			return slot.Stopped, err
		}

		// A cut that comes early jams k against the boundary, so μ stays while k is on its way.
		if !centred {
			if slow++; slow > m.MaxSlow {
				return "the objective falls too slowly; its infimum may not be attained", nil
			}
			continue
		}

		// Once μ is small enough only Newton's method lowers the error, and a cut would add to the rounding.
		if polished++; errs.Complementarity < smallEnough && errs.Stationarity > errs.Complementarity && polished <= polishes {
			if polished == 1 { // the pull is part of that error
				p.strength /= 100
				p.fitPull()
			}
			continue
		}
		if polished = 0; p.mu*p.order < leastGap*(leastObjective+math.Abs(p.at.f)) {
			return "the barrier has vanished", nil
		}
		if followed, err := p.cutBarrier(); !followed || err != nil {
			return "rounding hides the central path", err
		}
	}
}

// centre takes trust-region Newton steps on k until the next would gain less than tolerance·μ, and returns that one.
// It counts a point as centred if no step helps, too.
func (p *path) centre(tolerance float64, atLeastOne bool) (s step, centred bool, err error) {
	for taken, moved := 0, true; ; taken++ {
		if s, err = p.newton(); err != nil {
			return s, false, err
		}
		gain := s.decrement / p.mu
		if s.held { // a longer step might gain much more
			gain *= 20
		}
		if centred = !moved || gain < tolerance && (taken > 0 || !atLeastOne); centred || taken == p.MaxInner {
			return s, centred, nil
		}
		if moved, err = p.advance(s); err != nil {
			return s, false, err
		}
		if f := -p.at.f; p.isExact() && f > 10*p.sized { // μ would leave no room to move
			if err := p.restart(f / p.order); err != nil {
				return s, false, err
			}
		}
	}
}

// advance shortens a step until it lowers φ enough, and fits the trust region to what it found.
func (p *path) advance(s step) (moved bool, err error) {
	if err := p.Step(1); err != nil {
		return false, err
	}
	p.at.w.Equality = s.w.Equality
	now, shorter := p.merit(p.at), 2.0/3
	if p.hasY() { // each trial costs a solve
		shorter = 1.0 / 3
	}
	for length := 1.0; length > shortest; length *= shorter {
		next, err := p.try(s, length, p.at.z, p.relaxation, now-sufficient*length*s.decrement+rounding*math.Abs(now))
		if err != nil {
			return false, err
		}
		if next == nil {
			continue
		}
		if length < 1 {
			p.radius = s.size * max(1.5*length, 0.2)
		} else if now-p.merit(next) > 0.3*s.decrement {
			p.radius = min(max(p.radius, 3*s.size), p.Radius)
		}
		p.at = next
		return true, nil
	}
	p.radius = max(s.size/10, 1e-9)
	return false, nil
}

// cutBarrier lowers μ, and follows the tangent of the path if that gains on staying.
func (p *path) cutBarrier() (followed bool, err error) {
	s, err := p.direction(p.at, p.Cut*p.mu, p.at.residual())
	if err != nil {
		return false, err
	}
	p.mu *= p.Cut
	p.fitPull()
	next, err := p.try(s, min(1, p.radius/s.size), scaled(p.Cut, p.at.z), p.relaxation, p.merit(p.at))
	if next != nil || err != nil {
		p.at = next
		return err == nil, err
	}
	return p.resettle(p.at, p.relaxation)
}

// restart joins the path at the given μ.
func (p *path) restart(mu float64) error {
	p.mu, p.sized = mu, mu*p.order
	p.fitPull()
	at := *p.at
	at.z, at.w = at.c, p.central(at.c, at.w.Equality)
	p.at = &at
	_, err := p.resettle(p.at, p.relaxation)
	return err
}

// offer shows the host the end of a step, whose error is of second order, or its start if the end is not feasible.
func (p *path) offer(s step) (errs problem.Errors, stop bool, err error) {
	at, err := p.evaluate(along(p.at.x, 1, s.d), p.relaxation)
	if err != nil {
		return errs, false, err
	}
	if at == nil || !at.c.IsDefinite(-1) {
		at = p.at
	}
	return p.show(at.x, s.w)
}

// show makes an offer, and takes the host's derivatives back to the iterate.
func (p *path) show(x []float64, w parts) (errs problem.Errors, stop bool, err error) {
	if stop, err = p.Offer(x, slot.Parts(w)); stop || err != nil {
		return errs, stop, err
	}
	progress, err := p.Progress()
	if err == nil {
		_, err = p.Differentiate(p.at.x)
	}
	return progress.Errors, false, err
}
