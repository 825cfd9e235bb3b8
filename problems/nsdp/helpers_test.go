package nsdp_test

import (
	"math"
	"strings"
	"testing"

	"github.com/labrun-opt/labrun/components"
	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/problems/nsdp"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func try(text string, overrides map[string]any) (*nsdp.Problem, error) {
	source, err := nsdp.Parse("m.nsdp", []byte(text), overrides)
	if err != nil {
		return nil, err
	}
	return source.Compile()
}

func compile(tb testing.TB, text string) *nsdp.Problem {
	tb.Helper()
	p, err := try(text, nil)
	if err != nil {
		tb.Fatal(err)
	}
	return p
}

func solve(tb testing.TB, p problem.Problem) core.Result {
	tb.Helper()
	result, err := components.Solve(tb.Context(), p, "auto")
	if err != nil || result.Status != core.Optimal {
		tb.Fatalf("%s (%s): %v", result.Status, result.Message, err)
	}
	return result
}

func wantNear(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance*(1+math.Abs(want))) {
		t.Errorf("%s: got %.10g, want %.10g", what, got, want)
	}
}

func wantError(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got the error %v, want %q", err, want)
	}
}

// showV makes the parameter V the start of a variable, where startOf finds it.
const showV = "\nvar X(rows(V), cols(V)) = V\n"

func startOf(p problem.Problem) [][]float64 {
	x, _ := p.(*nsdp.Problem).Variable("X", must(p.Structure()).Start)
	return rowsOf(x)
}

func rowsOf(m linalg.Matrix) (rows [][]float64) {
	for i := range m.Rows {
		rows = append(rows, m.Row(i))
	}
	return rows
}
