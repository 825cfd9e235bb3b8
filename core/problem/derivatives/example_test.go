package derivatives_test

import (
	"context"
	"fmt"
	"log"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/core/problem/derivatives"
)

// cylinder has the objective r²·h, and a slip in its Hessian.
type cylinder struct{}

func (cylinder) Structure() (problem.Structure, error) {
	return problem.Structure{Start: []float64{1, 1}, XNames: []string{"r", "h"}, Hessian: linalg.Sym{N: 2}}, nil
}

func (cylinder) Values(x []float64) (problem.Values, error) {
	return problem.Values{F: x[0] * x[0] * x[1]}, nil
}

func (cylinder) Gradients(x []float64) (problem.Gradients, error) {
	return problem.Gradients{F: []float64{2 * x[0] * x[1], x[0] * x[0]}}, nil
}

func (cylinder) Hessian(x []float64, w problem.Weights) ([]float64, error) {
	mixed := w.F * x[0] // should be twice that
	return []float64{w.F * 2 * x[1], mixed, mixed, 0}, nil
}

func ExampleCheck() {
	report, err := derivatives.Check(context.Background(), cylinder{}, []float64{3, 5})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(report)
	// Output:
	// second derivative of the objective by variable 0 ("r") and variable 1 ("h"): given as 3, but differences give 6
	// mismatches: 1
}
