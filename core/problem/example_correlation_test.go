package problem_test

import (
	"context"
	"fmt"
	"log"

	"github.com/labrun-opt/labrun/components"
	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
)

// The PENLAB paper's nearest correlation matrix zY of condition number at most 10:
// minimise ‖zY - H‖² subject to z·Y_ii = 1 and I ⪯ Y ⪯ 10·I.
func ExampleMatrixVariable() {
	h := [6][6]float64{
		{1, -0.44, -0.20, 0.81, -0.46, -0.05},
		{-0.44, 1, 0.87, -0.38, 0.81, -0.58},
		{-0.20, 0.87, 1, -0.17, 0.65, -0.56},
		{0.81, -0.38, -0.17, 1, -0.37, -0.15},
		{-0.46, 0.81, 0.65, -0.37, 1, 0.08},
		{-0.05, -0.58, -0.56, -0.15, 0.08, 1},
	}
	const z = 0 // its place in x
	s := problem.Structure{Start: []float64{1}}
	identity := linalg.NewSym(6)
	identity.Matrix().AddDiagonal(1)
	y, err := s.AddMatrixVariable(identity, problem.Bound{Lower: 1, Upper: 10})
	if err != nil {
		log.Fatal(err)
	}
	for range h {
		s.G = append(s.G, problem.EqualTo(1))
	}

	residual := func(x []float64, i, j int) float64 { return x[z]*x[y.Index(i, j)] - h[i][j] }
	p, err := problem.FromCallbacks(s, problem.Callbacks{
		ObjFun: func(x []float64) (f float64) {
			for i := range h {
				for j := range h {
					f += residual(x, i, j) * residual(x, i, j)
				}
			}
			return f
		},
		ObjGrad: func(x []float64) []float64 {
			g := make([]float64, len(x))
			for v := range y.Entries {
				byProduct := y.Derivative(v, func(i, j int) float64 { return 2 * residual(x, i, j) })
				g[v], g[z] = byProduct*x[z], g[z]+byProduct*x[v]
			}
			return g
		},
		ObjHess: func(x []float64, add problem.AddEntry) {
			for v := range y.Entries {
				add(z, z, y.Derivative(v, func(i, j int) float64 { return 2 * x[v] * x[v] }))
				add(v, z, y.Derivative(v, func(i, j int) float64 { return 4*x[z]*x[v] - 2*h[i][j] }))
				add(v, v, y.Derivative(v, func(i, j int) float64 { return 2 * x[z] * x[z] }))
			}
		},
		ConFun: func(x []float64) (g []float64) {
			for k := range h {
				g = append(g, x[z]*x[y.Index(k, k)])
			}
			return g
		},
		ConGrad: func(x []float64, add problem.AddEntry) {
			for k := range h {
				add(z, k, x[y.Index(k, k)])
				add(y.Index(k, k), k, x[z])
			}
		},
		ConHess: func(x []float64, k int, add problem.AddEntry) { add(y.Index(k, k), z, 1) },
	})
	if err != nil {
		log.Fatal(err)
	}
	result, err := components.Solve(context.Background(), p, "auto")
	if err != nil {
		log.Fatal(err)
	}
	x := result.Solution.X
	fmt.Printf("%s: zeta = %.5f, correlation (0, 1) = %.4f\n", result.Status, 1/x[z], x[z]*y.Value(x).At(0, 1))
	// Output: optimal: zeta = 3.48863, correlation (0, 1) = -0.3775
}
