package generate

import (
	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/problems/internal/triangles"
)

var qcqpFamily = Family{
	Name:        "qcqp",
	Description: "a sparse NLP with nonconvex quadratic equalities and inequalities, bounds, and a planted optimum",
	Size:        "the number of variables",
	MinSize:     8,
	MaxSize:     1_000_000,
	build:       func(size int, r random) (problem.Problem, float64, error) { return qcqp(size, r).build() },
}

// bilinearRow is Σ linear_k·d_(first+k) + mixed·d_(first+1)·d_(first+3), where d is x less the solution.
type bilinearRow struct {
	first  int
	linear [4]float64
	mixed  float64
}

// qcqp has a constraint on every second run of four variables. In turn they are an equality,
// an active upper bound, a range whose lower end is active, and a slack range. Each has a
// dominant coefficient on an unbounded variable, so the active gradients are independent.
func qcqp(n int, r random) nonlinear {
	solution := problem.Solution{X: make([]float64, n), Bounds: make([]float64, n)}
	for i := range solution.X {
		solution.X[i] = r.signed()
	}
	f := newSeparable(solution.X, r)
	s := problem.Structure{Start: make([]float64, n), Jacobian: linalg.Sparse{Rows: n, Ptr: []int32{0}}}
	for i, x := range solution.X {
		bound := problem.Free()
		switch i % 4 {
		case 1:
			bound, solution.Bounds[i] = problem.AtLeast(x), -0.5-r.positive()
		case 3:
			bound = problem.Bound{Lower: x - 0.5 - r.positive(), Upper: x + 0.5 + r.positive()}
		}
		s.X, f.slope[i] = append(s.X, bound), -solution.Bounds[i]
	}
	rows, hessian := make([]bilinearRow, n/2-1), triangles.ScaledIdentity(n, 1)
	for k := range rows {
		row := bilinearRow{2 * k, [4]float64{2 + r.positive(), r.signed(), r.signed(), r.signed()}, r.signed()}
		bound, multiplier := qcqpBound(k, r)
		for at, coefficient := range row.linear {
			f.slope[row.first+at] -= multiplier * coefficient
			s.Jacobian.Row = append(s.Jacobian.Row, int32(row.first+at))
		}
		f.outweigh(row.first+1, row.first+3, multiplier*row.mixed)
		rows[k], hessian = row, append(hessian, entry(row.first+3, row.first+1, 1))
		s.G, s.Jacobian.Ptr = append(s.G, bound), append(s.Jacobian.Ptr, int32(len(s.Jacobian.Row)))
		solution.Constraints = append(solution.Constraints, multiplier)
	}
	s.Hessian = linalg.SparseSym(n, hessian)
	return nonlinear{s, withBilinearRows(f.callbacks(), rows, solution.X), solution, linalg.Dot(f.slope, solution.X)}
}

// qcqpBound draws the bound and the multiplier of constraint k, whose value at the solution is 0.
func qcqpBound(k int, r random) (problem.Bound, float64) {
	switch k % 4 {
	case 0:
		return problem.EqualTo(0), r.signed()
	case 1:
		return problem.AtMost(0), 0.5 + r.positive()
	case 2:
		return problem.Bound{Lower: 0, Upper: 1 + r.positive()}, -0.5 - r.positive()
	default:
		return problem.Bound{Lower: -0.5 - r.positive(), Upper: 0.5 + r.positive()}, 0
	}
}

func withBilinearRows(c problem.Callbacks, rows []bilinearRow, centre []float64) problem.Callbacks {
	offset := func(x []float64, i int) float64 { return x[i] - centre[i] }
	c.ConFun = func(x []float64) []float64 {
		g := make([]float64, len(rows))
		for k, row := range rows {
			g[k] = row.mixed * offset(x, row.first+1) * offset(x, row.first+3)
			for at, coefficient := range row.linear {
				g[k] += coefficient * offset(x, row.first+at)
			}
		}
		return g
	}
	c.ConGrad = func(x []float64, add problem.AddEntry) {
		for k, row := range rows {
			for at, coefficient := range row.linear {
				add(row.first+at, k, coefficient)
			}
			add(row.first+1, k, row.mixed*offset(x, row.first+3))
			add(row.first+3, k, row.mixed*offset(x, row.first+1))
		}
	}
	c.ConHess = func(_ []float64, k int, add problem.AddEntry) { add(rows[k].first+3, rows[k].first+1, rows[k].mixed) }
	return c
}
