package generate

import (
	"slices"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
)

func entry(row, col int, value float64) linalg.Entry {
	return linalg.Entry{Row: int32(row), Col: int32(col), Val: value}
}

// semidefinite returns the constraint constant + Σ x_i linear_i ⪰ 0.
func semidefinite(order int, constant []linalg.Entry, linear linalg.Stack) problem.Block {
	return problem.Block{Bound: problem.AtLeast(0), Const: linalg.SparseSym(order, constant), Linear: linear}
}

// withSlack returns the constraint Σ (x_i - at_i) linear_i + slack ⪰ 0.
func withSlack(order int, linear linalg.Stack, at []float64, slack []linalg.Entry) problem.Block {
	constant := slices.Clone(slack)
	for i, e := range linear.Entries {
		e.Val *= -at[i]
		constant = append(constant, e)
	}
	return semidefinite(order, constant, linear)
}
