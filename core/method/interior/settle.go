package interior

import (
	"cmp"
	"errors"
	"math"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/slot"
)

// iterate is a point with its multipliers.
type iterate struct {
	x    []float64
	f    float64
	c    parts // the relaxed constraints
	z, w parts // a negative definite stand-in for c, which is c once the point is settled, and the multipliers

	// Set by linearize.
	inverse  parts // of -z
	gradient []float64
}

// residual is what a full Newton step removes.
func (at *iterate) residual() parts {
	r := plus(at.c, -1, at.z)
	copy(r.Equality, at.c.Equality)
	return r
}

// evaluate returns nil where the problem is not defined.
func (p *path) evaluate(x []float64, relaxation parts) (*iterate, error) {
	at, err := p.Evaluate(x)
	if err != nil || math.IsInf(at.F, 1) {
		return nil, err
	}
	return &iterate{x: x, f: at.F, c: plus(parts(at.Constraints), -1, relaxation), gradient: p.at.gradient}, nil
}

// merit is φ, with a first-order correction for what is left of h. It is +Inf outside the inequalities.
func (p *path) merit(at *iterate) float64 {
	pull := 0.0
	for i, v := range at.x {
		pull += p.pull[i] * v * v / 2
	}
	return at.f + p.mu*(pull-at.c.LogDet(-1)) + linalg.Dot(p.at.w.Equality, at.c.Equality)
}

// central returns the multipliers that belong to z on the path.
func (p *path) central(z parts, v []float64) parts {
	w := scaled(p.mu, inverse(z))
	copy(w.Equality, v)
	return w
}

// try takes a share of a step, and settles y there. The slack is expected to resemble like.
func (p *path) try(s step, share float64, like, relaxation parts, ceiling float64) (*iterate, error) {
	at, err := p.evaluate(along(p.at.x, share, s.d), relaxation)
	if at == nil {
		return nil, err
	}
	at.z = inside(at.c, like)
	at.w = p.central(at.z, s.w.Equality)
	if !p.hasY() {
		return p.settle(at, relaxation, ceiling, projections)
	}
	return p.settle(at, relaxation, ceiling, p.MaxSettle)
}

// resettle makes a point the iterate, if its y can be settled for the present μ. There is no shorter step to fall back on, so it tries for longer.
func (p *path) resettle(from *iterate, relaxation parts) (settled bool, err error) {
	at, err := p.settle(from, relaxation, math.Inf(1), 4*p.MaxSettle)
	if at != nil {
		p.at, p.relaxation = at, relaxation
	}
	return at != nil, err
}

// settle minimises φ over y, which is a convex problem, by an infeasible primal-dual method. It returns nil if that
// takes too many steps, or φ stays above the ceiling. k moves only as far as equalities that y cannot meet demand.
func (p *path) settle(at *iterate, relaxation parts, ceiling float64, steps int) (*iterate, error) {
	tolerance := max(1e-10*(1+linalg.NormInf(at.x)), 1e-4*linalg.NormInf(at.c.Equality))
	centred, exact, jammed := !p.hasY(), false, 0
	for ; ; steps-- {
		merit := p.merit(at)
		if onEqualities := linalg.NormInf(at.c.Equality) <= tolerance; onEqualities && (exact && merit < math.Inf(1) || !p.hasY()) {
			if centred && !(merit < ceiling) {
				return nil, nil
			}
			if at.z = at.c; !p.hasY() {
				at.w = p.central(at.c, at.w.Equality)
			}
			if centred {
				return at, nil
			}
		}
		if steps == 0 || jammed == 3 {
			return nil, nil
		}
		s, primal, dual, err := p.towardsCentre(at)
		if errors.Is(err, slot.ErrNoDirection) {
			return nil, nil
		}
		if err != nil {
			return nil, err
		}
		next, err := p.evaluate(along(at.x, primal, s.d), relaxation)
		if next == nil {
			return nil, err
		}
		next.z, next.w = plus(at.z, primal, s.dz), plus(scaled(1-dual, at.w), dual, s.w)
		if s.size > 1e-6 || !p.hasY() { // these are the forces that hold k
			copy(next.w.Equality, at.w.Equality)
		}
		if jammed++; primal > jam {
			jammed = 0
		}
		at, exact = next, exact || primal == 1
		centred = !p.hasY() || min(primal, dual) == 1 && s.decrement < settled*p.mu
	}
}

// towardsCentre returns a step of y with its lengths. It has Mehrotra's correction if that makes it longer.
func (p *path) towardsCentre(at *iterate) (s step, primal, dual float64, err error) {
	if err := cmp.Or(p.Step(1), p.hold(at)); err != nil {
		return s, 0, 0, err
	}
	lengths := func(s step) (float64, float64) { return reach(-1, at.z, s.dz), reach(1, at.w, plus(s.w, -1, at.w)) }
	gap := -at.w.Dot(at.z) / p.order
	if s, err = p.direction(at, max(p.mu, gap/10), at.residual()); err != nil {
		return s, 0, 0, err
	}
	s.decrement = s.dz.Dot(at.product(s.dz, at.w))
	if primal, dual = lengths(s); min(primal, dual) == 1 && gap < 2*p.mu {
		return s, 1, 1, nil
	}
	short := 1 - min(primal, dual)
	corrected, err := p.direction(at, max(p.mu, gap*max(0.03, short*short/2)), at.residual(), at.product(s.dz, plus(s.w, -1, at.w)))
	if err != nil {
		return s, 0, 0, err
	}
	if a, b := lengths(corrected); a+b > primal+dual {
		s, primal, dual = corrected, a, b
	}
	s.decrement = math.Inf(1) // it says nothing so far from the centre
	return s, primal, dual, nil
}
