package pmi

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/labrun-opt/labrun/components"
	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/core/problem/derivatives"
)

func sym(values ...float64) linalg.Sym {
	return linalg.Sym{N: int(math.Sqrt(float64(len(values)))), Val: values}
}

// The point of the region x⁴ + y² ≤ 1 at which the normal is (√2, √3).
func ExampleNew() {
	p, err := New(Data{
		Variables: 2, Cost: []float64{-math.Sqrt2, -math.Sqrt(3)},
		Inequalities: []Inequality{{ // [1 − x⁴, y; y, 1] ⪰ 0
			{Matrix: linalg.Sym{N: 2, Val: []float64{1, 0, 0, 1}}},
			{Monomial: []int{1}, Matrix: linalg.Sym{N: 2, Val: []float64{0, 1, 1, 0}}},
			{Monomial: []int{0, 0, 0, 0}, Matrix: linalg.Sym{N: 2, Val: []float64{-1, 0, 0, 0}}},
		}},
	})
	if err != nil {
		panic(err)
	}
	result, err := components.Solve(context.Background(), p, components.DefaultPreset)
	fmt.Printf("%s %.4f %v\n", result.Status, result.Solution.X, err)
	// Output: optimal [0.7071 0.8660] <nil>
}

func randomSym(r *rand.Rand, n int) linalg.Sym {
	var entries []linalg.Entry
	for range 1 + r.IntN(2*n) {
		entries = append(entries, linalg.Entry{Row: r.Int32N(int32(n)), Col: r.Int32N(int32(n)), Val: r.NormFloat64()})
	}
	return linalg.SparseSym(n, entries)
}

func TestRandomPolynomialsHaveTheirValuesAndDerivatives(t *testing.T) {
	for seed := range uint64(30) {
		r := rand.New(rand.NewPCG(seed, 0))
		data := Data{
			Variables: 4, Cost: []float64{1, -2, 0, 3}, Hessian: randomSym(r, 4), Inequalities: make([]Inequality, 2),
			Constraints: []Constraint{{[]int32{0, 3}, []float64{2, -1}, problem.AtMost(1)}},
		}
		for k := range data.Inequalities {
			for range 1 + r.IntN(8) {
				monomial := make([]int, r.IntN(7))
				for i := range monomial {
					monomial[i] = r.IntN(4)
				}
				data.Inequalities[k] = append(data.Inequalities[k], Term{monomial, randomSym(r, 2+k)})
			}
		}
		p, err := New(data)
		if err != nil {
			t.Fatal(err)
		}
		x := []float64{r.NormFloat64(), r.NormFloat64(), float64(seed % 2), r.NormFloat64()}
		if report, err := derivatives.Check(t.Context(), p, x); err != nil || len(report.Mismatches) > 0 {
			t.Errorf("seed %d: %v, %v", seed, report, err)
		}
		for k, inequality := range data.Inequalities {
			got := blockAt(p, k, x)
			for _, term := range inequality {
				product := 1.0
				for _, v := range term.Monomial {
					product *= x[v]
				}
				for e := range term.Matrix.Entries {
					got.Row(int(e.Row))[e.Col] -= product * e.Val
				}
			}
			if !(linalg.NormInf(got.Data) < 1e-11) {
				t.Errorf("seed %d: block %d is off by %v", seed, k, got.Data)
			}
		}
	}
}

// blockAt returns the lower triangle of a whole inequality.
func blockAt(p problem.Problem, k int, x []float64) linalg.Matrix {
	s, _ := p.Structure()
	v, _ := p.Values(x)
	block := s.Blocks[k]
	m := linalg.NewMatrix(block.Const.N, block.Const.N)
	for _, e := range slices.AppendSeq(slices.Collect(block.Const.Entries), v.Blocks[k].Entries) {
		m.Row(int(e.Row))[e.Col] += e.Val
	}
	for i, e := range block.Linear.Entries {
		m.Row(int(e.Row))[e.Col] += x[i] * e.Val
	}
	return m
}

func TestOnlyConvexProblemsPromiseToBe(t *testing.T) {
	affine := []Inequality{{{nil, sym(1)}, {[]int{0}, sym(-1)}, {[]int{0, 1}, sym(0)}}}
	for want, cases := range map[problem.Class][]Data{
		problem.Linear:    {{Inequalities: affine}, {Hessian: sym(0, 0, 0, 0)}},
		problem.Quadratic: {{Inequalities: affine, Hessian: sym(1, -1, -1, 1)}, {Hessian: sym(0, 0, 0, 2)}},
		problem.Nonlinear: {
			{Hessian: sym(0, 1, 1, 0)}, {Hessian: sym(1e20, 0, 0, -1e-9)}, {Hessian: sym(1e12, 1.001, 1.001, 1e-12)},
			{Inequalities: []Inequality{{{[]int{1, 1}, sym(-1)}}}},
		},
	} {
		for _, data := range cases {
			data.Variables = 2
			p, err := New(data)
			if err != nil {
				t.Fatal(err)
			}
			if s, _ := p.Structure(); s.Class != want {
				t.Errorf("%+v has the class %d, want %d", data, s.Class, want)
			}
		}
	}
}

func TestRefusedData(t *testing.T) {
	one := func(terms ...Term) Data { return Data{Variables: 2, Inequalities: []Inequality{terms}} }
	long := make([]int, 10_000)
	for i := range long {
		long[i] = i
	}
	for want, data := range map[string]Data{
		"0 variables":                    {},
		"Cost has size 1":                {Variables: 2, Cost: []float64{1}},
		"cost is not finite":             {Variables: 1, Cost: []float64{math.NaN()}},
		"allow no value":                 {Variables: 1, Bounds: []problem.Bound{{Lower: 1}}},
		"Constraints[0] needs":           {Variables: 1, Constraints: []Constraint{{Variables: []int32{0}}}},
		"row 1 is out of":                {Variables: 1, Constraints: []Constraint{{Variables: []int32{1}, Coefficients: []float64{1}}}},
		"has no terms":                   one(),
		"variable 2 is not in":           one(Term{[]int{2}, sym(1)}),
		"[0][1]: the matrix has order 2": one(Term{nil, sym(1)}, Term{nil, sym(1, 0, 0, 1)}),
		"not symmetric":                  one(Term{nil, sym(1, 2, 0, 1)}),
		"Val has length 1":               one(Term{nil, linalg.Sym{N: 2, Val: []float64{1}}}),
		"more than 20000000":             {Variables: len(long), Inequalities: []Inequality{{{long, sym(1)}}}},
	} {
		if _, err := New(data); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func expectSolution(t *testing.T, p problem.Problem, err error, want ...float64) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
	result, err := components.Solve(t.Context(), p, components.DefaultPreset)
	near := func(a, b float64) bool { return math.Abs(a-b) < 1e-5 }
	if err != nil || result.Status != core.Optimal || !slices.EqualFunc(result.Solution.X, want, near) {
		t.Errorf("%s at %v with the error %v, want %v", result.Status, result.Solution.X, err, want)
	}
}
