package linsolve

import (
	"slices"

	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/registry"
)

// Cholesky factors the assembled matrix.
type Cholesky struct{ factor linalg.Matrix }

var choleskySpec = registry.Define(core.LinsolveSlot, "cholesky", "Cholesky factorisation, with a shift when it fails.",
	func() core.LinearSolver { return &Cholesky{} })

// Factor implements core.LinearSolver.
func (c *Cholesky) Factor(sys core.System, shift core.Shift) (core.Inertia, error) {
	h, err := sys.Matrix()
	if err != nil {
		return core.Inertia{}, err
	}
	if c.factor.Rows != h.N {
		c.factor = linalg.NewMatrix(h.N, h.N)
	}
	if h.IsDense() {
		linalg.CopyLower(h.Matrix(), c.factor)
	} else {
		for i := range h.N {
			clear(c.factor.Row(i)[:i+1])
		}
		for e := range h.Entries {
			c.factor.Row(int(e.Row))[e.Col] = e.Val
		}
	}
	for i := range h.N {
		c.factor.Row(i)[i] = shift.Shifted(i, c.factor.Row(i)[i])
	}
	if !linalg.Cholesky(c.factor) {
		return core.Inertia{Known: true}, nil
	}
	return core.Inertia{Pos: h.N, Known: true}, nil
}

// Solve implements core.LinearSolver.
func (c *Cholesky) Solve(_ core.System, rhs []float64, _ float64) (core.LinearSolution, error) {
	x := slices.Clone(rhs)
	c.solveInPlace(x)
	return core.LinearSolution{X: x}, nil
}

func (c *Cholesky) solveInPlace(x []float64) { linalg.CholeskySolve(c.factor, x) }
