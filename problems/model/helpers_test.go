package model_test

import (
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/problems/model"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func compile(t *testing.T, m *model.Model) (*model.Problem, problem.Structure) {
	t.Helper()
	p, err := m.Compile()
	if err != nil {
		t.Fatal(err)
	}
	return p, must(problem.Check(p)).Structure
}

// The functions below are the tests' own matrix algebra, on gonum.

func tabulate(rows, cols int, f func(i, j int) float64) *mat.Dense {
	a := mat.NewDense(rows, cols, nil)
	a.Apply(func(i, j int, _ float64) float64 { return f(i, j) }, a)
	return a
}

func randomMatrix(random *rand.Rand, rows, cols int) *mat.Dense {
	return tabulate(rows, cols, func(_, _ int) float64 { return 2*random.Float64() - 1 })
}

func number(v float64) *mat.Dense { return mat.NewDense(1, 1, []float64{v}) }

func unit(rows, cols, i, j int) *mat.Dense {
	e := mat.NewDense(rows, cols, nil)
	e.Set(i, j, 1)
	return e
}

func identity(n int) *mat.Dense {
	a := mat.NewDense(n, n, nil)
	for i := range n {
		a.Set(i, i, 1)
	}
	return a
}

func result(f func(dst *mat.Dense)) *mat.Dense {
	var dst mat.Dense
	f(&dst)
	return &dst
}

func mul(first mat.Matrix, rest ...mat.Matrix) *mat.Dense {
	product := mat.DenseCopyOf(first)
	for _, factor := range rest {
		product = result(func(dst *mat.Dense) { dst.Mul(product, factor) })
	}
	return product
}

func add(a, b mat.Matrix) *mat.Dense { return result(func(dst *mat.Dense) { dst.Add(a, b) }) }

func scale(f float64, a mat.Matrix) *mat.Dense {
	return result(func(dst *mat.Dense) { dst.Scale(f, a) })
}

func inverse(a mat.Matrix) *mat.Dense {
	return result(func(dst *mat.Dense) { must(0, dst.Inverse(a)) })
}

func inner(a, b mat.Matrix) float64 { return mat.Trace(mul(a.T(), b)) }

func constant(a mat.Matrix) *model.Expr {
	rows, cols := a.Dims()
	return model.Constant(linalg.View(rows, cols, mat.DenseCopyOf(a).RawMatrix().Data))
}

func toDense(m linalg.Matrix) *mat.Dense { return mat.NewDense(m.Rows, m.Cols, m.Data) }

func variable(p *model.Problem, name string, x []float64) *mat.Dense {
	value, _ := p.Variable(name, x)
	return toDense(value)
}

// objectiveHessian returns it in full.
func objectiveHessian(p *model.Problem, x []float64) *mat.Dense {
	h, full := must(p.Structure()).Hessian, mat.NewDense(len(x), len(x), nil)
	h.Val = must(p.Hessian(x, problem.Weights{F: 1}))
	for e := range h.Entries {
		full.Set(int(e.Row), int(e.Col), e.Val)
		full.Set(int(e.Col), int(e.Row), e.Val)
	}
	return full
}
