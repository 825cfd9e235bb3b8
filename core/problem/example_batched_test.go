package problem_test

import (
	"context"
	"fmt"
	"log"

	"github.com/labrun-opt/labrun/components"
	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
)

// circle is: minimise 3·x0 + 4·x1 subject to x0² + x1² = 25.
type circle struct{}

func (circle) Structure() (problem.Structure, error) {
	return problem.Structure{
		Start:    []float64{1, -1},
		G:        []problem.Bound{problem.EqualTo(25)},
		Jacobian: linalg.Sparse{Rows: 2, Ptr: []int32{0, 2}, Row: []int32{0, 1}}, // a column per constraint
		Hessian:  linalg.Sym{N: 2, Ptr: []int32{0, 1, 2}, Row: []int32{0, 1}},    // diagonal
	}, nil
}

func (circle) Values(x []float64) (problem.Values, error) {
	return problem.Values{F: 3*x[0] + 4*x[1], G: []float64{x[0]*x[0] + x[1]*x[1]}}, nil
}

func (circle) Gradients(x []float64) (problem.Gradients, error) {
	return problem.Gradients{F: []float64{3, 4}, G: []float64{2 * x[0], 2 * x[1]}}, nil
}

func (circle) Hessian(_ []float64, w problem.Weights) ([]float64, error) {
	return []float64{2 * w.G[0], 2 * w.G[0]}, nil
}

func ExampleProblem() {
	result, err := components.Solve(context.Background(), circle{}, "auto")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s: %.4f at %.4f\n", result.Status, result.Objective, result.Solution.X)
	// Output: optimal: -25.0000 at [-3.0000 -4.0000]
}
