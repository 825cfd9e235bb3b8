package penalty

import (
	"fmt"
	"math"

	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/registry"
)

// Spectral applies the run's scalar penalty to the eigenvalues of A, and differentiates
// by the formulas of Daleckii and Krein. The curvature of a block of order N has N
// terms, so a Newton step costs N times that of Reciprocal, and N³ numbers of memory.
//
// Only an operator convex φ (log, hyperbolic) keeps F convex and W semidefinite.
type Spectral struct {
	MaxOrder int `toml:"max_order" range:"[1,inf)" doc:"Larger blocks are refused, as memory grows with the cube of the order."`
}

var spectralSpec = registry.Define(core.MatrixPenaltySlot, "spectral",
	"The component in the slot penalty, applied to the eigenvalues. For small blocks.",
	func() core.MatrixPenalty { return &Spectral{MaxOrder: 200} })

// Expand implements core.MatrixPenalty.
func (s *Spectral) Expand(blocks []core.Penalized, order int, phi core.ScalarPenalty) ([]core.Expansion, error) {
	vectors := make([]linalg.Matrix, len(blocks))
	var arguments []float64
	for k, b := range blocks {
		if b.A.N > s.MaxOrder {
			return nil, fmt.Errorf("a block has order %d, above max_order = %d of the spectral penalty", b.A.N, s.MaxOrder)
		}
		vectors[k] = b.A.Clone().Matrix()
		for _, eigenvalue := range linalg.Eigen(vectors[k]) {
			arguments = append(arguments, eigenvalue/b.P)
		}
	}
	values, err := phi.Eval(arguments)
	if err != nil {
		return nil, err
	}
	if !linalg.Finite(values.Value...) {
		return []core.Expansion{{Value: math.Inf(1)}}, nil
	}
	expansions, from := make([]core.Expansion, len(blocks)), 0
	for k, b := range blocks {
		to := from + b.A.N
		at := spectrum{arguments[from:to], values.Value[from:to], values.D1[from:to], values.D2[from:to]}
		expansions[k], from = at.expand(b, vectors[k], order), to
		expansions[k].Pole = values.Pole
	}
	return expansions, nil
}

// spectrum holds the eigenvalues t of A/P in ascending order, with φ and its derivatives there.
type spectrum struct{ t, value, d1, d2 []float64 }

// expand works in the eigenbasis, whose vectors are the rows of q.
func (s spectrum) expand(b core.Penalized, q linalg.Matrix, order int) core.Expansion {
	n := b.A.N
	u := congruence(q, linalg.Plain, b.U)
	var e core.Expansion
	for a, value := range s.value {
		e.Value += b.P * value * u.At(a, a)
	}
	// weighted returns U, scaled entry by entry in the eigenbasis, in the basis of A.
	weighted := func(weight func(a, c int) float64) linalg.Sym {
		product := u.Clone()
		for at := range product.Val {
			product.Val[at] *= weight(at/n, at%n)
		}
		return congruence(q, linalg.Transposed, product)
	}
	if order >= 1 {
		e.W = weighted(s.firstDifference)
	}
	for middle := 0; order >= 2 && middle < n; middle++ {
		projector, vector := linalg.NewSym(n), q.Slice(middle, middle+1, 0, n)
		linalg.Gemm(1, vector, linalg.Transposed, vector, linalg.Plain, 0, projector.Matrix())
		e.S = append(e.S, projector)
		e.T = append(e.T, weighted(func(a, c int) float64 { return 2 / b.P * s.secondDifference(a, middle, c) }))
	}
	return e
}

// congruence returns op(Q)·X·op(Q)'.
func congruence(q linalg.Matrix, op linalg.Op, x linalg.Sym) linalg.Sym {
	half, result := linalg.NewMatrix(x.N, x.N), linalg.NewSym(x.N)
	linalg.Gemm(1, q, op, x.Matrix(), linalg.Plain, 0, half)
	linalg.GemmLower(1, half, linalg.Plain, q, !op, 0, result.Matrix())
	linalg.MirrorLower(result.Matrix())
	return result
}

// near reports whether two arguments are too close for a difference quotient: φ′
// differs so little between them that derivatives give the better value.
func (s spectrum) near(a, b int) bool {
	gap := math.Abs(s.t[a] - s.t[b])
	return gap*max(s.d2[a], s.d2[b]) <= 1e-4*max(s.d1[a], s.d1[b])
}

func (s spectrum) firstDifference(a, b int) float64 {
	gap := s.t[b] - s.t[a]
	if s.near(a, b) { // the corrected trapezoidal rule for the mean of φ′
		return (s.d1[a]+s.d1[b])/2 + gap*(s.d2[a]-s.d2[b])/12
	}
	return (s.value[b] - s.value[a]) / gap
}

func (s spectrum) secondDifference(a, b, c int) float64 {
	low, high := min(a, b, c), max(a, b, c)
	middle := a + b + c - low - high
	if s.near(low, high) {
		return (s.d2[a] + s.d2[b] + s.d2[c]) / 6
	}
	return (s.firstDifference(middle, high) - s.firstDifference(low, middle)) / (s.t[high] - s.t[low])
}
