package components_test

import (
	"context"
	"fmt"
	"log"
	"sync"

	"github.com/labrun-opt/labrun/components"
	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/problems/generate"
)

// doubleWell is: minimise (x² - 1)², from x = 3. It calls visit at every point.
func doubleWell(visit func()) problem.Problem {
	p, err := problem.FromCallbacks(problem.Structure{Start: []float64{3}}, problem.Callbacks{
		ObjFun:  func(x []float64) float64 { visit(); return (x[0]*x[0] - 1) * (x[0]*x[0] - 1) },
		ObjGrad: func(x []float64) []float64 { return []float64{4 * x[0] * (x[0]*x[0] - 1)} },
		ObjHess: func(x []float64, add problem.AddEntry) { add(0, 0, 12*x[0]*x[0]-4) },
	})
	if err != nil {
		log.Fatal(err)
	}
	return p
}

func ExampleSolveFrom_anotherPoint() {
	p := doubleWell(func() {})
	for _, x := range []float64{2, -2} {
		result, err := components.SolveFrom(context.Background(), p, problem.Solution{X: []float64{x}}, "auto")
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("from %g: %.4f\n", x, result.Solution.X)
	}
	// Output:
	// from 2: [1.0000]
	// from -2: [-1.0000]
}

// Solve roughly, change an option, and go on from the point and multipliers found.
func ExampleSolveFrom_warm() {
	instance, err := generate.New("bmi", 10, 1)
	if err != nil {
		log.Fatal(err)
	}
	ctx := context.Background()
	rough, err := components.Solve(ctx, instance.Problem, "auto", "stop.tolerance=1e-4")
	if err != nil {
		log.Fatal(err)
	}
	fine, err := components.SolveFrom(ctx, instance.Problem, rough.Solution, "auto", "stop.tolerance=1e-8")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(fine.Status, fine.KKTError <= 1e-8, fine.NewtonSteps < rough.NewtonSteps)
	// Output: optimal true true
}

// When the context ends, the result is the best point so far, and there is no error.
func ExampleSolve_cancel() {
	ctx, cancel := context.WithCancel(context.Background()) // or WithTimeout
	defer cancel()
	evaluations := 0
	p := doubleWell(func() {
		if evaluations++; evaluations == 5 {
			cancel()
		}
	})
	result, err := components.Solve(ctx, p, "auto")
	fmt.Println(result.Status, result.Message, err)
	// Output: time_limit interrupted <nil>
}

func ExampleSolve_concurrent() {
	instance, err := generate.New("qcqp", 20, 1)
	if err != nil {
		log.Fatal(err)
	}
	settings := []string{"linesearch=filter", "linesearch=armijo"}
	results := make([]core.Result, len(settings))
	var solves sync.WaitGroup
	for i, setting := range settings {
		solves.Go(func() {
			var err error
			if results[i], err = components.Solve(context.Background(), instance.Problem, "auto", setting); err != nil {
				log.Fatal(err)
			}
		})
	}
	solves.Wait()
	for i, result := range results {
		fmt.Printf("%s: %.4f, expected %.4f\n", settings[i], result.Objective, instance.Optimum)
	}
	// Output:
	// linesearch=filter: -4.5107, expected -4.5107
	// linesearch=armijo: -4.5107, expected -4.5107
}
