package core_test

import (
	"math"
	"testing"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
)

func TestRangesOnVariablesAndConstraints(t *testing.T) {
	forEachInnerSolver(t, func(t *testing.T, s innerSolver) {
		box := formulas{f: squaredDistance(3, -3, 0.5)}
		box.Start, box.X = []float64{-5, 5, 5}, []problem.Bound{between(-1, 1), between(-2, 1), between(0, 1)}
		expectNear(t, "bound multipliers", s.expectPoint(t, box, 1, -2, 0.5).Bounds, 4, -2, 0)

		ring := formulas{g: []powerSum{squaredDistance(0, 0)}}
		ring.Start, ring.G = []float64{1, -1}, []problem.Bound{between(1, 25)}
		ring.f = squaredDistance(6, 8)
		expectNear(t, "outer multiplier", s.expectPoint(t, ring, 3, 4).Constraints, 1)
		ring.f = squaredDistance(0.3, 0.4)
		expectNear(t, "inner multiplier", s.expectPoint(t, ring, 0.6, 0.8).Constraints, -0.5)
	})
}

// The block [x0·x1 x2; x2 x0·x1] has the eigenvalues x0·x1 ± x2, and both ends of [1, 7] are active.
func TestRangeOnANonlinearBlock(t *testing.T) {
	product := powerSum{{1, 1, 1}}
	m := formulas{f: squaredDistance(3, 3, 5), n: [][]powerSum{{product}, {{{1, 0, 0, 1}}, product}}}
	m.Start, m.Blocks = []float64{1, 3, 0}, []problem.Block{{Bound: between(1, 7), Const: linalg.NewSym(2)}}
	forEachInnerSolver(t, func(t *testing.T, s innerSolver) {
		w := s.expectPoint(t, m, 2, 2, 3).Blocks[0]
		expectNear(t, "lower multiplier", allEntries(w.Lower), 0.75, -0.75, -0.75, 0.75)
		expectNear(t, "upper multiplier", allEntries(w.Upper), 1.25, 1.25, 1.25, 1.25)
	})
}

// nearestMatrix is ‖Y - [2 3; 3 2]‖². The target has the eigenvalues -1 and 5.
func nearestMatrix(start linalg.Sym, eigenvalues problem.Bound) (formulas, problem.MatrixVariable) {
	m := formulas{f: append(squaredDistance(2, 3, 2), powerSum{{1, 0, 2}, {-6, 0, 1}, {9}}...)}
	y := must(m.AddMatrixVariable(start, eigenvalues))
	return m, y
}

func TestBoundsOnAMatrixVariable(t *testing.T) {
	forEachInnerSolver(t, func(t *testing.T, s innerSolver) {
		m, y := nearestMatrix(sym2(0, 0, 0), between(1, 3))
		w := s.expectPoint(t, m, 2, 1, 2).Blocks[y.Block()]
		expectNear(t, "lower multiplier", allEntries(w.Lower), 2, -2, -2, 2)
		expectNear(t, "upper multiplier", allEntries(w.Upper), 2, 2, 2, 2)

		m.X[y.Index(0, 1)] = problem.AtMost(0.5)
		expectNear(t, "entry multipliers", s.expectPoint(t, m, 2, 0.5, 2).Bounds, 0, 10, 0)

		free, _ := nearestMatrix(sym2(0, 0, 0), problem.Free())
		s.expectPoint(t, free, 2, 3, 2)

		// An arrow with a unit diagonal is semidefinite while its other entries lie in the unit disc.
		arrow := formulas{f: squaredDistance(1, 3, 4, 1, 1)}
		y = must(arrow.AddMatrixVariable(linalg.SparseSym(3, []linalg.Entry{{}, {Row: 1}, {Row: 2}, {Row: 1, Col: 1}, {Row: 2, Col: 2}}), problem.AtLeast(0)))
		for i := range 3 {
			arrow.X[y.Index(i, i)] = problem.EqualTo(1)
		}
		s.expectPoint(t, arrow, 1, 0.6, 0.8, 1, 1)
	})
}

// expectToStayInside solves cold, then warm from that answer, and from each of the other points with its multipliers.
func expectToStayInside(t *testing.T, m formulas, inside func([]float64) bool, solution []float64, others ...[]float64) {
	forEachInnerSolver(t, func(t *testing.T, s innerSolver) {
		m.visit = func(x []float64) {
			if !inside(x) {
				t.Fatalf("a callback was called at %v", x)
			}
		}
		start := s.expectPoint(t, m, solution...)
		for _, start.X = range append(others, start.X) {
			result, err := s.solve(t, m, start)
			expectOptimum(t, result, err, m.f.at(solution))
		}
	})
}

func TestNoCallOutsideStrictScalarBounds(t *testing.T) {
	m := formulas{f: append(squaredDistance(-2, 4, 0), []float64{1, 1.5}), g: []powerSum{{{1, 1}, {1, 0, 2}, {-1, 0, 0, 1}}}}
	m.X = []problem.Bound{strictly(problem.AtLeast(0)), strictly(between(-1, 1)), problem.Free()}
	m.G = []problem.Bound{problem.EqualTo(0)}
	inside := func(x []float64) bool { return x[0] > 0 && math.Abs(x[1]) < 1 }
	for name, start := range map[string][]float64{"inside": {5, 0, 0}, "on the edge": {0, -1, 0}, "outside": {-3, 9, 0}} {
		m.Start = start
		t.Run(name, func(t *testing.T) {
			expectToStayInside(t, m, inside, []float64{0, 1, 1}, []float64{0, 1, 1}, []float64{-1, 2, 0}, []float64{3, -1, 0})
		})
	}
}

func TestNoCallOutsideAStrictMatrixBound(t *testing.T) {
	m, _ := nearestMatrix(sym2(1.5, -0.3, 2.5), strictly(between(1, 3)))
	inside := func(x []float64) bool { return math.Abs((x[0]+x[2])/2-2)+math.Hypot((x[0]-x[2])/2, x[1]) < 1 }
	expectToStayInside(t, m, inside, []float64{2, 1, 2}, []float64{2, 0, 2}, []float64{2, -0.999, 2})
}

func TestAStartOutsideAStrictMatrixBoundIsAnError(t *testing.T) {
	const want = "the start is not strictly inside the strict bound of matrix constraint 0"
	forEachInnerSolver(t, func(t *testing.T, s innerSolver) {
		for _, start := range []linalg.Sym{sym2(2, 2, 2), sym2(1, 0, 2), sym2(2, 0, 4), linalg.SparseSym(2, []linalg.Entry{{Val: 2}, {Row: 1}, {Row: 1, Col: 1}})} {
			m, _ := nearestMatrix(start, strictly(between(1, 3)))
			m.visit = func(x []float64) { t.Fatalf("a callback was called at %v", x) }
			_, err := s.solve(t, m, problem.Solution{})
			expectErrorWith(t, err, want)
			_, err = s.solve(t, m, problem.Solution{X: m.Start, Bounds: make([]float64, 3)})
			expectErrorWith(t, err, want)
		}
	})
}

func TestFixedVariablesStayAndGetMultipliers(t *testing.T) {
	m := formulas{f: squaredDistance(0, 0, 7), g: []powerSum{{{1, 1, 1}}}}
	m.Start, m.G = []float64{9, 9, 9}, []problem.Bound{problem.AtLeast(6)}
	m.X = []problem.Bound{problem.EqualTo(2), problem.Free(), strictly(problem.EqualTo(1))}
	forEachInnerSolver(t, func(t *testing.T, s innerSolver) {
		m.visit = func(x []float64) {
			if x[0] != 2 || x[2] != 1 {
				t.Fatalf("a callback was called at %v", x)
			}
		}
		solution := s.expectPoint(t, m, 2, 3, 1)
		expectNear(t, "constraint multiplier", solution.Constraints, -3)
		expectNear(t, "bound multipliers", solution.Bounds, 5, 0, 12)

		allFixed := m
		allFixed.X = []problem.Bound{m.X[0], problem.EqualTo(4), m.X[2]}
		expectNear(t, "bound multipliers", s.expectPoint(t, allFixed, 2, 4, 1).Bounds, -4, -8, 12)
	})
}
