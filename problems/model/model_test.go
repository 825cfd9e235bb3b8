package model_test

import (
	"math/rand/v2"
	"strings"
	"sync"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/labrun-opt/labrun/components"
	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/problems/model"
)

func TestMisuseGivesAnErrorAndNoPanic(t *testing.T) {
	other := model.New().Variable("y", 1, 1, nil)
	for want, state := range map[string]func(m *model.Model, x *model.Expr){
		"is nil":            func(m *model.Model, x *model.Expr) { m.Minimize(model.Trace(x.Mul(nil))) },
		"different models":  func(m *model.Model, x *model.Expr) { m.Minimize(other) },
		"expression is nil": func(m *model.Model, x *model.Expr) { m.Require("", model.Constraint{}) },
		"outside the 2×2":   func(m *model.Model, x *model.Expr) { m.Minimize(x.At(2, 0)) },
		"declared twice":    func(m *model.Model, x *model.Expr) { m.Symmetric("X", 2, nil) },
		"cannot be -1×2":    func(m *model.Model, x *model.Expr) { m.Variable("z", -1, 2, nil) },
		`nearest is "exp"`:  func(m *model.Model, x *model.Expr) { m.Minimize(model.Apply("Exp", x)) },
		"row 2 has 2":       func(m *model.Model, x *model.Expr) { m.Minimize(model.Matrix([]float64{1}, []float64{1, 2})) },
		"constraint number 1 is not symmetric": func(m *model.Model, x *model.Expr) {
			m.Require("", x.Succeeds(model.Scalar(0)))
		},
	} {
		m := model.New()
		state(m, m.Variable("X", 2, 2, nil))
		if _, err := m.Compile(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// With the objective ‖X − H‖², the documented signs ask that 2(X − H) plus the multipliers of upper
// bounds and equalities, minus those of lower bounds, vanish.
func TestMultipliersMakeTheLagrangianStationary(t *testing.T) {
	const n = 4
	for seed := range uint64(12) {
		random := rand.New(rand.NewPCG(seed, 3))
		h := randomMatrix(random, n, n)
		h = add(h, h.T())
		m := model.New()
		x := m.Symmetric("X", n, nil)
		if distance := model.SumSq(x.Sub(constant(h))); seed%2 == 0 {
			m.Minimize(distance)
		} else {
			m.Maximize(distance.Scale(-1))
		}
		m.Require("below", x.Succeeds(model.Scalar(-0.5)))
		m.Require("above", x.Precedes(model.Scalar(1)))
		m.Require("floor", x.AtLeast(model.Scalar(-0.3)))
		m.Require("loose", x.AtLeast(model.Scalar(-0.4)))
		m.Require("ceiling", x.Scale(2).AtMost(model.Scalar(1)))
		m.Require("trace", model.Scalar(0.2).Equal(model.Trace(x)))
		m.Require("corner", x.At(0, 0).Equal(model.Scalar(0.1)))
		p, _ := compile(t, m)
		solved := must(components.Solve(t.Context(), p, []string{"auto", "multiplier"}[seed/2%2]))
		multipliers := p.Multipliers(solved.Solution)
		of := func(label string) *mat.Dense { return toDense(multipliers[label][0]) }

		residual := scale(2, add(variable(p, "X", solved.Solution.X), scale(-1, h)))
		for label, factor := range map[string]float64{"below": -1, "above": 1, "floor": -1, "loose": -1, "ceiling": 2} {
			residual = add(residual, scale(factor, of(label)))
		}
		residual = add(residual, add(scale(-of("trace").At(0, 0), identity(n)), scale(of("corner").At(0, 0), unit(n, n, 0, 0))))
		if solved.Status != core.Optimal || mat.Norm(residual, 2) > 1e-5 || min(mat.Min(of("floor")), mat.Min(of("ceiling"))) < -1e-9 {
			t.Errorf("seed %d: %s, with the residual\n%.3g", seed, solved.Status, mat.Formatted(residual))
		}
	}
}

func TestGoroutinesShareConstantsAndProblems(t *testing.T) {
	a := model.Matrix([]float64{1, 2, 3}, []float64{4, 5, 6})
	build := func() *model.Problem {
		m := model.New()
		x := m.Symmetric("X", 3, nil)
		m.Minimize(model.Dot(a.Slice([]int{1}, nil), model.Diag(x)).Sub(model.LogDet(x)))
		return must(m.Compile())
	}
	shared := sync.OnceValue(build)
	var group sync.WaitGroup
	for range 3 {
		group.Go(func() {
			for _, p := range []*model.Problem{build(), shared()} {
				x := variable(p, "X", must(components.Solve(t.Context(), p, "auto")).Solution.X)
				if !mat.EqualApprox(x, mat.NewDiagDense(3, []float64{1. / 4, 1. / 5, 1. / 6}), 1e-6) {
					t.Errorf("got %v", x)
				}
			}
		})
	}
	group.Wait()
}
