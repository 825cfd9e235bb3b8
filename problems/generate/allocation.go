package generate

import (
	"slices"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/problems/internal/triangles"
)

var allocationFamily = Family{
	Name:        "allocation",
	Description: "a convex NLP with strict bounds, one dense inequality, and a planted optimum",
	Size:        "the number of variables",
	MinSize:     2,
	MaxSize:     1_000_000,
	build:       func(size int, r random) (problem.Problem, float64, error) { return allocation(size, r).build() },
}

// allocation is: minimise Σ cost_i/x_i subject to Σ price_i·x_i² <= budget and 0 < x_i < cap_i.
// The budget has the multiplier 1, and every third cap is active.
func allocation(n int, r random) nonlinear {
	d := nonlinear{solution: problem.Solution{X: make([]float64, n), Bounds: make([]float64, n), Constraints: []float64{1}}}
	s := &d.structure
	cost, price, budget := make([]float64, n), make([]float64, n), 0.0
	for i := range n {
		x, limit := 0.5+r.positive(), 2.0
		if price[i] = r.positive(); i%3 == 0 {
			limit, d.solution.Bounds[i] = x, 0.5+r.positive()
		}
		marginal := 2*price[i]*x + d.solution.Bounds[i]
		d.solution.X[i], cost[i] = x, marginal*x*x
		d.optimum, budget = d.optimum+marginal*x, budget+price[i]*x*x
		s.X = append(s.X, problem.Bound{Lower: 0, Upper: limit, Strict: true})
	}
	s.Start, s.G = slices.Repeat([]float64{0.25}, n), []problem.Bound{problem.AtMost(budget)}
	s.Hessian = linalg.SparseSym(n, triangles.ScaledIdentity(n, 1))
	d.callbacks = allocationCallbacks(cost, price)
	return d
}

func allocationCallbacks(cost, price []float64) problem.Callbacks {
	return problem.Callbacks{
		ObjFun: func(x []float64) (sum float64) {
			for i, c := range cost {
				sum += c / x[i]
			}
			return sum
		},
		ObjGrad: func(x []float64) []float64 {
			g := make([]float64, len(x))
			for i, c := range cost {
				g[i] = -c / (x[i] * x[i])
			}
			return g
		},
		ObjHess: func(x []float64, add problem.AddEntry) {
			for i, c := range cost {
				add(i, i, 2*c/(x[i]*x[i]*x[i]))
			}
		},
		ConFun: func(x []float64) []float64 {
			spent := 0.0
			for i, p := range price {
				spent += p * x[i] * x[i]
			}
			return []float64{spent}
		},
		ConGrad: func(x []float64, add problem.AddEntry) {
			for i, p := range price {
				add(i, 0, 2*p*x[i])
			}
		},
		ConHess: func(_ []float64, _ int, add problem.AddEntry) {
			for i, p := range price {
				add(i, i, 2*p)
			}
		},
	}
}
