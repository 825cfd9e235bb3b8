package check

import (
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

func constant(values ...float64) func([]float64) []float64 {
	return func([]float64) []float64 { return values }
}

// bowl is: minimise x0² + x0·x1 + x1².
func bowl() sample {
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
