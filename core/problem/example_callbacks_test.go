package problem_test

import (
	"context"
	"fmt"
	"log"

	"github.com/labrun-opt/labrun/components"
	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
)

// Minimise x0² + x1² subject to x0² >= 4 and [x0·x1 1; 1 1] ⪰ 0.
func ExampleFromCallbacks() {
	p, err := problem.FromCallbacks(problem.Structure{
		Start:  []float64{3, 3},
		G:      []problem.Bound{problem.AtLeast(4)},
		Blocks: []problem.Block{{Bound: problem.AtLeast(0), Const: linalg.NewSym(2)}},
	}, problem.Callbacks{
		ObjFun:  func(x []float64) float64 { return x[0]*x[0] + x[1]*x[1] },
		ObjGrad: func(x []float64) []float64 { return []float64{2 * x[0], 2 * x[1]} },
		ObjHess: func(x []float64, add problem.AddEntry) { add(0, 0, 2); add(1, 1, 2) },

		ConFun:  func(x []float64) []float64 { return []float64{x[0] * x[0]} },
		ConGrad: func(x []float64, add problem.AddEntry) { add(0, 0, 2*x[0]) },
		ConHess: func(x []float64, k int, add problem.AddEntry) { add(0, 0, 2) },

		MConFun:  func(x []float64, k int, add problem.AddEntry) { add(0, 0, x[0]*x[1]); add(1, 0, 1); add(1, 1, 1) },
		MConGrad: func(x []float64, k, i int, add problem.AddEntry) { add(0, 0, x[1-i]) },
		MConHess: func(x []float64, k, i, j int, add problem.AddEntry) {
			if i != j {
				add(0, 0, 1)
			}
		},
	})
	if err != nil {
		log.Fatal(err)
	}
	result, err := components.Solve(context.Background(), p, "auto")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s: %.4f at %.4f\n", result.Status, result.Objective, result.Solution.X)
	// Output: optimal: 4.2500 at [2.0000 0.5000]
}

// The multipliers of: minimise x0 + x1 subject to x0 >= 4 and [x0 2; 2 x1] ⪰ 0.
func ExampleSolution() {
	block := problem.Block{Bound: problem.AtLeast(0), Const: linalg.Sym{N: 2, Val: []float64{0, 2, 2, 0}}}
	block.Linear.Append(0, []linalg.Entry{{Row: 0, Col: 0, Val: 1}})
	block.Linear.Append(1, []linalg.Entry{{Row: 1, Col: 1, Val: 1}})
	p, err := problem.FromCallbacks(problem.Structure{
		Start:  []float64{0, 0},
		X:      []problem.Bound{problem.AtLeast(4), problem.Free()},
		Blocks: []problem.Block{block},
		Class:  problem.Linear,
	}, problem.Callbacks{
		ObjFun:  func(x []float64) float64 { return x[0] + x[1] },
		ObjGrad: func([]float64) []float64 { return []float64{1, 1} },
	})
	if err != nil {
		log.Fatal(err)
	}
	result, err := components.Solve(context.Background(), p, "auto")
	if err != nil {
		log.Fatal(err)
	}
	w := result.Solution.Blocks[0].Lower
	fmt.Printf("bound on x0: %.2f\n", result.Solution.Bounds[0])
	fmt.Printf("block: [%.2f %.2f; %.2f %.2f]\n", w.At(0, 0), w.At(0, 1), w.At(1, 0), w.At(1, 1))
	// Output:
	// bound on x0: -0.75
	// block: [0.25 -0.50; -0.50 1.00]
}
