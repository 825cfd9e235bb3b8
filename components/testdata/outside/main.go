package main

import (
	"context"
	"fmt"
	"math"

	"github.com/labrun-opt/labrun/components"
	"github.com/labrun-opt/labrun/core/problem"
)

func main() {
	p, err := problem.FromCallbacks(problem.Structure{Start: []float64{3}, X: []problem.Bound{problem.AtLeast(1)}}, problem.Callbacks{
		ObjFun:  func(x []float64) float64 { return math.Cosh(x[0]) },
		ObjGrad: func(x []float64) []float64 { return []float64{math.Sinh(x[0])} },
		ObjHess: func(x []float64, add problem.AddEntry) { add(0, 0, math.Cosh(x[0])) },
	})
	if err != nil {
		panic(err)
	}
	result, err := components.Solve(context.Background(), p, components.DefaultPreset)
	fmt.Printf("%s %.4f %v\n", result.Status, result.Solution.X, err) // optimal [1.0000] <nil>
}
