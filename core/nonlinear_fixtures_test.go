package core_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/labrun-opt/labrun/components"
	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
)

// powerSum is a sum of terms {c, p0, p1, ...}, each c·x0^p0·x1^p1··· with any real powers.
type powerSum [][]float64

func (f powerSum) at(x []float64) (sum float64) {
	for _, term := range f {
		product := term[0]
		for i, power := range term[1:] {
			product *= math.Pow(x[i], power)
		}
		sum += product
	}
	return sum
}

func (f powerSum) by(i int) (derivative powerSum) {
	for _, term := range f {
		if i+1 < len(term) && term[i+1] != 0 {
			term = slices.Clone(term)
			term[0], term[i+1] = term[0]*term[i+1], term[i+1]-1
			derivative = append(derivative, term)
		}
	}
	return derivative
}

// formulas is a small problem, solved through all the callbacks that it needs.
type formulas struct {
	problem.Structure
	f powerSum
	g []powerSum
	// n holds, by rows, the lower triangle of the nonlinear part of the one block that has such a part.
	n     [][]powerSum
	visit func(x []float64) // sees the argument of every callback
}

func (m formulas) problem() problem.Problem {
	value := func(f powerSum, x []float64) float64 {
		if m.visit != nil {
			m.visit(x)
		}
		return f.at(x)
	}
	gradient := func(f powerSum, x []float64) (g []float64) {
		for i := range x {
			g = append(g, value(f.by(i), x))
		}
		return g
	}
	hessian := func(f powerSum, x []float64, add problem.AddEntry) {
		for i := range x {
			for j := range i + 1 {
				add(i, j, value(f.by(i).by(j), x))
			}
		}
	}
	matrix := func(x []float64, add problem.AddEntry, variables ...int) {
		for row := range m.n {
			for col, f := range m.n[row] {
				for _, i := range variables {
					f = f.by(i)
				}
				add(row, col, value(f, x))
			}
		}
	}
	c := problem.Callbacks{
		ObjFun:  func(x []float64) float64 { return value(m.f, x) },
		ObjGrad: func(x []float64) []float64 { return gradient(m.f, x) },
		ObjHess: func(x []float64, add problem.AddEntry) { hessian(m.f, x, add) },
	}
	if m.g != nil {
		c.ConFun = func(x []float64) (g []float64) {
			for _, f := range m.g {
				g = append(g, value(f, x))
			}
			return g
		}
		c.ConGrad = func(x []float64, add problem.AddEntry) {
			for k, f := range m.g {
				for i, v := range gradient(f, x) {
					add(i, k, v)
				}
			}
		}
		c.ConHess = func(x []float64, k int, add problem.AddEntry) { hessian(m.g[k], x, add) }
	}
	if m.n != nil {
		c.MConFun = func(x []float64, _ int, add problem.AddEntry) { matrix(x, add) }
		c.MConGrad = func(x []float64, _, i int, add problem.AddEntry) { matrix(x, add, i) }
		c.MConHess = func(x []float64, _, i, j int, add problem.AddEntry) { matrix(x, add, i, j) }
	}
	return must(problem.FromCallbacks(m.Structure, c))
}

// squaredDistance is ‖x - to‖².
func squaredDistance(to ...float64) (f powerSum) {
	for i, v := range to {
		zeros := make([]float64, i)
		f = append(f, slices.Concat([]float64{1}, zeros, []float64{2}), slices.Concat([]float64{-2 * v}, zeros, []float64{1}), []float64{v * v})
	}
	return f
}

func between(lower, upper float64) problem.Bound { return problem.Bound{Lower: lower, Upper: upper} }

func strictly(b problem.Bound) problem.Bound {
	b.Strict = true
	return b
}

func sym2(a, b, c float64) linalg.Sym { return linalg.Sym{N: 2, Val: []float64{a, b, b, c}} }

// innerSolver is the multiplier preset with some settings.
type innerSolver []string

// forEachInnerSolver runs a test with each Newton step and each search that weighs equalities.
func forEachInnerSolver(t *testing.T, test func(*testing.T, innerSolver)) {
	for _, newton := range []string{"primal", "primal-dual"} {
		for _, search := range []string{"armijo", "filter"} {
			t.Run(newton+","+search, func(t *testing.T) { test(t, innerSolver{"newton=" + newton, "linesearch=" + search}) })
		}
	}
}

func (s innerSolver) solve(t *testing.T, m formulas, start problem.Solution) (core.Result, error) {
	return components.SolveFrom(t.Context(), m.problem(), start, "multiplier", s...)
}

// expectPoint solves from the problem's start, and returns the solution.
func (s innerSolver) expectPoint(t *testing.T, m formulas, x ...float64) problem.Solution {
	t.Helper()
	result, err := s.solve(t, m, problem.Solution{})
	if expectOptimum(t, result, err, m.f.at(x)); result.Status != core.Optimal {
		t.FailNow()
	}
	expectNear(t, "x", result.Solution.X, x...)
	return result.Solution
}

func expectNear(t *testing.T, what string, got []float64, want ...float64) {
	t.Helper()
	if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) <= 1e-5*(1+math.Abs(b)) }) {
		t.Errorf("%s: got %.8g, want %.8g", what, got, want)
	}
}

func expectErrorWith(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got the error %v, want %q", err, want)
	}
}

func allEntries(s linalg.Sym) (values []float64) {
	for at := range s.N * s.N {
		values = append(values, s.At(at/s.N, at%s.N))
	}
	return values
}
