package verdict

import (
	"cmp"
	"math"
	"slices"

	"github.com/labrun-opt/labrun/core/host/form"
	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
)

// probe compares the falls of the objective along a line through a point of the user's problem, over distances that
// grow by a constant factor. That needs no unit.
type probe struct {
	seeker
	from []float64
}

// rounding is the share of its terms by which a constraint may miss at a point that is far out.
const rounding = 1e-14

func (j *judge) newProbe(x []float64) (_ *probe, err error) {
	if j.model == nil {
		var parts [][]int32
		for k := 0; j.given.Class != problem.Nonlinear && k < len(j.given.Blocks); k++ {
			parts = append(parts, j.given.Blocks[k].Parts().Part)
		}
		if j.model, err = form.NewWith(j.given, parts, form.Shortcuts{Cones: true}); err != nil {
			return nil, err
		}
	}
	p := &probe{newSeeker(j.model), x}
	_, err = p.visit(x)
	return p, err
}

// visit evaluates and differentiates at x, unless the problem is not defined there. An objective that has overflowed is -Inf.
func (p *probe) visit(x []float64) (defined bool, err error) {
	const nearOverflow = -1e100
	last := p.p.F
	copy(p.p.X, x)
	if err := p.m.Evaluate(p.p); err != nil {
		return false, err
	}
	if math.IsNaN(p.p.F) {
		if !(last < nearOverflow) || p.m.Outside(p.p) != "" {
			return false, nil
		}
		p.p.F = math.Inf(-1)
	}
	return true, p.m.Differentiate(p.p.X)
}

func (p *probe) isFeasible(upToRounding bool) bool {
	if !upToRounding {
		return p.m.Violation(p.p) <= OptimalError && !math.IsNaN(p.p.F)
	}
	return !math.IsNaN(p.p.F) && p.m.FeasibleUpTo(p.p, OptimalError, rounding)
}

// open returns a direction without the variables that a bound would stop.
func (p *probe) open(d []float64) []float64 {
	d = slices.Clone(d)
	for i, b := range p.m.Source.X {
		for side := range b.Sides {
			if side.Sign*d[i] > 0 {
				d[i] = 0
			}
		}
	}
	return d
}

// fallsForEver reports whether many steps that double, the first of which is d, stay feasible while the falls of the objective do not shrink.
func (p *probe) fallsForEver(d []float64) (bool, error) {
	const doublings, shrunk = 64, 0.85
	if defined, err := p.visit(p.from); !defined || !(linalg.NormInf(d) > 0) {
		return false, err
	}
	step, first, previous := slices.Clone(d), 0.0, 0.0
	for range doublings {
		x, f := slices.Clone(p.p.X), p.p.F
		if feasible, err := p.step(step); !feasible {
			return false, err
		}
		fall := f - p.p.F
		if math.IsInf(p.p.F, -1) {
			fall = math.Inf(1)
		}
		if !(fall > 0 && fall >= shrunk*previous) {
			return false, nil
		}
		linalg.Combine(step, 2, p.p.X, -2, x)
		step, first, previous = p.open(step), cmp.Or(first, fall), fall
	}
	return previous >= first, nil
}

// step moves the point, seeks the feasible set by relative changes of the variables, and reports whether it got there.
func (p *probe) step(step []float64) (feasible bool, err error) {
	const mostMoves = 100
	x := slices.Clone(p.p.X)
	linalg.Axpy(1, step, x)
	for range mostMoves {
		if defined, err := p.visit(x); !defined || err != nil {
			return false, err
		}
		if p.isFeasible(true) {
			return true, nil
		}
		for i, v := range x {
			p.size[i] = math.Abs(v)
		}
		linalg.Axpy(1, p.consensus(0.5), x)
	}
	return false, nil
}

// fallsSlowly reports whether the Lagrangian of s fell like a logarithm along the way to it, and has not stopped.
// Slope times distance is then the same all along. It looks back, as rounding soon hides what lies ahead.
func (p *probe) fallsSlowly(s problem.Solution, way []float64) (bool, error) {
	const (
		samples, spacing = 6, 16
		level            = 4    // the most that three samples in a row may differ by; those of a line differ by spacing²
		going            = 0.1  // the share of the rate that is left if the fall has not stopped
		blurred          = 1e-3 // the share of it that rounding may have, or else that cannot be told
	)
	w, given := p.m.Multipliers(s)
	if !given {
		w = p.m.NewBlockDiag()
	}
	rates, slopes, x := make([]float64, 1+samples), make([]float64, p.m.N), make([]float64, p.m.N)
	for k, share := 0, 1.0; k <= samples; k, share = k+1, share/spacing {
		linalg.Combine(x, 1, p.from, share-1, way)
		if defined, err := p.visit(x); !defined || err != nil {
			return false, err
		}
		p.m.LagrangianGradient(w, slopes)
		rates[k] = -share * linalg.Dot(slopes, way)
		if k < 3 {
			continue
		}
		terms := 0.0
		for i, slope := range slopes {
			terms += math.Abs(slope * p.from[i])
		}
		if least := slices.Min(rates[k-2 : k+1]); least > 0 && slices.Max(rates[k-2:k+1]) < level*least {
			return math.Abs(rates[0]) > going*least || linalg.Roundoff*terms > blurred*least, nil
		}
	}
	return false, nil
}
