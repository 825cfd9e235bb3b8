package problem_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
)

type (
	vector   = []float64
	addEntry = problem.AddEntry
)

// nineCallbacks has f = x1², g = (x1, x0·x2), an affine block 0, and N = [0 x0·x2; x0·x2 x0] in block 1.
func nineCallbacks(declared bool) (problem.Structure, problem.Callbacks) {
	s := problem.Structure{
		Start: vector{2, 3, 5}, G: []problem.Bound{problem.AtMost(1), problem.EqualTo(1)}, GNames: []string{"first", "second"},
		Blocks: []problem.Block{{Bound: problem.AtLeast(0), Const: linalg.NewSym(1)}, {Bound: problem.AtLeast(0), Const: linalg.NewSym(2)}},
	}
	s.Blocks[0].Linear.Append(1, []linalg.Entry{{Val: 1}})
	if declared {
		s.Jacobian = linalg.Sparse{Ptr: []int32{0, 1, 3}, Row: []int32{1, 0, 2}}
		s.Hessian = linalg.SparseSym(3, []linalg.Entry{{Row: 1, Col: 1}, {Row: 2}})
		// The entries of variable 0 are not in ascending order.
		s.Blocks[1].Nonlinear = linalg.Stack{Var: []int32{0, 2}, Ptr: []int32{0, 2, 3}, Row: []int32{1, 1, 1}, Col: []int32{1, 0, 0}}
	}
	return s, problem.Callbacks{
		ObjFun:  func(x vector) float64 { return x[1] * x[1] },
		ObjGrad: func(x vector) vector { return vector{0, 2 * x[1], 0} },
		ObjHess: func(_ vector, add addEntry) { add(1, 1, 0.5); add(1, 1, 1.5) },
		ConFun:  func(x vector) vector { return vector{x[1], x[0] * x[2]} },
		ConGrad: func(x vector, add addEntry) { add(2, 1, x[0]); add(1, 0, 1); add(0, 1, x[2]) },
		ConHess: func(_ vector, k int, add addEntry) { add(2, 0, float64(k)) },
		MConFun: func(x vector, _ int, add addEntry) { add(1, 0, x[0]*x[2]); add(1, 1, x[0]) },
		MConGrad: func(x vector, _, i int, add addEntry) {
			switch i {
			case 0:
				add(1, 0, x[2])
				add(1, 1, 1)
			case 2:
				add(1, 0, x[0])
			}
		},
		MConHess: func(_ vector, _, i, j int, add addEntry) {
			if i == 2 && j == 0 {
				add(1, 0, 1)
			}
		},
	}
}

// evaluateCallbacks prints all values and derivatives at the start, leaving out zeros.
func evaluateCallbacks(s problem.Structure, c problem.Callbacks) (string, error) {
	p, err := problem.FromCallbacks(s, c)
	if err != nil {
		return "", err
	}
	checked, err := problem.Check(p)
	if err != nil {
		return "", err
	}
	values, err := checked.Values(s.Start)
	if err != nil {
		return "", err
	}
	gradients, err := checked.Gradients(s.Start)
	if err != nil {
		return "", err
	}
	s = checked.Structure
	w := problem.Weights{F: 3, G: vector{1, 7}, Blocks: []linalg.Sym{{}, {N: 2, Val: vector{1, 10, 10, 1}}}}
	if s.Hessian.Val, err = checked.Hessian(s.Start, w); err != nil {
		return "", err
	}
	jacobian, hessian, block := make(vector, 3), make(vector, 9), map[string]float64{}
	s.Jacobian.Val = gradients.G
	s.Jacobian.AddProduct(vector{1, 10}, jacobian)
	for at := range hessian {
		hessian[at] = s.Hessian.At(at/3, at%3)
	}
	derivatives := s.Blocks[1].Nonlinear
	derivatives.Val = gradients.Blocks[1]
	for i, e := range derivatives.Entries {
		if e.Val != 0 {
			block[fmt.Sprintf("x%d(%d,%d)", i, e.Row, e.Col)] = e.Val
		}
	}
	return fmt.Sprint(values.F, values.G, values.Blocks[1].Val, gradients.F, jacobian, block, hessian), nil
}

func TestDenseAndDeclaredPatternsGiveTheSameBatches(t *testing.T) {
	const want = "9 [3 10] [0 10 10 2] [0 6 0] [50 1 20] map[x0(1,0):5 x0(1,1):1 x2(1,0):2] [0 0 27 0 6 0 27 0 0]"
	for _, declared := range []bool{false, true} {
		s, c := nineCallbacks(declared)
		before := fmt.Sprint(s)
		if got, err := evaluateCallbacks(s, c); got != want || err != nil {
			t.Errorf("declared %t: got %s, %v", declared, got, err)
		}
		if fmt.Sprint(s) != before {
			t.Errorf("declared %t: the caller's structure changed", declared)
		}
	}
}

func TestDeclaredPatternsSpareCalls(t *testing.T) {
	s, c := nineCallbacks(true)
	var calls [][]int
	c.MConGrad = func(_ vector, k, i int, _ addEntry) { calls = append(calls, []int{k, i}) }
	c.MConHess = func(_ vector, k, i, j int, _ addEntry) { calls = append(calls, []int{k, i, j}) }
	if _, err := evaluateCallbacks(s, c); err != nil || fmt.Sprint(calls) != "[[1 0] [1 2] [1 2 0]]" {
		t.Errorf("the calls are %v; %v", calls, err)
	}
}

func TestFaultyCallbacksAreNamed(t *testing.T) {
	type parts struct {
		problem.Structure
		problem.Callbacks
	}
	for want, spoil := range map[string]func(*parts){
		"ObjFun is nil, but the objective needs it": func(p *parts) { p.ObjFun = nil },
		"ObjGrad is nil": func(p *parts) { p.ObjGrad = nil },
		"ObjHess is nil": func(p *parts) { p.ObjHess = nil },
		`ConFun is nil, but constraint 0 ("first")`:   func(p *parts) { p.ConFun = nil },
		": ConGrad is nil":                            func(p *parts) { p.ConGrad = nil },
		": ConHess is nil":                            func(p *parts) { p.ConHess = nil },
		"MConFun is nil, but block 1 needs it":        func(p *parts) { p.MConFun = nil },
		"MConGrad is nil":                             func(p *parts) { p.MConGrad = nil },
		"MConHess is nil":                             func(p *parts) { p.MConHess = nil },
		"G bounds no constraint":                      func(p *parts) { p.G, p.Jacobian = nil, linalg.Sparse{} },
		"no block has a Nonlinear pattern":            func(p *parts) { p.Blocks = p.Blocks[:1] },
		"block 1: its order":                          func(p *parts) { p.Blocks[1] = problem.Block{} },
		"block 1: in Nonlinear: Ptr has length 0":     func(p *parts) { p.Blocks[1].Nonlinear.Ptr = nil },
		"the Jacobian has 2 columns for 1":            func(p *parts) { p.G = p.G[:1] },
		"the Hessian is too large for a dense":        func(p *parts) { p.Start, p.Hessian = make(vector, 50_000), linalg.Sym{} },
		"the result of ObjGrad has length 2, not 3":   func(p *parts) { p.ObjGrad = func(x vector) vector { return x[:2] } },
		"the result of ConFun has length 3, not 2":    func(p *parts) { p.ConFun = slices.Clone },
		"ObjHess: entry (0, 0) is outside the declar": func(p *parts) { p.ObjHess = func(_ vector, add addEntry) { add(0, 0, 1) } },
		"ObjHess: entry (0, 2) is above the diagonal": func(p *parts) { p.ObjHess = func(_ vector, add addEntry) { add(0, 2, 1) } },
		"ConGrad: entry (0, 2) is outside the Jacobian of 3 variables by 2 constraints": func(p *parts) {
			p.ConGrad = func(_ vector, add addEntry) { add(0, 2, 1) }
		},
		`ConGrad: the derivative of constraint 1 ("second") by variable 1 is outside the declared pattern`: func(p *parts) {
			p.ConGrad = func(_ vector, add addEntry) { add(1, 1, 1); add(-1, -1, 1) }
		},
		`ConHess for constraint 1 ("second"): entry (3, 0) is outside a matrix of order 3`: func(p *parts) {
			p.ConHess = func(_ vector, k int, add addEntry) { add(2+k, 0, 1) }
		},
		"MConFun for block 1: entry (0, -1) is outside a matrix of order 2": func(p *parts) {
			p.MConFun = func(_ vector, _ int, add addEntry) { add(0, -1, 1) }
		},
		"MConGrad for block 1 and variable 2: entry (1, 1) is outside the pattern": func(p *parts) {
			p.MConGrad = func(_ vector, _, _ int, add addEntry) { add(1, 1, 1) }
		},
		"MConHess for block 1, variable 2 and variable 0: entry (1, 1) is outside the pattern declared for variable 2": func(p *parts) {
			p.MConHess = func(_ vector, _, _, _ int, add addEntry) { add(1, 1, 1) }
		},
	} {
		var p parts
		p.Structure, p.Callbacks = nineCallbacks(true)
		spoil(&p)
		if _, err := evaluateCallbacks(p.Structure, p.Callbacks); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestAProblemNeedsNoObjective(t *testing.T) {
	s, c := nineCallbacks(true)
	c.ObjFun, c.ObjGrad, c.ObjHess = nil, nil, nil
	const want = "0 [3 10] [0 10 10 2] [0 0 0] [50 1 20] map[x0(1,0):5 x0(1,1):1 x2(1,0):2] [0 0 27 0 0 0 27 0 0]"
	if got, err := evaluateCallbacks(s, c); got != want || err != nil {
		t.Errorf("got %s, %v", got, err)
	}
}
