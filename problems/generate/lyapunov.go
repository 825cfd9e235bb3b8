package generate

import (
	"math"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/problems/internal/triangles"
)

var lyapunovFamily = Family{
	Name:        "lyapunov",
	Description: "the solution of least trace of a Lyapunov inequality for a random stable system",
	Size:        "the number of states",
	MinSize:     1,
	MaxSize:     200,
	build:       lyapunov,
}

// lyapunov is: minimise trace P subject to A'P + PA + Q ⪯ 0 and P ⪰ I, in the lower
// triangle of P. Q is chosen so that a random P* ≻ I makes the first constraint an
// equation. As A is stable, every feasible P is then ⪰ P*, and P* is the solution.
func lyapunov(states int, r random) (problem.Problem, float64, error) {
	a, solution := stableMatrix(states, r), aboveIdentity(states, r)
	var decay, unknown linalg.Stack
	var cost, x []float64
	for i := range states {
		for j := range i + 1 {
			decay.Append(len(x), lyapunovTerm(a, i, j))
			unknown.Append(len(x), []linalg.Entry{entry(i, j, 1)})
			x, cost = append(x, solution.Row(i)[j]), append(cost, 0)
		}
		cost[len(cost)-1] = 1
	}
	blocks := []problem.Block{
		withSlack(states, decay, x, nil),
		semidefinite(states, triangles.ScaledIdentity(states, -1), unknown),
	}
	return &problem.SDP{Cost: cost, Blocks: blocks}, solution.Trace(), nil
}

// lyapunovTerm returns -(A'E + EA), where E has ones at (i, j) and (j, i).
func lyapunovTerm(a linalg.Matrix, i, j int) []linalg.Entry {
	var entries []linalg.Entry
	addRow := func(row, source int) {
		for col, v := range a.Row(source) {
			if col == row {
				v *= 2
			}
			if v != 0 {
				entries = append(entries, entry(row, col, -v))
			}
		}
	}
	addRow(i, j)
	if i != j {
		addRow(j, i)
	}
	return entries
}

// stableMatrix is sparse, and its Gershgorin discs lie in the open left half-plane.
func stableMatrix(order int, r random) linalg.Matrix {
	const couplings = 4
	a := linalg.NewMatrix(order, order)
	for i := range order {
		row := a.Row(i)
		for range couplings {
			row[r.below(order)] = r.signed()
		}
		row[i] = -offDiagonalSum(row, i) - r.positive()
	}
	return a
}

// aboveIdentity returns a symmetric matrix whose eigenvalues all exceed 1.
func aboveIdentity(order int, r random) linalg.Matrix {
	p := linalg.NewMatrix(order, order)
	for i := range order {
		j, v := r.below(order), r.signed()
		p.Row(i)[j], p.Row(j)[i] = v, v
	}
	for i := range order {
		p.Row(i)[i] = 1 + offDiagonalSum(p.Row(i), i) + r.positive()
	}
	return p
}

func offDiagonalSum(row []float64, diagonal int) float64 {
	sum := 0.0
	for j, v := range row {
		if j != diagonal {
			sum += math.Abs(v)
		}
	}
	return sum
}
