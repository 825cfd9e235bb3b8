package core_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/labrun-opt/labrun/components"
	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/slot"
)

func TestOnlyAutoTurnsToOtherMethods(t *testing.T) {
	p, optimum := regulator("[1, 0; 0, 1]", false)
	result, err := components.Solve(t.Context(), p, "auto")
	if expectOptimum(t, result, err, optimum); !slices.Equal(result.Methods, []string{"reduced", "interior"}) {
		t.Errorf("auto ran %q", result.Methods)
	}
	for _, config := range [][]string{{"multiplier"}, {"auto", "method=multiplier"}, {"auto", "linesearch=armijo"}, {"auto", "method.retries=0"}, {"auto", "recovery=ladder"}} {
		result, err := components.Solve(t.Context(), p, config[0], append(config[1:], "method.max_outer=3")...)
		if err != nil || !slices.Equal(result.Methods, []string{"multiplier"}) {
			t.Errorf("%q ran %q, error %v", config, result.Methods, err)
		}
	}
}

func TestTheTableNamesEachMethod(t *testing.T) {
	p, _ := regulator("[1, 0; 0, 1]", false)
	settings := must(components.ParseSettings([]string{"observers=table", "recovery.lyapunov=reduced until-feasible, own 3, own 3, interior warm"}))
	var table strings.Builder
	if _, _, err := components.Builtin().Solve(t.Context(), p, components.Config{Settings: settings}, components.Run{Log: &table}); err != nil {
		t.Fatal(err)
	}
	got := slices.DeleteFunc(strings.Split(table.String(), "\n"), func(line string) bool { return !strings.HasPrefix(line, "retry") })
	want := []string{"retry 1: the multiplier method takes over from reduced", "retry 2: the multiplier method begins another attempt", "retry 3: the interior method takes over from multiplier"}
	if !slices.Equal(got, want) {
		t.Errorf("got\n%s", &table)
	}
}

func TestARunWithoutASolutionReturnsItsBestFeasiblePoint(t *testing.T) {
	p := model("var x = 0.5 / var y = 0.5 / minimize x + y / subject to / [x*y, 1; 1, 1] >> 0")
	for _, c := range []struct{ offered, want []float64 }{
		{[]float64{3, 2, 2.5, 0.99}, []float64{2, 2}},
		{[]float64{1 - 1e-8, 2, 0.5}, []float64{2, 2}},
		{[]float64{0.5, 1 - 1e-8, 0.9}, []float64{1 - 1e-8, 1 - 1e-8}},
	} {
		result, err := solveWith(t.Context(), t, p, func(h slot.Host, start slot.Attempt) (slot.Ending, error) {
			for _, v := range c.offered {
				// These multipliers make the infeasible points look best.
				w := must(h.Evaluate(start.X)).Constraints
				if clear(w.Matrix[0].Val); v < 0.995 {
					copy(w.Matrix[0].Val, []float64{1 / v, -1 / v, -1 / v, 1 / v})
				}
				must(h.Offer([]float64{v, v}, w))
			}
			return slot.OutOfIterations, nil
		})
		if err != nil || result.Status != core.IterationLimit || !slices.Equal(result.Solution.X, c.want) {
			t.Errorf("%v give %s at %v, error %v", c.offered, result.Status, result.Solution.X, err)
		}
	}
}

func TestAFeasibleStartIsNeverLost(t *testing.T) {
	p := model("var x = 3 / var y = 3 / minimize x + y / subject to / [x*y, 1; 1, 1] >> 0")
	result, err := solveWith(t.Context(), t, p, func(h slot.Host, start slot.Attempt) (slot.Ending, error) {
		_, err := h.Offer([]float64{0.9, 0.9}, must(h.Evaluate(start.X)).Constraints)
		return slot.OutOfIterations, err
	})
	if err != nil || !slices.Equal(result.Solution.X, []float64{3, 3}) {
		t.Errorf("%s at %v, error %v", result.Status, result.Solution.X, err)
	}
}

func TestThePlanFollowsFromTheStructure(t *testing.T) {
	const decay = "var P symmetric(2) %s / var k / let A = [k, 1; 0, -1] / minimize trace(P) + k^2 / subject to / A'*P + P*A << -1 / %s"
	for text, first := range map[string]string{
		fmt.Sprintf(decay, "", "P >> 0"):                                                                      "reduced",
		fmt.Sprintf(decay, "", "-P << 0"):                                                                     "reduced",
		strings.Replace(fmt.Sprintf(decay, "= eye(2)", "P >> 0"), "k", "k = -9", 1):                           "interior",
		strings.Replace(fmt.Sprintf(decay, "= eye(2)", "strict P >> 0"), "k", "k = -9", 1):                    "multiplier",
		"var x = 3 / var y / minimize x + y / subject to / [x*y, 1; 1, 1] >> 0 / x + y >= 0":                  "multiplier",
		"var x / var y / var t / minimize t / subject to / [x*y - t, x; x, y - 2*t] << 0 / -1 <= [x; y] <= 1": "multiplier",
		"var x / var y / var t / maximize t / subject to / [x*y - t, x; x, y - t] >> 0 / -1 <= [x; y] <= 1":   "multiplier",
	} {
		result, err := components.Solve(t.Context(), model(text), "auto")
		if err != nil || result.Status != core.Optimal || result.Methods[0] != first {
			t.Errorf("%s: %s after %q, error %v", text, result.Status, result.Methods, err)
		}
	}
}

func TestAPlanIsData(t *testing.T) {
	p, optimum := regulator("[1, 0; 0, 1]", false)
	solve := func(plan string) (core.Result, error) {
		return components.Solve(t.Context(), p, "auto", "recovery.lyapunov="+plan)
	}
	if result, err := solve("own 7, interior warm"); err != nil || result.NewtonSteps != 7 || result.Status != core.IterationLimit {
		t.Errorf("%s after %d steps of %q, error %v", result.Status, result.NewtonSteps, result.Methods, err)
	}
	result, err := solve("reduced until-feasible, own unless-feasible")
	if err != nil || result.Errors.Feasibility > 0 || result.Objective < 1.1*optimum || !slices.Equal(result.Methods, []string{"reduced"}) {
		t.Errorf("%s at %g after %q, error %v", result.Status, result.Objective, result.Methods, err)
	}
	result, err = solve("reduced until-feasible, interior warm, own, own anyway 5")
	if expectOptimum(t, result, err, optimum); result.Retries != 2 {
		t.Errorf("it made %d retries", result.Retries)
	}
	for plan, cause := range map[string]string{"interor": `nearest is "interior"`, "own hot": `"hot" is none of`, "own,": "unknown method", "own 0": "number of steps"} {
		_, err := solve(plan)
		expectErrorWith(t, err, cause)
	}
}

// The barrier leads to the middle, and from there to the worse of two minima.
func TestASolutionIsNoWorseThanAFeasibleStart(t *testing.T) {
	p := model("var x = 1.9 / var y = 0.1 / minimize 100 + (x^2 - 4)^2/10 - x/10 + y^2 / subject to / [9 - x^2, y; y, 1] >> 0 / x <= 2.1")
	for plan, side := range map[string]float64{"interior warm": -1, "interior warm, own warm 100": 1} {
		result, err := components.Solve(t.Context(), p, "auto", "recovery.general="+plan)
		if err != nil || result.Status != core.Optimal || side*result.Solution.X[0] < 1.9 {
			t.Errorf("%s: %s at %v, error %v", plan, result.Status, result.Solution.X, err)
		}
	}
}

func TestThePointThatRefutesInfeasibilityIsKept(t *testing.T) {
	p := model("var x(8) / minimize sum(x) / subject to / x(1)*x(2)*x(3)*x(4)*x(5)*x(6)*x(7)*x(8) >= 1 / x >= 0")
	if result, err := components.Solve(t.Context(), p, "auto", "recovery=none"); err != nil || result.Status != core.Stalled || result.Errors.Feasibility > core.OptimalError {
		t.Errorf("%s with the errors %+v and %v", result.Status, result.Errors, err)
	}
}
