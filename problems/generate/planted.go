package generate

import (
	"math"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/problems/internal/triangles"
)

var plantedFamily = Family{
	Name:        "planted",
	Description: "a random SDP with scalar and matrix constraints and a planted, strictly complementary optimum",
	Size:        "the order of the matrix constraint",
	MinSize:     4,
	MaxSize:     2000,
	build: func(size int, r random) (problem.Problem, float64, error) {
		p, solution := planted(size, r)
		return p, linalg.Dot(p.Cost, solution.X), nil
	},
}

// planted draws a point, slacks and multipliers, and then sets the constants and
// costs that make them optimal. It has 2n variables, a matrix constraint of order n
// and n scalar constraints. The first variable adds the identity to both blocks, so
// a strictly feasible point exists.
func planted(n int, r random) (*problem.SDP, problem.Solution) {
	x := make([]float64, 2*n)
	for i := range x {
		x[i] = r.signed()
	}
	var matrix, scalars linalg.Stack
	matrix.Append(0, triangles.ScaledIdentity(n, 1))
	scalars.Append(0, triangles.ScaledIdentity(n, 1))
	for i := 1; i < len(x); i++ {
		entries := []linalg.Entry{entry(i%n, i%n, r.signed())}
		for range 4 {
			entries = append(entries, entry(r.below(n), r.below(n), r.signed()))
		}
		matrix.Append(i, entries)
		other := (i + 1 + r.below(n-1)) % n
		scalars.Append(i, []linalg.Entry{entry(i%n, i%n, r.signed()), entry(other, other, r.signed())})
	}
	matrixSlack, matrixMultiplier := complementaryMatrices(n, r)
	scalarSlack, scalarMultiplier := complementaryScalars(n, r)
	p := &problem.SDP{
		Cost:   make([]float64, len(x)),
		Blocks: []problem.Block{withSlack(n, matrix, x, matrixSlack), withSlack(n, scalars, x, scalarSlack)},
	}
	solution := problem.Solution{X: x}
	for k, entries := range [][]linalg.Entry{matrixMultiplier, scalarMultiplier} {
		y := linalg.SparseSym(n, entries)
		solution.Blocks = append(solution.Blocks, problem.BlockMultipliers{Lower: y})
		addAdjoint(p.Cost, p.Blocks[k].Linear, y)
	}
	return p, solution
}

// addAdjoint adds <A_i, Y> to each cost.
func addAdjoint(cost []float64, stack linalg.Stack, y linalg.Sym) {
	for i, e := range stack.Entries {
		cost[i] += e.Multiplicity() * e.Val * y.At(int(e.Row), int(e.Col))
	}
}

// complementaryMatrices returns VV' and WW' for V = [-B'; I] and W = [I; B], so that
// their product is zero and their ranks add up to n. W has ⌈√n⌉ columns, a rank at
// which random data make both the primal and the dual solution unique.
func complementaryMatrices(n int, r random) (slack, multiplier []linalg.Entry) {
	rank := int(math.Ceil(math.Sqrt(float64(n))))
	scale := 1.0 // keeps the norm of B near 1
	for scale*float64(rank) > 2 {
		scale /= 2
	}
	w := linalg.NewMatrix(n, rank)
	w.Slice(0, rank, 0, rank).AddDiagonal(1)
	for i := rank; i < n; i++ {
		b := w.Row(i)
		for j := range b {
			b[j] = scale * r.signed()
		}
		slack = append(slack, entry(i, i, 1))
		for j := range b {
			slack = append(slack, entry(i, j, -b[j]))
			for k := range j + 1 {
				slack = append(slack, entry(j, k, b[j]*b[k]))
			}
		}
	}
	for j := range n {
		for i := j; i < n; i++ {
			multiplier = append(multiplier, entry(i, j, linalg.Dot(w.Row(i), w.Row(j))))
		}
	}
	return slack, multiplier
}

// complementaryScalars makes every second constraint active.
func complementaryScalars(n int, r random) (slack, multiplier []linalg.Entry) {
	for i := range n {
		if e := entry(i, i, 0.5+r.positive()); i%2 == 0 {
			slack = append(slack, e)
		} else {
			multiplier = append(multiplier, e)
		}
	}
	return slack, multiplier
}
