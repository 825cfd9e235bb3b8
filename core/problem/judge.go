package problem

import (
	"iter"
	"math"
	"slices"

	"github.com/labrun-opt/labrun/core/internal/spectrum"
	"github.com/labrun-opt/labrun/core/linalg"
)

// Judge returns the objective and the optimality errors of s, computed from the
// problem as it was given. For a linear SDP they are the DIMACS errors. Otherwise
// stationarity is in the maximum norm relative to 1 + ‖∇f‖∞, complementarity is
// relative to 1 + |f|, feasibility and sign are absolute, and there is no gap.
// These depend on the units; core.Judge has errors that do not.
func (c *Checked) Judge(s Solution) (objective float64, e Errors, err error) {
	t, err := c.tally(s)
	if err != nil {
		return math.NaN(), Errors{Stationarity: math.NaN()}, err
	}
	f, gradientScale := c.Sense()*t.objective, 1+linalg.NormInf(t.cost)
	residual := t.adjoint
	linalg.Axpy(c.Sense(), t.cost, residual)
	if !c.IsLinearSDP() {
		return t.objective, Errors{
			Stationarity:    linalg.NormInf(residual) / gradientScale,
			Sign:            t.wrongSign,
			Feasibility:     t.violation,
			Complementarity: t.slackMagnitude / (1 + math.Abs(f)),
		}, nil
	}
	gap := t.slack + linalg.Dot(s.X, residual)
	gapScale := 1 + math.Abs(f) + math.Abs(f-gap)
	return t.objective, Errors{
		Stationarity:    linalg.Norm2(residual) / gradientScale,
		Sign:            t.wrongSign / gradientScale,
		Feasibility:     t.violation / c.ViolationScale(),
		Gap:             gap / gapScale,
		Complementarity: t.slack / gapScale,
	}, nil
}

// SetFixedMultipliers gives each variable that its bounds fix the multiplier that makes
// the Lagrangian stationary. A proof of infeasibility leaves the objective out of that.
func (c *Checked) SetFixedMultipliers(s Solution, withObjective bool) error {
	if !slices.ContainsFunc(c.X, Bound.IsEquality) {
		return nil
	}
	t, err := c.tally(s)
	if err != nil {
		return err
	}
	if withObjective {
		linalg.Axpy(c.Sense(), t.cost, t.adjoint)
	}
	for i, b := range c.X[:len(s.Bounds)] {
		if b.IsEquality() {
			s.Bounds[i] -= t.adjoint[i]
		}
	}
	return nil
}

// ViolationScale returns what Judge divides the violation by: 1 + max|F_0| for a
// linear SDP, and otherwise 1.
func (c *Checked) ViolationScale() float64 {
	if !c.IsLinearSDP() {
		return 1
	}
	largest := 0.0
	for _, b := range c.Blocks {
		for side := range b.Sides {
			for e := range b.constant(side) {
				largest = max(largest, math.Abs(e.Val))
			}
		}
	}
	return 1 + largest
}

// tally sums up a solution over all constraints, each taken as "value <= 0".
type tally struct {
	objective      float64
	cost           []float64 // ∇f
	adjoint        []float64 // Σ multiplier · gradient
	slack          float64   // -Σ multiplier · value
	slackMagnitude float64   // the same with each term taken positive
	violation      float64
	wrongSign      float64
}

func (c *Checked) tally(s Solution) (*tally, error) {
	if err := c.CheckSolution(s); err != nil {
		return nil, err
	}
	values, err := c.Values(s.X)
	if err != nil {
		return nil, err
	}
	t := &tally{objective: values.F, adjoint: make([]float64, len(s.X))}
	for i, b := range c.X {
		t.addScalar(b, s.X[i], valueOrZero(s.Bounds, i))
	}
	for j, b := range c.G {
		t.addScalar(b, values.G[j], valueOrZero(s.Constraints, j))
	}
	for k, b := range c.Blocks {
		for side := range b.Sides {
			t.addBlock(b.Const.N, b.Terms(side, s.X, values.Block(k)), s.multiplier(k, side))
		}
	}
	gradients, err := c.Gradients(s.X)
	if err != nil {
		return nil, err
	}
	t.cost = gradients.F
	c.addAdjoint(s, gradients, t.adjoint)
	return t, nil
}

func (c *Checked) addAdjoint(s Solution, gradients Gradients, sum []float64) {
	if len(c.X) > 0 && len(s.Bounds) > 0 {
		linalg.Axpy(1, s.Bounds, sum)
	}
	c.jacobian(gradients).AddProduct(s.Constraints, sum)
	// In badly scaled data the terms cancel to far below their own rounding, so that is summed too.
	lost := make([]float64, len(sum))
	for k, b := range c.Blocks {
		if !b.IsAffine() {
			b.Nonlinear.Val = gradients.Blocks[k]
		}
		for side := range b.Sides {
			w := s.multiplier(k, side)
			if w.N == 0 {
				continue
			}
			for _, derivatives := range []linalg.Stack{b.Linear, b.Nonlinear} {
				for i, e := range derivatives.Entries {
					a, b, before := side.Sign*e.Multiplicity()*e.Val, w.At(int(e.Col), int(e.Row)), sum[i]
					term := float64(a * b)
					sum[i] += term
					taken := sum[i] - before
					lost[i] += math.FMA(a, b, -term) + (before - (sum[i] - taken)) + (term - taken)
				}
			}
		}
	}
	linalg.Axpy(1, lost, sum)
}

func (c *Checked) jacobian(gradients Gradients) linalg.Sparse {
	jacobian := c.Jacobian
	jacobian.Val = gradients.G
	return jacobian
}

func (t *tally) addScalar(b Bound, value, multiplier float64) {
	t.violation = max(t.violation, b.Lower-value, value-b.Upper)
	limit := b.Upper
	if multiplier < 0 {
		limit = b.Lower
	}
	if math.IsInf(limit, 0) {
		t.wrongSign = max(t.wrongSign, math.Abs(multiplier))
		return
	}
	t.slack += multiplier * (limit - value)
	if !b.IsEquality() {
		t.slackMagnitude += math.Abs(multiplier * (limit - value))
	}
}

func (t *tally) addBlock(order int, value iter.Seq[linalg.Entry], w linalg.Sym) {
	t.violation = max(t.violation, spectrum.PositivePart(order, value))
	if w.N == 0 {
		return
	}
	t.wrongSign = max(t.wrongSign, spectrum.NegativePart(w, nil))
	product := 0.0
	for e := range value {
		product += inner(e, w)
	}
	t.slack -= product
	t.slackMagnitude += math.Abs(product)
}

func (s Solution) multiplier(block int, side Side) linalg.Sym {
	if len(s.Blocks) == 0 {
		return linalg.Sym{}
	}
	return *s.Blocks[block].Side(side)
}

func valueOrZero(values []float64, i int) float64 {
	if len(values) == 0 {
		return 0
	}
	return values[i]
}
