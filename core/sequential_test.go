package core_test

import (
	"math"
	"testing"

	"github.com/labrun-opt/labrun/components"
	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/problem"
)

func solveSequentially(t *testing.T, p problem.Problem, settings ...string) (core.Result, error) {
	return components.Solve(t.Context(), p, "auto", append([]string{"method=sequential"}, settings...)...)
}

// The violation of the first problem has a local minimum at the start, and that of the second is flat there.
func TestSequentialGoesOnWhereTheViolationIsStationary(t *testing.T) {
	regulator := model("var k / var p / minimize p / subject to / 2*(2 + k)*p + 1 + k^2 <= 0 / p >= 0")
	result, err := solveSequentially(t, regulator)
	expectOptimum(t, result, err, 2+math.Sqrt(5))
	if result, err = solveSequentially(t, regulator, "method.starts=1", "recovery=none"); err != nil || result.Status != core.Stalled {
		t.Errorf("from one start: %s (%s), error %v", result.Status, result.Message, err)
	}
	result, err = solveSequentially(t, model("var x(3) / minimize x(1) + x(2) - x(3) / subject to / x(1)*x(2)*x(3) <= -1 / x(1:2) >= 0 / x(3) <= 0"))
	expectOptimum(t, result, err, 3)
}

// No affine inequality keeps Q definite, so its margin must come from the affine part of the bilinear one.
func TestSequentialKeepsAMatrixWithinALargerInequalityDefinite(t *testing.T) {
	p := model("var Q symmetric(2), K(1, 2) / let A = [0.75878, 0.11865; 1.98366, 0.498222] + [-0.301397; 0.332047]*K" +
		" / minimize trace(Q) + sumsq(K) / [A*Q + Q*A' + eye(2), zeros(2,2); zeros(2,2), -Q] << 0")
	want := must(components.Solve(t.Context(), p, "auto")).Objective
	result, err := solveSequentially(t, p)
	expectOptimum(t, result, err, want)
}

// The Hessian of the Lagrangian is negative along the boundary, whose curvature only just outweighs that.
// With convex models alone each step takes 1% off the distance to (1, 0).
func TestSequentialUsesTheCurvatureOfTheCone(t *testing.T) {
	p := model("var x = 0.8 / var y = 0.5 / minimize -x - 0.495*y^2 / subject to / [1 + x, y; y, 1 - x] >> 0")
	result, err := solveSequentially(t, p, "method.max_steps=15", "recovery=none")
	expectOptimum(t, result, err, -1)
}

func TestSequentialGoesOnFromAWarmStart(t *testing.T) {
	p, optimum := regulator("[1, 0; 0, 1]", false)
	cold := must(solveSequentially(t, p))
	cold.Solution.X[0] += 1e-3
	warm, err := components.SolveFrom(t.Context(), p, cold.Solution, "auto", "method=sequential")
	if expectOptimum(t, warm, err, optimum); warm.Counters.Subsolves == 0 || 3*warm.Counters.Subsolves > cold.Counters.Subsolves {
		t.Errorf("%d sub-solves warm, and %d cold", warm.Counters.Subsolves, cold.Counters.Subsolves)
	}
}

func TestSequentialTellsFailuresApart(t *testing.T) {
	for text, want := range map[string]core.Status{
		"var x = 1 / var y = 2 / minimize x / subject to / [x^2 + y^2, 1; 1, 0] << 0.5": core.Infeasible,
		"var x / var y / minimize x^4 / subject to / x + y >= 2 / x + y <= 1":           core.Infeasible,
		"var x = 1 / var y = 2 / minimize -y / subject to / x^2 <= y":                   core.Unbounded,
	} {
		if result, err := solveSequentially(t, model(text)); err != nil || result.Status != want {
			t.Errorf("%s: %s (%s), error %v", text, result.Status, result.Message, err)
		}
	}
	_, err := solveSequentially(t, model("var x(5001) / minimize sumsq(x - 1)"))
	expectErrorWith(t, err, "at most 5000 variables")
}
