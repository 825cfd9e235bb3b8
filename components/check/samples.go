package check

import (
	"math"
	"slices"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
)

// sample is a small problem to run a component on.
type sample struct {
	name      string
	structure problem.Structure
	callbacks problem.Callbacks
	easy      bool // even steepest descent solves it
}

func (s sample) hasEqualities() bool {
	return slices.ContainsFunc(s.structure.G, problem.Bound.IsEquality)
}

func constant(values ...float64) func([]float64) []float64 {
	return func([]float64) []float64 { return values }
}

// convexQuadratic is: minimise x0² + x0·x1 + x1².
func convexQuadratic() sample {
	return sample{"a convex quadratic", problem.Structure{Start: []float64{3, -1}}, problem.Callbacks{
		ObjFun:  func(x []float64) float64 { return x[0]*x[0] + x[0]*x[1] + x[1]*x[1] },
		ObjGrad: func(x []float64) []float64 { return []float64{2*x[0] + x[1], x[0] + 2*x[1]} },
		ObjHess: func(_ []float64, add problem.AddEntry) { add(0, 0, 2); add(1, 0, 1); add(1, 1, 2) },
	}, true}
}

// doubleWell is: minimise (x0² - 1)² + x1², from a point where Newton's direction ascends.
func doubleWell() sample {
	return sample{"a double well", problem.Structure{Start: []float64{0.3, 0.1}}, problem.Callbacks{
		ObjFun:  func(x []float64) float64 { return (x[0]*x[0]-1)*(x[0]*x[0]-1) + x[1]*x[1] },
		ObjGrad: func(x []float64) []float64 { return []float64{4 * x[0] * (x[0]*x[0] - 1), 2 * x[1]} },
		ObjHess: func(x []float64, add problem.AddEntry) { add(0, 0, 12*x[0]*x[0]-4); add(1, 1, 2) },
	}, true}
}

// linearSDP is: minimise x0 + x1 + x2 subject to x0 >= 2, x1 <= 5 and [x0 1 0; 1 x1 1; 0 1 x2] ⪰ 0.
func linearSDP() sample {
	block := problem.Block{Bound: problem.AtLeast(0), Const: linalg.Sym{N: 3, Val: []float64{0, 1, 0, 1, 0, 1, 0, 1, 0}}}
	for i := range int32(3) {
		block.Linear.Append(int(i), []linalg.Entry{{Row: i, Col: i, Val: 1}})
	}
	return sample{name: "a linear SDP", structure: problem.Structure{
		Start: make([]float64, 3), X: []problem.Bound{problem.AtLeast(2), problem.AtMost(5), problem.Free()},
		Blocks: []problem.Block{block}, Class: problem.Linear,
	}, callbacks: problem.Callbacks{
		ObjFun:  func(x []float64) float64 { return x[0] + x[1] + x[2] },
		ObjGrad: constant(1, 1, 1),
	}}
}

// nonlinearSDP is: minimise x0² + x1² subject to x0² >= 4 and [x0·x1 1; 1 1] ⪰ 0.
func nonlinearSDP() sample {
	return sample{name: "a nonconvex SDP", structure: problem.Structure{
		Start: []float64{3, 3}, G: []problem.Bound{problem.AtLeast(4)},
		Blocks: []problem.Block{{Bound: problem.AtLeast(0), Const: linalg.NewSym(2)}},
	}, callbacks: problem.Callbacks{
		ObjFun:   func(x []float64) float64 { return x[0]*x[0] + x[1]*x[1] },
		ObjGrad:  func(x []float64) []float64 { return []float64{2 * x[0], 2 * x[1]} },
		ObjHess:  func(_ []float64, add problem.AddEntry) { add(0, 0, 2); add(1, 1, 2) },
		ConFun:   func(x []float64) []float64 { return []float64{x[0] * x[0]} },
		ConGrad:  func(x []float64, add problem.AddEntry) { add(0, 0, 2*x[0]) },
		ConHess:  func(_ []float64, _ int, add problem.AddEntry) { add(0, 0, 2) },
		MConFun:  func(x []float64, _ int, add problem.AddEntry) { add(0, 0, x[0]*x[1]); add(1, 0, 1); add(1, 1, 1) },
		MConGrad: func(x []float64, _, i int, add problem.AddEntry) { add(0, 0, x[1-i]) },
		MConHess: func(_ []float64, _, i, j int, add problem.AddEntry) { add(0, 0, float64(i-j)) },
	}}
}

// circle is: minimise x0 + x1 subject to x0² + x1² = 2, x0 <= 1 and, strictly, x1 > -0.5.
func circle() sample {
	strict := problem.AtLeast(-0.5)
	strict.Strict = true
	return sample{name: "an NLP with an equality and a strict bound", structure: problem.Structure{
		Start: []float64{-1, 0.5}, X: []problem.Bound{problem.AtMost(1), strict}, G: []problem.Bound{problem.EqualTo(2)},
	}, callbacks: problem.Callbacks{
		ObjFun:  func(x []float64) float64 { return x[0] + x[1] },
		ObjGrad: constant(1, 1),
		ObjHess: func([]float64, problem.AddEntry) {},
		ConFun:  func(x []float64) []float64 { return []float64{x[0]*x[0] + x[1]*x[1]} },
		ConGrad: func(x []float64, add problem.AddEntry) { add(0, 0, 2*x[0]); add(1, 0, 2*x[1]) },
		ConHess: func(_ []float64, _ int, add problem.AddEntry) { add(0, 0, 2); add(1, 1, 2) },
	}}
}

// withRows adds affine constraints, each with its coefficients and then its two bounds.
func (s sample) withRows(rows ...[]float64) sample {
	n := len(s.structure.Start)
	var gradients [][]float64
	for _, row := range rows {
		gradients, s.structure.G = append(gradients, row[:n]), append(s.structure.G, problem.Bound{Lower: row[n], Upper: row[n+1]})
	}
	jacobian := columns(n, gradients)
	s.structure.Jacobian = linalg.Sparse{Rows: n, Ptr: jacobian.Ptr, Row: jacobian.Row}
	s.callbacks.ConFun = func(x []float64) []float64 {
		g := make([]float64, len(rows))
		jacobian.TransposedProduct(x, g)
		return g
	}
	s.callbacks.ConGrad = func(_ []float64, add problem.AddEntry) {
		for k := range rows {
			variables, values := jacobian.Column(k)
			for at, i := range variables {
				add(int(i), k, values[at])
			}
		}
	}
	return s
}

// quadraticProgram is linearSDP with the objective ‖x‖²/2, and x1 + x2 = 3.
func quadraticProgram() sample {
	s := linearSDP().withRows([]float64{0, 1, 1, 3, 3})
	s.name, s.structure.Class = "a convex quadratic SDP with an equality", problem.Quadratic
	s.callbacks.ObjFun, s.callbacks.ObjGrad = func(x []float64) float64 { return linalg.Dot(x, x) / 2 }, slices.Clone[[]float64]
	s.callbacks.ObjHess = func(x []float64, add problem.AddEntry) {
		for i := range x {
			add(i, i, 1)
		}
	}
	return s
}

// activeStrictBounds is: minimise x0 + x1 subject to x0² + x1² <= 5 and, strictly, x0 > 1.25 and [x0 1; 1 x1] ≻ 0.
// Both strict bounds are active at the solution, and the shortest way from the start to the disc crosses the second.
func activeStrictBounds() sample {
	strictly := func(lower float64) problem.Bound {
		return problem.Bound{Lower: lower, Upper: math.Inf(1), Strict: true}
	}
	block := problem.Block{Bound: strictly(0), Const: linalg.Sym{N: 2, Val: []float64{0, 1, 1, 0}}}
	for i := range int32(2) {
		block.Linear.Append(int(i), []linalg.Entry{{Row: i, Col: i, Val: 1}})
	}
	return sample{name: "an SDP with active strict bounds", callbacks: circle().callbacks, structure: problem.Structure{
		Start: []float64{4, 0.3}, X: []problem.Bound{strictly(1.25), problem.Free()}, G: []problem.Bound{problem.AtMost(5)}, Blocks: []problem.Block{block},
	}}
}

// isInside reports whether x keeps the strict bounds. Those of the samples' blocks are at 0 from below.
func (s sample) isInside(x []float64) bool {
	for i, b := range s.structure.X {
		if b.Strict && !(b.Lower < x[i] && x[i] < b.Upper) {
			return false
		}
	}
	return !slices.ContainsFunc(s.structure.Blocks, func(b problem.Block) bool {
		a := b.Const.Clone().Matrix()
		for i, e := range b.Linear.Entries {
			a.Row(int(e.Row))[e.Col] += x[i] * e.Val
		}
		return b.Strict && !linalg.Cholesky(a)
	})
}

// separable is linearSDP with a fixed variable and a block that falls apart. Its objective is the cost times x.
func separable(name string, cost ...float64) sample {
	s := linearSDP()
	block := problem.Block{Bound: problem.AtMost(9), Const: linalg.Sym{N: 3, Val: []float64{0, 0, 1, 0, -2, 0, 1, 0, 0}}}
	block.Linear.Append(0, []linalg.Entry{{Val: 1}})
	block.Linear.Append(3, []linalg.Entry{{Row: 1, Col: 1, Val: 1}})
	s.name, s.structure.Start = name, []float64{0, 0, 0, 1}
	s.structure.X, s.structure.Blocks = append(s.structure.X, problem.EqualTo(1)), append(s.structure.Blocks, block)
	s.callbacks.ObjFun, s.callbacks.ObjGrad = func(x []float64) float64 { return linalg.Dot(cost, x) }, constant(cost...)
	return s
}

// redundant has rows with one variable or none, and rows that are multiples of others. Some of each kind are active.
func redundant(maximize bool) sample {
	s, inf := separable("a linear SDP with redundant rows", 1, 1, 1, 2), math.Inf(1)
	if maximize {
		s = separable("a maximisation with redundant rows", 1, -3, -1, 2)
	}
	s.structure.Maximize = maximize
	return s.withRows([]float64{-2, 0, 0, 0, -12, -5}, []float64{0, 0, 0, 0, -1, 1}, []float64{0, 1, 0, 0, -inf, 7},
		[]float64{0, 1, 1, 1, 3, inf}, []float64{0, -2, -2, -2, -inf, -9}, []float64{0, 0, 4, 0, 1, inf})
}

// infeasible returns problems in which a row with one variable, or a multiple of another row, leaves no feasible point.
func infeasible() []sample {
	s, inf := separable("an infeasible SDP", 1, 1, 1, 2), math.Inf(1)
	return []sample{
		s.withRows([]float64{0, 0, -2, 0, 1, inf}, []float64{1, 1, 0, 0, 1, inf}),
		s.withRows([]float64{0, 1, 1, 0, -inf, 8}, []float64{0, -2, -2, 0, -1, inf}),
		s.withRows([]float64{3, 0, 0, 0, -inf, 3}),
	}
}

func unbounded() sample {
	inf := math.Inf(1)
	return separable("an unbounded SDP", 1, 1, -1, 2).withRows([]float64{0, 0, 2, 0, 1, inf}, []float64{1, 0, 1, 0, 1, inf}, []float64{-3, 0, -3, 0, -inf, -6})
}

// zeroSlope is circle from the origin, where its constraint is violated and has no slope.
func zeroSlope() sample {
	s := circle()
	s.name, s.structure.Start = "an NLP whose constraint has no slope at the start", []float64{0, 0}
	return s
}

// squareRoot is: minimise x0² + x0·x1 + x1² subject to √x0 <= 0.1. The linearised constraint holds only where the root is not defined.
func squareRoot() sample {
	s := convexQuadratic()
	s.name, s.structure.G = "an NLP with a square root", []problem.Bound{problem.AtMost(0.1)}
	s.callbacks.ConFun = func(x []float64) []float64 { return []float64{math.Sqrt(x[0])} }
	s.callbacks.ConGrad = func(x []float64, add problem.AddEntry) { add(0, 0, 0.5/math.Sqrt(x[0])) }
	s.callbacks.ConHess = func(x []float64, _ int, add problem.AddEntry) { add(0, 0, -0.25/x[0]/math.Sqrt(x[0])) }
	return s
}

// badlyScaled has rows whose sizes differ by a million.
func badlyScaled() sample {
	s := linearSDP().withRows([]float64{0, 1e3, -1e3, 1e3, 4e3}, []float64{1e-3, 0, 1e-3, 0, 1})
	s.name, s.structure.X[2] = "a badly scaled SDP", problem.AtLeast(0)
	return s
}
