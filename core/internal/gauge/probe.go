package gauge

import (
	"math"
	"slices"

	"github.com/labrun-opt/labrun/core/internal/spectrum"
	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
)

// probe samples a point that no solver chose. It returns nil outside a strict bound, and if the problem is not defined there or refuses.
func (g *Gauge) probe(s problem.Solution) *sample {
	s.X = slices.Clone(s.X)
	for i, b := range g.p.X {
		if b.IsEquality() {
			s.X[i] = b.Lower
		}
	}
	for _, c := range g.sides { // variables and blocks first, as they say whether Values may be called
		if c.of != constraint && !g.allows(c, s.X, problem.Values{}) {
			return nil
		}
	}
	if slices.ContainsFunc(g.p.G, func(b problem.Bound) bool { return b.Strict }) {
		values, err := g.p.Values(s.X)
		if err != nil || slices.ContainsFunc(g.sides, func(c side) bool { return c.of == constraint && !g.allows(c, s.X, values) }) {
			return nil
		}
	}
	at, err := g.sample(s)
	if err != nil || !linalg.Finite(at.excess...) || !linalg.Finite(at.residual...) {
		return nil
	}
	return at
}

// probeOrigin samples the point nearest to the origin that the strict bounds of the variables allow.
func (g *Gauge) probeOrigin() *sample {
	const margin, faint = 1e-300, 1e-100
	at := g.probe(problem.Solution{X: g.p.Inside(make([]float64, len(g.p.Start)), margin)})
	if at == nil {
		return nil
	}
	clean := func(v *float64) {
		if math.Abs(*v) < faint {
			*v = 0
		}
	}
	for _, list := range [][]float64{at.x, at.cost, at.excess} {
		for i := range list {
			clean(&list[i])
		}
	}
	if slices.ContainsFunc(at.slopes, func(a slope) bool { return a.val != 0 && math.Abs(a.val) < faint }) {
		at.slopes = slices.Clone(at.slopes)
		for k := range at.slopes {
			clean(&at.slopes[k].val)
		}
	}
	return at
}

// allows reports whether x is inside a side, or need not be.
func (g *Gauge) allows(c side, x []float64, values problem.Values) bool {
	switch {
	case c.equality:
		return true
	case c.of == variable:
		return !g.p.X[c.index].Strict || c.Sign*(x[c.index]-c.Limit) < 0
	case c.of == constraint:
		return !g.p.G[c.index].Strict || c.Sign*(values.G[c.index]-c.Limit) < 0
	}
	b := g.p.Blocks[c.index]
	return !b.Strict || spectrum.IsNegativeDefinite(b.Const.N, b.Terms(c.Side, x, linalg.Sym{}))
}
