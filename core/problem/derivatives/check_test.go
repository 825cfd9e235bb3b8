package derivatives_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/core/problem/derivatives"
)

// planted has f = a²b, g = (c, 1e4·b·c) and, after an affine block, N = [a³ a·c; a·c 0],
// with the mistake that it is named after.
type planted string

func (p planted) when(mistake planted, wrong, right float64) float64 {
	if p == mistake {
		return wrong
	}
	return right
}

func (p planted) Structure() (problem.Structure, error) {
	s := problem.Structure{
		Start: make([]float64, 3), XNames: []string{"a", "b", "c"}, GNames: []string{"flat", "steep"},
		G:        []problem.Bound{problem.AtMost(1), problem.AtMost(1)},
		Jacobian: linalg.Sparse{Rows: 3, Ptr: []int32{0, 1, 3}, Row: []int32{2, 1, 2}},
		Hessian:  linalg.Sym{N: 3, Ptr: []int32{0, 3, 4, 4}, Row: []int32{0, 1, 2, 2}},
	}
	curved := problem.Block{Bound: problem.AtMost(1), Const: linalg.NewSym(2)}
	curved.Nonlinear.Append(0, []linalg.Entry{{}, {Row: 1}})
	curved.Nonlinear.Append(2, []linalg.Entry{{Row: 1}})
	s.Blocks = []problem.Block{{Bound: problem.AtMost(1), Const: linalg.NewSym(1)}, curved}
	switch p {
	case "no Hessian":
		s.Hessian = linalg.Sym{}
	case "dense", "one triangle":
		s.Hessian = linalg.Sym{N: 3}
	}
	return s, nil
}

func (p planted) Values(x []float64) (problem.Values, error) {
	a, b, c := x[0], x[1], x[2]
	return problem.Values{
		F: a*a*b + p.when("Hessian pattern", c*c, 0), G: []float64{c + p.when("Jacobian pattern", a, 0), 1e4 * b * c},
		Blocks: []linalg.Sym{{}, {N: 2, Val: []float64{a * a * a, a * c, a * c, p.when("block pattern", b, 0)}}},
	}, nil
}

func (p planted) Gradients(x []float64) (problem.Gradients, error) {
	a, b, c := x[0], x[1], x[2]
	return problem.Gradients{
		F:      []float64{2 * a * b, a * a * p.when("gradient", 1.001, 1), p.when("Hessian pattern", 2*c, 0)},
		G:      []float64{p.when("NaN", math.NaN(), 1), 1e4 * c, 1e4 * p.when("Jacobian", c, b)},
		Blocks: [][]float64{nil, {3 * a * a, c, p.when("block", -a, a)}},
	}, nil
}

func (p planted) Hessian(x []float64, w problem.Weights) ([]float64, error) {
	aa := 2*w.F*x[1] + 6*w.Blocks[1].At(0, 0)*x[0]
	ab := p.when("objective's Hessian", 1, 2) * p.when("weight ignored", 1, w.F) * x[0]
	ac := p.when("block's Hessian", 1, 2) * w.Blocks[1].At(0, 1)
	bc := p.when("constraint's Hessian", 2e4, 1e4) * p.when("wrong weight", w.G[0], w.G[1])
	switch p {
	case "dense":
		return []float64{aa, ab, ac, ab, 0, bc, ac, bc, 0}, nil
	case "one triangle":
		return []float64{aa, ab, ac, ab, 0, bc, ac, 0, 0}, nil
	}
	return []float64{aa, ab, ac, bc}, nil
}

func check(t *testing.T, p problem.Problem, x []float64) derivatives.Report {
	t.Helper()
	report, err := derivatives.Check(t.Context(), p, x)
	if err != nil {
		t.Fatal(err)
	}
	return report
}

func TestEachKindOfMistakeIsFound(t *testing.T) {
	const a, b, c = `variable 0 ("a")`, `variable 1 ("b")`, `variable 2 ("c")`
	line := func(order, function, by, given string, estimate float64) string {
		return fmt.Sprintf("%sderivative of %s by %s: %s, but differences give %g", order, function, by, given, estimate)
	}
	const absent = "not in the pattern"
	for mistake, want := range map[planted]string{
		"none":                 "",
		"dense":                "",
		"gradient":             line("", "the objective", b, "given as 4.004", 4),
		"Jacobian":             line("", `constraint 1 ("steep")`, c, "given as 50000", 30000),
		"NaN":                  line("", `constraint 0 ("flat")`, c, "given as NaN", 1),
		"block":                line("", "entry (1, 0) of block 1", c, "given as -2", 2),
		"Jacobian pattern":     line("", `constraint 0 ("flat")`, a, absent, 1),
		"block pattern":        line("", "entry (1, 1) of block 1", b, absent, 1),
		"objective's Hessian":  line("second ", "the objective", a+" and "+b, "given as 2", 4),
		"constraint's Hessian": line("second ", `constraint 1 ("steep")`, b+" and "+c, "given as 20000", 10000),
		"block's Hessian":      line("second ", "entry (1, 0) of block 1", a+" and "+c, "given as 0.5", 1),
		"Hessian pattern":      line("second ", "the objective", c+" and "+c, absent, 2),
		"weight ignored":       line("second ", "the objective with the weight 2", a+" and "+b, "given as 4", 8),
		"wrong weight":         line("second ", `constraint 0 ("flat")`, b+" and "+c, "given as 10000", 0),
		"one triangle":         line("second ", `constraint 1 ("steep")`, b+" and "+c, "given as 0", 10000),
	} {
		report := check(t, mistake, []float64{2, 3, 5})
		if got := fmt.Sprint(report.Mismatches); got != "["+want+"]" || report.Undecided != 0 {
			t.Errorf("%s: got\n%s\nwant\n%s", mistake, report, want)
		}
		// At the start, which is the origin, most of the mistakes have no effect.
		if near := check(t, mistake, nil); len(near.Mismatches) != len(report.Mismatches) {
			t.Errorf("%s: near the start, got\n%s", mistake, near)
		}
	}
	if got := check(t, planted("no Hessian"), nil); len(got.Mismatches) != 4 || !got.Mismatches[0].Undeclared {
		t.Errorf("with no Hessian, got\n%s", got)
	}
}

// logarithms is Σ log(x_i), with the derivatives of some variables too large by a hundredth.
type logarithms struct {
	structure     problem.Structure
	first, second func(i int) bool
	visit         func(x []float64)
}

func newLogarithms(start ...float64) *logarithms {
	diagonal := make([]linalg.Entry, len(start))
	for i := range int32(len(start)) {
		diagonal[i] = linalg.Entry{Row: i, Col: i}
	}
	never := func(int) bool { return false }
	return &logarithms{problem.Structure{Start: start, Hessian: linalg.SparseSym(len(start), diagonal)}, never, never, func([]float64) {}}
}

func (l *logarithms) Structure() (problem.Structure, error) { return l.structure, nil }

func (l *logarithms) Values(x []float64) (v problem.Values, err error) {
	l.visit(x)
	for _, xi := range x {
		v.F += math.Log(xi)
	}
	return v, nil
}

func (l *logarithms) each(x []float64, wrong func(int) bool, derivative func(float64) float64) []float64 {
	l.visit(x)
	values := make([]float64, len(x))
	for i, xi := range x {
		if values[i] = derivative(xi); wrong(i) {
			values[i] *= 1.01
		}
	}
	return values
}

func (l *logarithms) Gradients(x []float64) (problem.Gradients, error) {
	return problem.Gradients{F: l.each(x, l.first, func(v float64) float64 { return 1 / v })}, nil
}

func (l *logarithms) Hessian(x []float64, w problem.Weights) ([]float64, error) {
	return l.each(x, l.second, func(v float64) float64 { return -w.F / (v * v) }), nil
}

func TestLargeProblemsCostFewCalls(t *testing.T) {
	const n = 10000
	one, all := func(i int) bool { return i == 7654 }, func(int) bool { return true }
	for name, c := range map[string]struct {
		plant     func(*logarithms)
		count     int
		variables string
	}{
		"right":        {func(*logarithms) {}, 0, ""},
		"one gradient": {func(l *logarithms) { l.first = one }, 1, "[variable 7654]"},
		"one Hessian":  {func(l *logarithms) { l.second = one }, 1, "[variable 7654 variable 7654]"},
		"all wrong":    {func(l *logarithms) { l.first = all }, 20, "[variable 0]"},
	} {
		p, calls := newLogarithms(slices.Repeat([]float64{2}, n)...), 0
		p.visit = func([]float64) { calls++ }
		c.plant(p)
		got := check(t, p, nil)
		if len(got.Mismatches) != c.count || c.count > 0 && fmt.Sprint(got.Mismatches[0].Variables) != c.variables || got.Undecided > 0 || calls > n/10 {
			t.Errorf("%s: %d calls gave\n%s", name, calls, got)
		}
	}
}

func TestStrictBoundsAreNeverCrossed(t *testing.T) {
	p := newLogarithms(0, 5, 1, 1, 9)
	p.structure.X = []problem.Bound{
		{Lower: 0, Upper: math.Inf(1), Strict: true}, {Lower: 1, Upper: 1.00001, Strict: true}, problem.Free(), problem.Free(), {Lower: 3, Upper: 3, Strict: true},
	}
	block := problem.Block{Bound: problem.Bound{Lower: -1e-4, Upper: 2e-4, Strict: true}, Const: linalg.NewSym(2)}
	block.Linear.Append(2, []linalg.Entry{{Row: 1, Val: 1}})
	block.Linear.Append(3, []linalg.Entry{{Row: 1, Val: -1}}) // so |x2 - x3| < 1e-4
	p.structure.Blocks = []problem.Block{block}
	p.visit = func(x []float64) {
		if x[0] <= 0 || x[1] <= 1 || x[1] >= 1.00001 || math.Abs(x[2]-x[3]) >= 1e-4 || x[4] != 3 {
			t.Fatalf("called at %v", x)
		}
	}
	for _, x := range [][]float64{nil, {1e-9, 1.000005, 1, 1, 3}} {
		for wrong := -1; wrong < 4; wrong++ {
			p.first = func(i int) bool { return i == wrong }
			if got := check(t, p, x); len(got.Mismatches) != min(1, wrong+1) {
				t.Errorf("at %v with variable %d wrong, got\n%s", got.X, wrong, got)
			}
		}
	}
	for want, x := range map[string][]float64{"variable 0": {0, 1.000005, 1, 1, 3}, "block 0": {1, 1.000005, 1, 2, 3}, "length 1": {1}} {
		if _, err := derivatives.Check(t.Context(), p, x); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("at %v the error is %v", x, err)
		}
	}
}

func TestUndefinedDifferencesDecideNothing(t *testing.T) {
	got := check(t, newLogarithms(1), []float64{1e-12})
	if got.Undecided == 0 || len(got.Mismatches) > 0 {
		t.Errorf("got\n%s", got)
	}
}

func TestCancellation(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := derivatives.Check(ctx, planted("none"), nil); !errors.Is(err, context.Canceled) {
		t.Errorf("the error is %v", err)
	}
}
