package core_test

import (
	"runtime"
	"slices"
	"testing"

	"github.com/labrun-opt/labrun/components"
	"github.com/labrun-opt/labrun/problems/generate"
)

func TestThreadsDoNotChangeTheIterates(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	for _, c := range []struct {
		family   string
		size     int
		settings []string
	}{
		{"chain", 1000, []string{"method.max_steps=3"}},
		{"maxcut", 400, []string{"method.max_steps=3"}},
		{"lyapunov", 25, []string{"method.max_steps=3"}},
		{"theta", 150, []string{"linsolve=cg", "method.max_outer=2"}},
	} {
		instance, err := generate.New(c.family, c.size, 1)
		if err != nil {
			t.Fatal(err)
		}
		var points [][]float64
		for _, threads := range []int{1, 3} {
			runtime.GOMAXPROCS(threads)
			result, err := components.Solve(t.Context(), instance.Problem, "auto", c.settings...)
			if err != nil || !slices.ContainsFunc(result.Solution.X, func(x float64) bool { return x != 0 }) {
				t.Fatalf("%s did not move: %s, error %v", instance.Name, result.Status, err)
			}
			points = append(points, result.Solution.X)
		}
		if !slices.Equal(points[0], points[1]) {
			t.Errorf("%s ends elsewhere on three threads", instance.Name)
		}
	}
}
