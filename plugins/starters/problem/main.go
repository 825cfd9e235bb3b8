// This plugin is a nonlinear semidefinite program for labrun.
package main

import (
	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/plugins"
)

// Options are the problem's parameters.
type Options struct {
	Target float64 `toml:"target" doc:"Both coordinates of the point to approach."`
}

var spec = plugins.DefineProblem("starter", "The point nearest to (target, target) with [1, x0·x1; x0·x1, 1] positive semidefinite.",
	Options{Target: 1.5}, build)

// build states the problem. Each function comes with its first and second derivatives.
func build(o Options) (problem.Problem, error) {
	identity := linalg.Sym{N: 2, Val: []float64{1, 0, 0, 1}}
	return problem.FromCallbacks(problem.Structure{
		Start:  []float64{0.5, 0.25},
		X:      []problem.Bound{problem.AtLeast(0), problem.AtLeast(0)},
		Blocks: []problem.Block{{Bound: problem.AtLeast(0), Const: identity}}, // on the eigenvalues of Const + MConFun
	}, problem.Callbacks{
		ObjFun:  func(x []float64) float64 { return (x[0]-o.Target)*(x[0]-o.Target) + (x[1]-o.Target)*(x[1]-o.Target) },
		ObjGrad: func(x []float64) []float64 { return []float64{2 * (x[0] - o.Target), 2 * (x[1] - o.Target)} },
		ObjHess: func(_ []float64, add problem.AddEntry) { add(0, 0, 2); add(1, 1, 2) },

		// add takes a row, a column and a value of the lower triangle.
		MConFun:  func(x []float64, _ int, add problem.AddEntry) { add(1, 0, x[0]*x[1]) },
		MConGrad: func(x []float64, _, i int, add problem.AddEntry) { add(1, 0, x[1-i]) },
		MConHess: func(_ []float64, _, i, j int, add problem.AddEntry) {
			if i != j {
				add(1, 0, 1)
			}
		},
	})
}

func main() { plugins.Serve(spec) }
