package core

import (
	"math"

	"github.com/labrun-opt/labrun/core/linalg"
)

// barrierBlock is the storage for the terms of -κ·log det(-A).
type barrierBlock struct{ w, z [1]linalg.Sym }

// expandBarriers returns the barrier of the strict bounds, -κ·Σ log(-g) - κ·Σ log det(-A),
// and sets their multipliers and curvatures. The point must be inside them.
func (f *lagrangian) expandBarriers(at iterate, order int) float64 {
	m, kappa, logarithm := f.model, f.params.Barrier, 0.0
	for i := m.Penalized(); i < m.Inequalities(); i++ {
		slack := -at.C.Scalar[i]
		logarithm += math.Log(slack)
		f.Multipliers.Scalar[i], f.Scalar[i] = kappa/slack, kappa/slack/slack
	}
	for k := m.PenalizedBlocks; k < len(m.Blocks); k++ {
		factor, b := m.Blocks[k].Work, &f.barriers[k-m.PenalizedBlocks]
		if !linalg.FactorShifted(0, -1, at.C.Matrix[k].Matrix(), factor) {
			return math.Inf(1)
		}
		for i := range factor.Rows {
			logarithm += 2 * math.Log(factor.Row(i)[i])
		}
		if order == 0 {
			continue
		}
		if b.z[0].N == 0 {
			b.w[0], b.z[0] = linalg.NewSym(factor.Rows), linalg.NewSym(factor.Rows)
		}
		linalg.CholeskyInverse(factor, b.z[0].Matrix())
		linalg.Combine(b.w[0].Val, kappa, b.z[0].Val, 0, b.z[0].Val)
		f.Multipliers.Matrix[k], f.T[k], f.S[k] = b.w[0], b.w[:], b.z[:]
	}
	return -kappa * logarithm
}
