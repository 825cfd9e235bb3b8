package curvature

import (
	"math"

	"github.com/labrun-opt/labrun/core/host/form"
	"github.com/labrun-opt/labrun/core/linalg"
)

const (
	// A fall counts if it is so many times what the errors explain, and this share of the objective's slope.
	safety, significant = 10, 1e-6
	// Lengths are relative to the sizes of the variables.
	firstFlatTrial, growth, longest = 1.0 / 16, 4, 256
)

// candidate is a direction that may go down.
type candidate struct {
	d         []float64
	curvature float64 // about that of the Lagrangian along d; 0 if it is flat
	held      face
	// A trial that slides holds no face, and takes steps of projected steepest descent instead. So it
	// finds the floor of a curved valley, and leaves a constraint that another multiplier would have left.
	slides bool
}

func (t *test) leastFall() float64 { return t.noise(t.at) + significant*t.terms }

// lengths returns that of the first trial, and the one by which a fall must show.
func (t *test) lengths(c candidate) (first, reach float64) {
	first, reach = firstFlatTrial, growth*firstFlatTrial
	if c.curvature < 0 {
		first = max(1e-12, math.Sqrt(-8*t.leastFall()/c.curvature))
		first, reach = min(first, firstFlatTrial), max(2, growth*growth*first)
	}
	if linalg.NormInf(t.at.X) == 0 && t.slope == 0 {
		reach = max(reach, 1e12) // nothing at this point has a size
	}
	return first, reach
}

// follow takes trial steps of growing lengths. It returns the best trial if f falls clearly before it ever
// rises, and otherwise nil: a better point beyond a hill says nothing against a local minimum.
func (t *test) follow(c candidate) (best *form.Point, err error) {
	first, reach := t.lengths(c)
	for length := first; length <= reach; length *= growth {
		p, err := t.try(c, length)
		switch {
		case err != nil:
			return nil, err
		case p == nil || p.rises() || best != nil && p.F >= best.F:
			return best, nil
		case p.fall <= p.noise+significant*t.terms:
			continue
		case length == first:
			if rises, err := t.risesBefore(c, first); rises || err != nil {
				return nil, err
			}
		}
		if best == nil {
			reach = longest * max(1, length)
		}
		best = p.Point
	}
	return best, nil
}

// followIfPromising first makes sure that the Lagrangian falls along the candidate, which takes no factorisation.
func (t *test) followIfPromising(c candidate) (*form.Point, error) {
	lagrangian := func(p *form.Point) float64 { return p.F + t.w.Dot(p.C) + linalg.Dot(t.w.Equality, p.C.Equality) }
	first, _ := t.lengths(c)
	p := t.m.NewPoint()
	linalg.Combine(p.X, 1, t.at.X, first, c.d)
	t.clip(p.X)
	if err := t.m.Evaluate(p); err != nil || lagrangian(p) >= lagrangian(t.at)-t.noise(p) {
		return nil, err
	}
	return t.follow(c) // also from outside a strict bound, where the Lagrangian is NaN
}

// risesBefore reports whether a trial has leapt a hill.
func (t *test) risesBefore(c candidate, length float64) (bool, error) {
	for range 4 {
		length /= growth
		if p, err := t.try(c, length); err != nil || p != nil && p.rises() {
			return true, err
		}
	}
	return false, nil
}

// noise bounds the change of f on the way to p that rounding and the errors of the point can explain.
// By the same bound, the Lagrangian of a convex problem never falls.
func (t *test) noise(p *form.Point) float64 {
	explained, terms := t.doubt, math.Abs(t.at.F)
	for i, v := range p.X {
		explained += math.Abs(t.residual[i] * (v - t.at.X[i]))
		terms += math.Abs(t.gradient[i] * v)
	}
	for e := range t.hessian.Entries {
		terms += math.Abs(e.Val * p.X[e.Row] * p.X[e.Col])
	}
	return safety * (explained + linalg.Roundoff*terms)
}

// trial is a point with the fall of f, less the price of what violation remains.
type trial struct {
	*form.Point
	fall, noise float64
}

func (p *trial) rises() bool { return p.fall < -p.noise }

// try goes some length along a candidate and back to the constraints. It returns nil if it finds no point as feasible as the one under test.
func (t *test) try(c candidate, length float64) (*trial, error) {
	const slides = 3
	p := t.m.NewPoint()
	t.work += t.m.N + len(t.hessian.Val)
	linalg.Combine(p.X, 1, t.at.X, length, c.d)
	rounding, err := t.restore(p, length, c.held)
	for k := 0; c.slides && k < slides && rounding != nil; k++ {
		t.slide(p.X, length)
		rounding, err = t.restore(p, length, c.held)
	}
	if rounding == nil {
		return nil, err
	}
	fall, noise := t.at.F-p.F, t.noise(p)
	for i, slope := range t.m.Gradient { // an active constraint is met only so well
		noise += strictMargin * math.Abs(slope) * length * t.variable[i]
	}
	for k := range p.C.Matrix {
		rounding = append(rounding, t.blockRounding(p, k))
	}
	for i, v := range t.violations(p) {
		if !(v <= max(t.allowed[i], rounding[i])) {
			return nil, nil
		}
		fall -= t.price(i) * max(0, v-rounding[i]) // at a corner, the price of rounding alone can exceed f
	}
	return &trial{p, fall, noise}, nil
}

// slide takes a step of steepest descent, as long as the curvature allows and at most of the given length.
func (t *test) slide(x []float64, length float64) {
	shares := times(t.m.Gradient, t.variable)
	t.m.ZeroFixed(shares)
	linalg.Axpy(-1/max(t.bend, linalg.NormInf(shares)/length), times(shares, t.variable), x)
}

// price is what a multiplier charges for a unit of a violation.
func (t *test) price(i int) (price float64) {
	k := i - len(t.row)
	if k < 0 {
		return math.Abs(row(t.w, i))
	}
	for j, d := range t.block[k] {
		price += t.w.Matrix[k].At(j, j) / (d * d)
	}
	return price
}
