package components

import (
	"runtime/debug"
	"slices"
	"strings"
	"testing"

	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/method/lowrank"
	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/problems/generate"
)

func generated(t testing.TB, family string, size int) (generate.Instance, problem.Structure) {
	t.Helper()
	instance, err := generate.New(family, size, 1)
	if err != nil {
		t.Fatal(err)
	}
	s, err := instance.Problem.Structure()
	if err != nil {
		t.Fatal(err)
	}
	return instance, s
}

func TestPlanWeighsCostAndMemory(t *testing.T) {
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(-1))
	for _, c := range []struct {
		family           string
		size             int
		preset, settings string
		mebibytes        int64
		want             string
	}{
		{"lyapunov", 20, "auto", "", 4096, "primal-dual"},
		{"lyapunov", 100, "auto", "", 4096, "projection, primal-dual"},
		{"lyapunov", 100, "auto", "linsolve=cholesky", 4096, "primal-dual"},
		{"lyapunov", 100, "auto", "method=primal-dual", 4096, "primal-dual"},
		{"lyapunov", 100, "multiplier", "", 4096, "multiplier"},
		{"lyapunov", 100, "auto", "", 128, "projection"},
		{"lyapunov", 100, "auto", "linsolve=cg", 128, "multiplier"},
		{"maxcut", 2000, "auto", "", 4096, "lowrank, primal-dual"},
		{"maxcut", 2000, "auto", "", 128, "lowrank"},
		{"maxcut", 2000, "auto", "", 1, "no method fits in memory"},
		{"maxcut", 2000, "auto", "method=primal-dual", 128, "the primal-dual method, which the settings ask for, does not fit"},
		{"maxcut", 2000, "auto", "method=lowrank", 128, "lowrank"},
		{"banded", 600, "auto", "", 4096, "chordal primal-dual, primal-dual"},
		{"banded", 600, "auto", "method.max_steps=50", 4096, "chordal primal-dual, primal-dual"},
		{"banded", 600, "auto", "presolve=faces,split", 4096, "primal-dual"},
		{"banded", 600, "auto", "method=primal-dual", 4096, "primal-dual"},
		{"banded", 5000, "auto", "", 4096, "chordal primal-dual"},
		{"banded", 5000, "multiplier", "presolve=chordal", 128, "chordal multiplier"},
	} {
		instance, s := generated(t, c.family, c.size)
		settings, _ := ParseSettings(strings.Fields(c.settings))
		debug.SetMemoryLimit(c.mebibytes << 20)
		plan, err := Builtin().plan(t.Context(), Config{c.preset, settings}, instance.Problem, s)
		var steps []string
		for _, selection := range plan {
			if selection.lastResort {
				continue
			}
			added := slices.DeleteFunc(selection.names("presolve"), func(name string) bool { return name != dualise && name != decompose })
			steps = append(steps, strings.Join(append(added, selection.Method), " "))
		}
		if got := strings.Join(steps, ", "); err == nil && got != c.want || err != nil && !strings.Contains(err.Error(), c.want) {
			t.Errorf("%+v: got %q and error %v", c, got, err)
		}
	}
}

func TestDirectSolveTakesOverWhenTheBudgetIsSpent(t *testing.T) {
	instance, s := generated(t, "lyapunov", 8)
	trial, _ := selectFor(Builtin(), s, "auto", "method=projection method.max_work=1e6")
	direct, _ := selectFor(Builtin(), s, "auto", "")
	alone, err := direct.solve(t.Context(), instance.Problem, s, Run{}, problem.Solution{})
	if err != nil {
		t.Fatal(err)
	}
	ran, result, err := follow(t.Context(), []Selection{trial, direct}, instance.Problem, s, Run{})
	if err != nil || ran.Method != "primal-dual" || result.Status != core.Optimal || result.Retries != 1 || result.NewtonSteps <= alone.NewtonSteps {
		t.Errorf("%s gives %s after %d retries and %d steps (%d alone), error %v", ran.Method, result.Status, result.Retries, result.NewtonSteps, alone.NewtonSteps, err)
	}
}

func TestTheBetterPointOfTwoFailedRoutesIsKept(t *testing.T) {
	instance, s := generated(t, "lyapunov", 8)
	far, _ := selectFor(Builtin(), s, "auto", "method=primal-dual method.max_steps=6 recovery=none")
	near, _ := selectFor(Builtin(), s, "multiplier", "method.max_outer=1 recovery=none")
	for _, routes := range [][]Selection{{far, near}, {near, far}} {
		alone, _ := far.solve(t.Context(), instance.Problem, s, Run{}, problem.Solution{})
		ran, result, err := follow(t.Context(), routes, instance.Problem, s, Run{})
		if err != nil || ran.Method != far.Method || result.KKTError != alone.KKTError || result.Status != alone.Status || len(result.Methods) != 2 {
			t.Errorf("%s gives %s at %g by %v, error %v; want %s at %g", ran.Method, result.Status, result.KKTError, result.Methods, err, alone.Status, alone.KKTError)
		}
	}
}

func TestAUserKeepsTheNameOfAYoungerBuiltIn(t *testing.T) {
	c, mine := Builtin(), core.MultiplierSpec
	mine.Name = "lowrank"
	if err := c.Add(mine); err != nil {
		t.Fatal(err)
	}
	if c.Add(mine) == nil || c.Add(core.MultiplierSpec) == nil {
		t.Error("a name of the user's or of the first release was taken again")
	}
	instance, _ := generated(t, "maxcut", 200)
	for setting, want := range map[string]string{"method=lowrank": mine.Doc, "method=auto": lowrank.Spec.Doc} {
		settings, _ := ParseSettings([]string{setting})
		ran, result, err := c.Solve(t.Context(), instance.Problem, Config{Settings: settings}, Run{})
		if err != nil || result.Status != core.Optimal || ran.part("method").Spec.Doc != want {
			t.Errorf("%s: %s by %q, error %v", setting, result.Status, ran.part("method").Spec.Doc, err)
		}
	}
}

func TestAnIdleSettingThatDecidesTheMethodSaysSo(t *testing.T) {
	instance, _ := generated(t, "maxcut", 5)
	for preset, want := range map[string]string{
		"auto":       "barrier = inverse had nothing to act on, but setting it made auto choose multiplier over primal-dual",
		"multiplier": "barrier = inverse had nothing to act on",
	} {
		if result, err := Solve(t.Context(), instance.Problem, preset, "barrier=inverse"); err != nil || strings.Join(result.Warnings, "|") != want {
			t.Errorf("%s warns %q, error %v", preset, result.Warnings, err)
		}
	}
}
