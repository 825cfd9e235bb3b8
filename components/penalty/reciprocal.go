package penalty

import (
	"math"

	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/linalg/factor"
	"github.com/labrun-opt/labrun/core/registry"
)

// Reciprocal is the paper's matrix penalty Φ_P(A) = P²·Z - P·I, with Z = (P·I - A)⁻¹.
// Its gradient is W = P²·Z·U·Z, and its curvature 2·trace(W·X·Z·Y). It needs no
// eigenvalues, and keeps the sparsity of the data.
type Reciprocal struct {
	blocks     []reciprocalBlock
	expansions []core.Expansion
	work       []float64
}

type reciprocalBlock struct {
	stamp, order int // what the fields hold
	value        float64
	slack        factor.Slack  // of (P·I - A)/2
	w, twiceZ    [1]linalg.Sym // arrays, to serve as the lists T and S
}

var reciprocalSpec = registry.Define(core.MatrixPenaltySlot, "reciprocal",
	"P²(P·I - A)⁻¹ - P·I, the paper's choice: one Cholesky factorisation per block.",
	func() core.MatrixPenalty { return &Reciprocal{} })

// Expand implements core.MatrixPenalty.
func (r *Reciprocal) Expand(blocks []core.Penalized, order int, _ core.ScalarPenalty) ([]core.Expansion, error) {
	if len(r.blocks) != len(blocks) {
		r.blocks, r.expansions = make([]reciprocalBlock, len(blocks)), make([]core.Expansion, len(blocks))
	}
	for k, at := range blocks {
		b, n := &r.blocks[k], at.A.N
		if len(r.work) < n*n {
			r.work = make([]float64, n*n)
		}
		work := linalg.View(n, n, r.work)
		if b.w[0].N != n {
			b.w[0], b.twiceZ[0] = linalg.NewSym(n), linalg.NewSym(n)
			b.slack = factor.Slack{}
			b.evaluate(at)
		} else if b.stamp != at.Stamp {
			b.evaluate(at)
		}
		if math.IsInf(b.value, 1) {
			return []core.Expansion{{Value: b.value}}, nil
		}
		if order > 0 && b.order == 0 {
			b.differentiate(at, work)
		}
		r.expansions[k] = core.Expansion{Value: b.value, Pole: 1, W: b.w[0], T: b.w[:], S: b.twiceZ[:]}
	}
	return r.expansions, nil
}

func (b *reciprocalBlock) evaluate(at core.Penalized) {
	b.stamp, b.order, b.value = at.Stamp, 0, math.Inf(1)
	if b.slack.Factor(at.P/2, -0.5, at.A.Matrix()) {
		b.slack.Invert(b.twiceZ[0].Matrix())
		b.value = at.P * (at.P/2*linalg.Dot(at.U.Val, b.twiceZ[0].Val) - at.U.Matrix().Trace())
	}
}

func (b *reciprocalBlock) differentiate(at core.Penalized, work linalg.Matrix) {
	twiceZ, w := b.twiceZ[0].Matrix(), b.w[0].Matrix()
	if _, dense := b.slack.Triangle(); dense {
		linalg.Gemm(at.P/2, twiceZ, linalg.Plain, at.U.Matrix(), linalg.Plain, 0, work)
		linalg.GemmLower(at.P/2, work, linalg.Plain, twiceZ, linalg.Plain, 0, w)
	} else { // solving with a sparse factor costs far less than multiplying by Z
		linalg.Combine(work.Data, at.P*at.P/4, at.U.Val, 0, at.U.Val)
		b.slack.Solve(work)
		linalg.Transpose(work, w)
		b.slack.Solve(w)
	}
	linalg.MirrorLower(w)
	b.order = 1
}
