package core_test

import (
	"math"
	"testing"

	"github.com/labrun-opt/labrun/components"
	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
)

// nearestCorrelation is the batched problem: minimise ‖Y - target‖² subject to Y_ii = 1 and Y ⪰ 0.
type nearestCorrelation struct {
	structure problem.Structure
	y         problem.MatrixVariable
	target    linalg.Sym
}

// newNearestCorrelation states each Y_ii = 1 as so many equalities, or with none as a fixed variable.
func newNearestCorrelation(target linalg.Sym, equalities int) *nearestCorrelation {
	p := &nearestCorrelation{target: target}
	s := &p.structure
	p.y = must(s.AddMatrixVariable(linalg.NewSym(target.N), problem.AtLeast(0)))
	s.Class, s.Jacobian.Ptr = problem.Quadratic, []int32{0}
	for i := range target.N {
		if equalities == 0 {
			s.X[p.y.Index(i, i)] = problem.EqualTo(1)
		}
		for range equalities {
			s.G = append(s.G, problem.EqualTo(1))
			s.Jacobian.Row, s.Jacobian.Ptr = append(s.Jacobian.Row, int32(p.y.Index(i, i))), append(s.Jacobian.Ptr, int32(len(s.G)))
		}
	}
	var diagonal []linalg.Entry
	for v := range p.y.Entries {
		diagonal = append(diagonal, linalg.Entry{Row: int32(v), Col: int32(v), Val: p.y.Derivative(v, func(int, int) float64 { return 2 })})
	}
	s.Hessian = linalg.SparseSym(len(s.Start), diagonal)
	return p
}

func (p *nearestCorrelation) Structure() (problem.Structure, error) { return p.structure, nil }

func (p *nearestCorrelation) residual(x []float64) linalg.Sym {
	r := p.y.Value(x)
	linalg.Axpy(-1, p.target.Val, r.Val)
	return r
}

func (p *nearestCorrelation) Values(x []float64) (v problem.Values, err error) {
	for _, i := range p.structure.Jacobian.Row {
		v.G = append(v.G, x[i])
	}
	v.F = math.Pow(linalg.Norm2(p.residual(x).Val), 2)
	return v, nil
}

func (p *nearestCorrelation) Gradients(x []float64) (g problem.Gradients, err error) {
	r := p.residual(x)
	for v := range p.y.Entries {
		g.F = append(g.F, 2*p.y.Derivative(v, r.At))
	}
	for range p.structure.G {
		g.G = append(g.G, 1)
	}
	return g, nil
}

func (p *nearestCorrelation) Hessian(_ []float64, w problem.Weights) ([]float64, error) {
	h := p.structure.Hessian.Clone()
	linalg.Scale(w.F, h.Val)
	return h.Val, nil
}

// The answer to [1 1 0; 1 1 1; 0 1 1] is singular and persymmetric: it has a beside the diagonal
// and 2a² - 1 in the corner. Minimising 4(1 - a)² + 2(2a² - 1)² gives 4a³ - a - 1 = 0.
func TestNearestCorrelationMatrix(t *testing.T) {
	root := math.Sqrt(1.0/64 - 1.0/1728)
	a := math.Cbrt(0.125+root) + math.Cbrt(0.125-root)
	corner := 2*a*a - 1
	check := func(t *testing.T, settings innerSolver) {
		for equalities := range 3 {
			p := newNearestCorrelation(linalg.Sym{N: 3, Val: []float64{1, 1, 0, 1, 1, 1, 0, 1, 1}}, equalities)
			result, err := components.Solve(t.Context(), p, "auto", settings...)
			if expectOptimum(t, result, err, 4*(1-a)*(1-a)+2*corner*corner); err == nil {
				expectNear(t, "Y", p.y.Value(result.Solution.X).Val, 1, a, corner, a, 1, a, corner, a, 1)
			}
		}
	}
	t.Run("primal-dual method", func(t *testing.T) { check(t, innerSolver{"method=primal-dual"}) })
	forEachInnerSolver(t, check)
}

// The point of the simplex nearest to (1, 0.6, -1), as a minimum and as the maximum of the negative.
func TestPrimalDualMethodSolvesAQuadraticProgram(t *testing.T) {
	m := formulas{f: squaredDistance(1, 0.6, -1), g: []powerSum{{{1, 1}, {1, 0, 1}, {1, 0, 0, 1}}}}
	m.Start, m.G, m.Class = []float64{-4, 0, 9}, []problem.Bound{problem.EqualTo(1)}, problem.Quadratic
	m.X = []problem.Bound{between(0, 2), problem.AtLeast(0), problem.AtLeast(0)}
	for _, m.Maximize = range []bool{false, true} {
		solution := innerSolver{"method=primal-dual"}.expectPoint(t, m, 0.7, 0.3, 0)
		expectNear(t, "multipliers", append(solution.Constraints, solution.Bounds...), 0.6, 0, 0, -2.6)
		for _, term := range m.f {
			term[0] *= -1
		}
	}
}
