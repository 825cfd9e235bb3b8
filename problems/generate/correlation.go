package generate

import (
	"math"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/problems/internal/triangles"
)

var correlationFamily = Family{
	Name:        "correlation",
	Description: "the nearest correlation matrix of bounded condition number, in nonconvex form with a matrix variable",
	Size:        "the order of the matrix",
	MinSize:     2,
	MaxSize:     100,
	build:       correlation,
}

// correlation is: minimise ‖zY - H‖² subject to z·Y_ii = 1 and I ⪯ Y ⪯ 10·I, for a random
// symmetric H with a unit diagonal. z is variable 0.
func correlation(n int, r random) (problem.Problem, float64, error) {
	target, identity := linalg.NewSym(n), linalg.NewSym(n)
	for i := range n {
		for j := range i {
			target.Matrix().Row(i)[j] = r.signed()
		}
	}
	linalg.MirrorLower(target.Matrix())
	target.Matrix().AddDiagonal(1)
	identity.Matrix().AddDiagonal(1)

	s := problem.Structure{Start: []float64{1}, Jacobian: linalg.Sparse{Ptr: []int32{0}}}
	y, err := s.AddMatrixVariable(identity, problem.Bound{Lower: 1, Upper: 10})
	if err != nil {
		return nil, 0, err
	}
	for i := range n {
		s.G = append(s.G, problem.EqualTo(1))
		s.Jacobian.Row, s.Jacobian.Ptr = append(s.Jacobian.Row, 0, int32(y.Index(i, i))), append(s.Jacobian.Ptr, int32(2*i+2))
	}
	hessian := triangles.ScaledIdentity(len(s.Start), 1)
	for variable := range y.Entries {
		hessian = append(hessian, entry(variable, 0, 1))
	}
	s.Hessian = linalg.SparseSym(len(s.Start), hessian)
	return nonlinear{structure: s, callbacks: correlationCallbacks(y, target), optimum: math.NaN()}.build()
}

func correlationCallbacks(y problem.MatrixVariable, target linalg.Sym) problem.Callbacks {
	// count is how often a variable occurs in Y.
	count := func(variable int) float64 { return y.Derivative(variable, func(int, int) float64 { return 1 }) }
	residual := func(x []float64, variable int, at [2]int) float64 { return x[0]*x[variable] - target.At(at[0], at[1]) }
	return problem.Callbacks{
		ObjFun: func(x []float64) (sum float64) {
			for v, at := range y.Entries {
				sum += count(v) * residual(x, v, at) * residual(x, v, at)
			}
			return sum
		},
		ObjGrad: func(x []float64) []float64 {
			g := make([]float64, len(x))
			for v, at := range y.Entries {
				g[0] += 2 * count(v) * residual(x, v, at) * x[v]
				g[v] = 2 * count(v) * residual(x, v, at) * x[0]
			}
			return g
		},
		ObjHess: func(x []float64, add problem.AddEntry) {
			for v, at := range y.Entries {
				add(0, 0, 2*count(v)*x[v]*x[v])
				add(v, 0, 2*count(v)*(residual(x, v, at)+x[0]*x[v]))
				add(v, v, 2*count(v)*x[0]*x[0])
			}
		},
		ConFun: func(x []float64) []float64 {
			g := make([]float64, target.N)
			for k := range g {
				g[k] = x[0] * x[y.Index(k, k)]
			}
			return g
		},
		ConGrad: func(x []float64, add problem.AddEntry) {
			for k := range target.N {
				add(0, k, x[y.Index(k, k)])
				add(y.Index(k, k), k, x[0])
			}
		},
		ConHess: func(_ []float64, k int, add problem.AddEntry) { add(y.Index(k, k), 0, 1) },
	}
}
