package problem_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
)

func addMatrix(t *testing.T, s *problem.Structure, start linalg.Sym) problem.MatrixVariable {
	t.Helper()
	y, err := s.AddMatrixVariable(start, problem.AtLeast(0))
	if err != nil {
		t.Fatal(err)
	}
	return y
}

func TestMatrixVariablesAreRunsOfX(t *testing.T) {
	s := problem.Structure{Start: []float64{9}}
	starts := []linalg.Sym{
		{N: 2, Val: []float64{1, 2, 2, 3}},
		linalg.SparseSym(3, []linalg.Entry{{Val: 4}, {Row: 2, Val: 5}, {Row: 2, Col: 2, Val: 6}}),
	}
	variables := []problem.MatrixVariable{addMatrix(t, &s, starts[0]), addMatrix(t, &s, starts[1])}
	if !slices.Equal(s.Start, []float64{9, 1, 2, 3, 4, 5, 6}) || !slices.Equal(s.X, slices.Repeat([]problem.Bound{problem.Free()}, 7)) {
		t.Fatalf("the start is %v, with the bounds %v", s.Start, s.X)
	}
	for k, y := range variables {
		start, value, block := starts[k], y.Value(s.Start), s.Blocks[y.Block()]
		if y.Block() != k || fmt.Sprint(value) != fmt.Sprint(start) {
			t.Errorf("matrix %d has the block %d and the value %v", k, y.Block(), value)
		}
		var fromBlock []linalg.Entry
		for variable, e := range block.Linear.Entries {
			e.Val *= s.Start[variable]
			fromBlock = append(fromBlock, e)
		}
		if !slices.Equal(fromBlock, slices.Collect(start.Entries)) {
			t.Errorf("the block of matrix %d is %v", k, fromBlock)
		}
		for variable, at := range y.Entries {
			if i, j := at[0], at[1]; i < j || y.Index(i, j) != variable || y.Index(j, i) != variable || s.Start[variable] != start.At(i, j) {
				t.Errorf("variable %d is at %v", variable, at)
			}
		}
	}
	for _, at := range [][2]int{{1, 1}, {1, 0}, {3, 0}, {3, 3}, {-1, 0}} {
		if got := variables[1].Index(at[0], at[1]); got != -1 {
			t.Errorf("the entry %v, which is not in the pattern, has the index %d", at, got)
		}
	}
}

// The function is trace(C·Y·Y) for an unsymmetric C. It is quadratic, so differences are exact.
func TestDerivativeFoldsMirrorImages(t *testing.T) {
	c := [2][2]float64{{1, 2}, {-5, 3}}
	s := problem.Structure{Start: []float64{9}}
	y := addMatrix(t, &s, linalg.Sym{N: 2, Val: []float64{2, -1, -1, 4}})
	f := func(raised ...int) (sum float64) {
		x := slices.Clone(s.Start)
		for _, variable := range raised {
			x[variable]++
		}
		v := y.Value(x)
		for at := range 8 {
			i, j, k := at/4, at/2%2, at%2
			sum += c[i][j] * v.At(j, k) * v.At(k, i)
		}
		return sum
	}
	v, identity := y.Value(s.Start), [2][2]float64{{1, 0}, {0, 1}}
	for p := range s.Start {
		first := y.Derivative(p, func(a, b int) float64 {
			return c[0][a]*v.At(b, 0) + c[1][a]*v.At(b, 1) + c[b][0]*v.At(0, a) + c[b][1]*v.At(1, a)
		})
		if want := (4*f(p) - f(p, p) - 3*f()) / 2; first != want {
			t.Errorf("derivative %d is %g, want %g", p, first, want)
		}
		for q := range s.Start {
			second := y.Derivative(p, func(a, b int) float64 {
				return y.Derivative(q, func(i, j int) float64 { return c[j][a]*identity[b][i] + c[b][i]*identity[j][a] })
			})
			if want := f(p, q) - f(p) - f(q) + f(); second != want {
				t.Errorf("second derivative (%d, %d) is %g, want %g", p, q, second, want)
			}
		}
	}
}

func TestABadMatrixStartChangesNothing(t *testing.T) {
	for want, start := range map[string]linalg.Sym{
		"must be at least 1":          {},
		"Val has length 3, not 4":     {N: 2, Val: []float64{1, 2, 3}},
		"not symmetric: entry (1, 0)": {N: 2, Val: []float64{1, 0, 2, 1}},
		"value 0 is NaN":              {N: 1, Val: []float64{math.NaN()}},
		"pattern is empty":            linalg.SparseSym(2, nil),
		"row 5 is out of order":       {N: 1, Ptr: []int32{0, 1}, Row: []int32{5}, Val: []float64{1}},
		"X has length 1, not 2":       linalg.NewSym(1),
	} {
		s := problem.Structure{Start: []float64{0, 0}, X: []problem.Bound{problem.Free()}}
		if _, err := s.AddMatrixVariable(start, problem.AtLeast(0)); !strings.Contains(fmt.Sprint(err), want) || len(s.Start) != 2 || s.Blocks != nil {
			t.Errorf("got %v and %+v, want %q", err, s, want)
		}
	}
}
