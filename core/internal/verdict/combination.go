package verdict

import (
	"iter"
	"math"

	"github.com/labrun-opt/labrun/core/internal/gauge"
	"github.com/labrun-opt/labrun/core/internal/spectrum"
	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
)

// combination is the sum of the constraints times their multipliers, each taken as "value <= 0", at a point.
type combination struct {
	value     float64
	wrongSign float64 // the multipliers of the wrong sign, times the sizes of their constraints
	// For each variable: the derivative, the magnitudes of its terms, and multiplier times size over the constraints that give those.
	slope, terms, stake []float64
}

func combine(p *problem.Checked, s problem.Solution, sizes gauge.Sizes) (*combination, error) {
	values, err := p.Values(s.X)
	if err != nil {
		return nil, err
	}
	gradients, err := p.Gradients(s.X)
	if err != nil {
		return nil, err
	}
	n := len(s.X)
	c := &combination{slope: make([]float64, n), terms: make([]float64, n), stake: make([]float64, n)}
	for i, b := range p.X {
		c.addRow(b, s.X[i], sizes.Variable[i], entry(s.Bounds, i), []int32{int32(i)}, []float64{1})
	}
	jacobian := p.Jacobian
	jacobian.Val = gradients.G
	for j, b := range p.G {
		variables, coefficients := jacobian.Column(j)
		c.addRow(b, values.G[j], sizes.Constraint[j], entry(s.Constraints, j), variables, coefficients)
	}
	for k, b := range p.Blocks[:len(s.Blocks)] {
		if !b.IsAffine() {
			b.Nonlinear.Val = gradients.Blocks[k]
		}
		for side := range b.Sides {
			if w := *s.Blocks[k].Side(side); w.N > 0 {
				c.addBlock(b, side, b.Terms(side, s.X, values.Block(k)), w, sizes.Block[k])
			}
		}
	}
	return c, nil
}

func (c *combination) addRow(b problem.Bound, value, size, multiplier float64, variables []int32, coefficients []float64) {
	limit := b.Upper
	if multiplier < 0 {
		limit = b.Lower
	}
	if math.IsInf(limit, 0) {
		c.wrongSign += math.Abs(multiplier) * size
		return
	}
	c.value += multiplier * (value - limit)
	for k, i := range variables {
		term := multiplier * coefficients[k]
		c.addTerm(int(i), term, math.Abs(term), math.Abs(multiplier)*max(size, math.Abs(value-limit)))
	}
}

func (c *combination) addBlock(b problem.Block, side problem.Side, value iter.Seq[linalg.Entry], w linalg.Sym, sizes []float64) {
	root, stake := make([]float64, w.N), make([]float64, w.N)
	for r := range root {
		root[r], stake[r] = math.Sqrt(math.Abs(w.At(r, r))), math.Abs(w.At(r, r))*sizes[r]
	}
	for e := range value {
		c.value += e.Multiplicity() * e.Val * w.At(int(e.Row), int(e.Col))
	}
	c.wrongSign += spectrum.NegativePart(w, sizes)
	for _, derivatives := range []linalg.Stack{b.Linear, b.Nonlinear} {
		for i, e := range derivatives.Entries {
			e.Val *= side.Sign * e.Multiplicity()
			c.addTerm(i, e.Val*w.At(int(e.Row), int(e.Col)), math.Abs(e.Val)*root[e.Row]*root[e.Col], math.Sqrt(stake[e.Row]*stake[e.Col]))
		}
	}
}

func (c *combination) addTerm(variable int, term, magnitude, stake float64) {
	if magnitude != 0 {
		c.slope[variable] += term
		c.terms[variable] += magnitude
		c.stake[variable] += stake
	}
}
