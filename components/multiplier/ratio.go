package multiplier

import (
	"math"

	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/registry"
)

// Ratio keeps μ·old <= next <= old/μ, for matrices in the semidefinite order.
type Ratio struct {
	Mu       float64 `toml:"mu" range:"[0,1)" doc:"Least ratio of a new scalar multiplier to the old, and of the old to the new; 0 is no bound."`
	MatrixMu float64 `toml:"matrix_mu" range:"[0,1)" doc:"The same for matrix multipliers, in every direction; 0 is no bound."`
}

var ratioSpec = registry.Define(core.RestrictionSlot, "ratio", "Bound the factor by which a multiplier changes.",
	func() core.Restriction { return &Ratio{Mu: 0.3, MatrixMu: 0.01} })

// Restrict implements core.Restriction.
func (r *Ratio) Restrict(old, next core.Multipliers) (core.Multipliers, error) {
	next = next.Clone()
	for i := 0; r.Mu > 0 && i < len(old.Scalar); i++ {
		next.Scalar[i] = min(max(next.Scalar[i], r.Mu*old.Scalar[i]), old.Scalar[i]/r.Mu)
	}
	for k := 0; r.MatrixMu > 0 && k < len(old.Matrix); k++ {
		clampRatio(old.Matrix[k].Matrix(), next.Matrix[k].Matrix(), r.MatrixMu)
	}
	return next, nil
}

// clampRatio clamps the eigenvalues of L⁻¹·next·L⁻ᵀ, where old = L·L', to [mu, 1/mu].
func clampRatio(old, next linalg.Matrix, mu float64) {
	n := old.Rows
	l, ratio, work := linalg.NewMatrix(n, n), linalg.NewMatrix(n, n), linalg.NewMatrix(n, n)
	// Below this floor the eigenvalues of both are rounding errors, whose ratio means nothing.
	floor := 1e-13 * old.Trace()
	if !linalg.FactorShifted(floor, 1, old, l) {
		return
	}
	copy(ratio.Data, next.Data)
	ratio.AddDiagonal(floor)
	linalg.SolveLeft(l, linalg.Plain, ratio)
	linalg.SolveRight(l, linalg.Transposed, ratio)
	if linalg.FactorShifted(-mu, 1, ratio, work) && linalg.FactorShifted(1/mu, -1, ratio, work) {
		return
	}
	values := linalg.Eigen(ratio)
	linalg.Gemm(1, ratio, linalg.Plain, l, linalg.Transposed, 0, work)
	for i, value := range values {
		linalg.Scale(math.Sqrt(min(max(value, mu), 1/mu)), work.Row(i))
	}
	linalg.Syrk(1, work, linalg.Transposed, 0, next)
	linalg.MirrorLower(next)
}
