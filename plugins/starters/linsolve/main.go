// This plugin is a linear solver for labrun.
package main

import (
	"math"

	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/registry"
	"github.com/labrun-opt/labrun/plugins"
)

// Solver is a dense eigenvalue decomposition. Its tagged fields are its options, and the others its state.
type Solver struct {
	Zero float64 `toml:"zero" range:"[0,1)" doc:"The magnitude up to which an eigenvalue of the scaled matrix counts as zero."`

	scale, values []float64
	vectors       linalg.Matrix // by rows
}

var spec = registry.Define(core.LinsolveSlot, "starter", "A dense eigenvalue decomposition.",
	func() core.LinearSolver { return &Solver{Zero: 1e-15} })

// Factor prepares to solve with the shifted matrix, and counts its eigenvalues by sign.
func (s *Solver) Factor(sys core.System, shift core.Shift) (core.Inertia, error) {
	matrix, err := sys.Matrix()
	if err != nil {
		return core.Inertia{}, err
	}
	n, inertia := matrix.N, core.Inertia{Known: true}
	s.scale, s.vectors = make([]float64, n), linalg.NewMatrix(n, n)
	for e := range matrix.Entries {
		if e.Row == e.Col {
			e.Val = shift.Shifted(int(e.Row), e.Val)
		}
		s.vectors.Row(int(e.Row))[e.Col], s.vectors.Row(int(e.Col))[e.Row] = e.Val, e.Val
	}
	// Scaling keeps the inertia, and lets one threshold tell which eigenvalues are zero.
	for i := range n {
		size := linalg.NormInf(s.vectors.Row(i))
		if !(0 < size && size < math.Inf(1)) {
			return inertia, nil
		}
		s.scale[i] = 1 / math.Sqrt(size)
	}
	for i := range n {
		for j := range n {
			s.vectors.Row(i)[j] *= s.scale[i] * s.scale[j]
		}
	}
	s.values = linalg.Eigen(s.vectors)
	for _, value := range s.values {
		if value > s.Zero {
			inertia.Pos++
		} else if value < -s.Zero {
			inertia.Neg++
		}
	}
	inertia.Zero = n - inertia.Pos - inertia.Neg
	return inertia, nil
}

// Solve solves with the matrix of the last Factor.
func (s *Solver) Solve(_ core.System, rhs []float64, _ float64) (core.LinearSolution, error) {
	x, v := make([]float64, len(rhs)), make([]float64, len(rhs))
	for k, value := range s.values {
		for i, entry := range s.vectors.Row(k) {
			v[i] = s.scale[i] * entry
		}
		linalg.Axpy(linalg.Dot(v, rhs)/value, v, x)
	}
	return core.LinearSolution{X: x}, nil
}

func main() { plugins.Serve(spec) }
