package components_test

import (
	"context"
	"fmt"
	"log"
	"slices"
	"sync"
	"testing"

	"github.com/labrun-opt/labrun/components"
	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/problems/generate"
)

func ExampleSolve() {
	instance, err := generate.New("planted", 10, 1) // or problems.Open("theta1.dat-s")
	if err != nil {
		log.Fatal(err)
	}
	result, err := components.Solve(context.Background(), instance.Problem, "auto", "stop.tolerance=1e-8")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s: %.4f, expected %.4f\n", result.Status, result.Objective, instance.Optimum)
	// Output: optimal: -10.2316, expected -10.2316
}

func TestConcurrentSolvesShareACatalogAndAProblem(t *testing.T) {
	instance, err := generate.New("planted", 8, 1)
	if err != nil {
		t.Fatal(err)
	}
	catalog := components.Builtin()
	for _, preset := range catalog.PresetNames() {
		var results [3]core.Result
		var solves sync.WaitGroup
		for i := range results {
			solves.Go(func() {
				var err error
				if _, results[i], err = catalog.Solve(t.Context(), instance.Problem, components.Config{Preset: preset}, components.Run{}); err != nil {
					t.Error(err)
				}
			})
		}
		solves.Wait()
		for _, result := range results[1:] {
			if result.NewtonSteps == 0 || !slices.Equal(result.Solution.X, results[0].Solution.X) {
				t.Errorf("%s: the solves differ", preset)
			}
		}
	}
}
