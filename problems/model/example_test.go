package model_test

import (
	"context"
	"fmt"
	"log"

	"github.com/labrun-opt/labrun/components"
	"github.com/labrun-opt/labrun/problems/model"
)

// The nearest correlation matrix whose condition number is at most 10.
func Example() {
	h := model.Matrix([]float64{1, 0.9}, []float64{0.9, 1})

	m := model.New()
	z := m.Variable("z", 1, 1, model.Scalar(1))
	y := m.Symmetric("Y", 2, model.Eye(2))
	m.Minimize(model.SumSq(z.Mul(y).Sub(h)))
	m.Require("unit", z.Mul(model.Diag(y)).Equal(model.Scalar(1)))
	m.Require("", y.Succeeds(model.Scalar(1)))
	m.Require("", y.Precedes(model.Scalar(10)))
	p, err := m.Compile()
	if err != nil {
		log.Fatal(err)
	}

	result, err := components.Solve(context.Background(), p, "auto")
	if err != nil {
		log.Fatal(err)
	}
	value, _ := p.Variable("Y", result.Solution.X)
	fmt.Printf("%s: Y = %.3f\n", result.Status, value.Data)
	// Output: optimal: Y = [5.500 4.500 4.500 5.500]
}

// The multiplier of A ⪯ tI projects on the eigenvector of the largest eigenvalue.
func ExampleProblem_Multipliers() {
	m := model.New()
	t := m.Variable("t", 1, 1, nil)
	m.Minimize(t)
	m.Require("top", model.Matrix([]float64{2, 1}, []float64{1, 2}).Precedes(t))
	p, err := m.Compile()
	if err != nil {
		log.Fatal(err)
	}
	result, err := components.Solve(context.Background(), p, "auto")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("t = %.4f, multiplier %.4f\n", result.Objective, p.Multipliers(result.Solution)["top"][0].Data)
	// Output: t = 3.0000, multiplier [0.5000 0.5000 0.5000 0.5000]
}

// A mistake travels with the expression, so one check is enough.
func ExampleModel_Compile() {
	m := model.New()
	x := m.Variable("x", 3, 1, nil)
	m.Minimize(model.SumSq(model.Eye(2).Mul(x)))
	_, err := m.Compile()
	fmt.Println(err)
	// Output: the shapes in "*" do not fit: 2×2 and 3×1
}
