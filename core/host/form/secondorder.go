package form

import (
	"math"
	"slices"

	"github.com/labrun-opt/labrun/core/linalg"
)

// Rates returns the derivatives of the constraints along d, until the next call.
func (m *Model) Rates(d []float64) BlockDiag {
	if m.rates.Matrix == nil {
		m.rates = m.NewBlockDiag()
	}
	for i := range m.rates.Scalar {
		m.rates.Scalar[i] = m.Rate(i, d)
	}
	m.EqualityRates(d, m.rates.Equality)
	m.cones.rates(d, m.rates.cones())
	for k, b := range m.blocks {
		clear(m.rates.Matrix[k].Val)
		b.Tangent.Set(1, d, 0)
		b.Tangent.AddTo(1, m.rates.Matrix[k].Matrix())
	}
	return m.rates
}

// Remainder returns the residual of a second-order correction: the step that takes the
// scalar constraints at to where their linearisation at from predicts them, t·d away.
// stiffness holds the curvature of each inequality's penalty.
func (m *Model) Remainder(from, to *Point, t float64, d, stiffness []float64) []float64 {
	residual := make([]float64, m.N+m.Equalities())
	for i, r := range m.rows {
		if r.origin != fromConstraint {
			continue
		}
		if remainder := *to.C.at(i) - *from.C.at(i) - t*m.Rate(i, d); r.kind == equality {
			residual[m.N+i-m.Inequalities()] = remainder
		} else {
			m.addGradient(i, stiffness[i]*remainder, residual)
		}
	}
	return residual
}

// Centrality returns how far multipliers y are from those of c, in units of multiplier
// times constraint value. Under a barrier of weight κ that is max |y·slack - κ|.
func (m *Model) Centrality(y BlockDiag, c Curvature) float64 {
	largest := 0.0
	for i, w := range c.Multipliers.Scalar {
		if c.Scalar[i] > 0 {
			largest = max(largest, math.Abs(y.Scalar[i]-w)*w/c.Scalar[i])
		}
	}
	for k, b := range m.blocks {
		w := c.Multipliers.Matrix[k]
		linalg.Combine(b.Work2.Data, 1, y.Matrix[k].Val, -1, w.Val)
		if len(c.T[k]) == 1 && slices.Equal(c.T[k][0].Val, w.Val) && linalg.FactorShifted(0, 1, c.S[k][0].Matrix(), b.Work) {
			linalg.SolveLeft(b.Work, linalg.Plain, b.Work2)
			linalg.SolveRight(b.Work, linalg.Transposed, b.Work2)
		}
		largest = max(largest, linalg.NormInf(b.Work2.Data))
	}
	return largest
}
