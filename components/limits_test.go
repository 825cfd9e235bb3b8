package components

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/linalg/factor"
	"github.com/labrun-opt/labrun/core/linalg/ordering"
	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/core/slot"
	"github.com/labrun-opt/labrun/internal/limits"
)

// randomSparse is diagonally dominant, and its factor fills in.
func randomSparse(n int) linalg.Sym {
	random := rand.New(rand.NewPCG(1, 2))
	var entries []linalg.Entry
	for i := range int32(n) {
		entries = append(entries, linalg.Entry{Row: i, Col: i, Val: 100})
		for range 3 {
			entries = append(entries, linalg.Entry{Row: i, Col: random.Int32N(int32(n)), Val: 1})
		}
	}
	return linalg.SparseSym(n, entries)
}

func unshifted(_ int, entry float64) float64 { return entry }

// kernels lists operations on matrices of order n, and on sparse ones ten times as large.
func kernels(n int) map[string]func() {
	sparse := randomSparse(10 * n)
	dense := func() linalg.Matrix {
		a := linalg.NewMatrix(n, n)
		for e := range randomSparse(n).Entries {
			a.Row(int(e.Row))[e.Col] = e.Val
		}
		return a
	}
	rows := make([]int32, sparse.N)
	for i := range rows {
		rows[i] = int32(i)
	}
	return map[string]func(){
		"product":         func() { linalg.Gemm(1, dense(), linalg.Plain, dense(), linalg.Plain, 0, dense()) },
		"Cholesky":        func() { linalg.Cholesky(dense()) },
		"eigenvalues":     func() { linalg.Eigenvalues(dense()) },
		"triangular":      func() { linalg.SolveLeft(dense(), linalg.Plain, dense()) },
		"ordering":        func() { ordering.MinimumDegree(ordering.NewGraph(sparse, rows, sparse.N)) },
		"sparse Cholesky": func() { _, _ = new(factor.Cholesky).Factor(sparse, unshifted) },
		"dense LDL":       func() { _, _ = new(factor.LDL).Factor(linalg.Sym{N: n, Val: dense().Data}, 0, unshifted) },
	}
}

func TestEveryKernelIsCutOff(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for name, kernel := range kernels(1000) {
		for _, threads := range []int{1, 3} {
			runtime.GOMAXPROCS(threads)
			if err := limits.New(ctx, limits.None).Run(kernel); !errors.Is(err, context.Canceled) {
				t.Errorf("%s on %d threads: error %v", name, threads, err)
			}
		}
	}
}

// BenchmarkDelay reports how long after its deadline a kernel or a solve returns.
func BenchmarkDelay(b *testing.B) {
	const limit = time.Second / 2
	measure := func(name string, work func(context.Context)) {
		b.Run(name, func(b *testing.B) {
			var longest time.Duration
			for b.Loop() {
				began := time.Now()
				ctx, cancel := context.WithTimeout(b.Context(), limit)
				work(ctx)
				longest = max(longest, time.Since(began)-limit)
				cancel()
			}
			b.ReportMetric(longest.Seconds(), "s-late")
		})
	}
	for name, kernel := range kernels(5000) {
		measure(name, func(ctx context.Context) { _ = limits.New(ctx, limits.None).Run(kernel) })
	}
	instance, _ := generated(b, "maxcut", 3000)
	for _, method := range []string{"primal-dual", "multiplier", "projection"} {
		measure(method, func(ctx context.Context) { _, _ = Solve(ctx, instance.Problem, "auto", "method="+method) })
	}
}

// endless is a linear solver and a start. From its given call on, it cancels the run and multiplies for ever.
type endless struct {
	slot.LinearSolver
	calls  int
	cancel func()
}

func (e *endless) multiply() {
	e.cancel()
	for a, c := linalg.NewMatrix(200, 200), linalg.NewMatrix(200, 200); ; {
		linalg.Syrk(1, a, linalg.Plain, 0, c)
	}
}

func (e *endless) Factor(sys slot.System, shift slot.Shift) (slot.Inertia, error) {
	if e.calls--; e.calls == 0 {
		e.multiply()
	}
	return e.LinearSolver.Factor(sys, shift)
}

func (e *endless) Begin(_ problem.Problem, given problem.Solution) (problem.Solution, error) {
	e.multiply()
	return given, nil
}

func TestARunThatIsCutOffAnswersTruly(t *testing.T) {
	instance, s := generated(t, "maxcut", 20)
	checked, _ := problem.Check(instance.Problem)
	solveWith := func(place func(*core.Pipeline, *endless)) core.Result {
		ctx, cancel := context.WithCancel(t.Context())
		selection, _ := selectFor(Builtin(), s, "auto", "")
		pipe, _ := selection.Pipeline(nil)
		place(&pipe, &endless{pipe.Linsolve, 5, cancel})
		result, err := core.Solve(ctx, instance.Problem, pipe)
		if err != nil || result.Status != core.TimeLimit {
			t.Fatalf("%s, error %v", result.Status, err)
		}
		return result
	}
	result := solveWith(func(pipe *core.Pipeline, e *endless) { pipe.Linsolve = e })
	if _, judged, _, err := core.Judge(checked, result.Solution); err != nil || judged != result.Errors || result.NewtonSteps < 3 || result.KKTError > 0.5 || result.Message != "interrupted" {
		t.Errorf("%s after %d steps with the errors %v, judged as %v; error %v", result.Message, result.NewtonSteps, result.Errors, judged, err)
	}
	result = solveWith(func(pipe *core.Pipeline, e *endless) { pipe.Start = e })
	if !math.IsInf(result.KKTError, 1) || !slices.Equal(result.Solution.X, s.Start) || result.Message != "interrupted; the point was not checked" {
		t.Errorf("%s at %v with the error %g", result.Message, result.Solution.X, result.KKTError)
	}
}

// quadratic minimises x'Sx/2 - Σx over x ≥ 0, and has no matrix constraint.
type quadratic struct{ s linalg.Sym }

func (p quadratic) Structure() (problem.Structure, error) {
	return problem.Structure{Start: make([]float64, p.s.N), X: slices.Repeat([]problem.Bound{problem.AtLeast(0)}, p.s.N), Hessian: p.s, Class: problem.Quadratic}, nil
}

func (p quadratic) Values(x []float64) (v problem.Values, _ error) {
	g, _ := p.Gradients(x)
	for i := range x {
		v.F += x[i] * (g.F[i] - 1) / 2
	}
	return v, nil
}

func (p quadratic) Gradients(x []float64) (problem.Gradients, error) {
	g := slices.Repeat([]float64{-1}, len(x))
	p.s.AddProduct(x, g)
	return problem.Gradients{F: g}, nil
}

func (p quadratic) Hessian(_ []float64, w problem.Weights) ([]float64, error) {
	h := slices.Clone(p.s.Val)
	linalg.Scale(w.F, h)
	return h, nil
}

func TestWhatDoesNotFitInMemoryIsRefusedOrSolvedOtherwise(t *testing.T) {
	lyapunov, _ := generated(t, "lyapunov", 100)
	maxcut, _ := generated(t, "maxcut", 2000)
	filling := quadratic{randomSparse(20000)}
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(128 << 20))
	for _, c := range []struct {
		p              problem.Problem
		settings, want string
	}{
		{lyapunov.Problem, "method=multiplier", "a dense Newton matrix and its factor: the run needs at least 0.38 GiB"},
		{maxcut.Problem, "method=multiplier", "dense matrix constraints"},
		{maxcut.Problem, "method=primal-dual presolve=dualise", "too little memory"},
		{maxcut.Problem, "method=projection", "too little memory"},
		{filling, "method=primal-dual", "the factors of a matrix"},
	} {
		result, err := Solve(t.Context(), c.p, "auto", strings.Fields(c.settings)...)
		if result.Status != "" || err == nil || !strings.Contains(err.Error(), c.want) || !strings.Contains(err.Error(), "GOMEMLIMIT allows 0.125 GiB; allow more memory") {
			t.Errorf("%s: status %q, error %v", c.settings, result.Status, err)
		}
	}
	result, err := Solve(t.Context(), filling, "auto")
	if err != nil || result.Status != core.Optimal || !slices.Equal(result.Methods, []string{"projection"}) || len(result.Warnings) != 1 {
		t.Errorf("%s by %v with the warnings %q, error %v", result.Status, result.Methods, result.Warnings, err)
	}
}

// No order is too large but for the memory, so auto can turn to another method.
func TestAHugeDenseNewtonMatrixIsRefusedForItsMemory(t *testing.T) {
	const order = 260
	block, cost := problem.Block{Bound: problem.AtLeast(1), Const: linalg.SparseSym(order, nil)}, []float64(nil)
	for e := range linalg.NewSym(order).Entries {
		block.Linear.Append(len(cost), []linalg.Entry{{Row: e.Row, Col: e.Col, Val: 1}})
		cost = append(cost, 2-e.Multiplicity())
	}
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(1 << 30))
	result, err := Solve(t.Context(), &problem.SDP{Cost: cost, Blocks: []problem.Block{block}}, "auto", "method=primal-dual")
	if result.Status != "" || limits.Met(err) == nil {
		t.Errorf("status %q, error %v", result.Status, err)
	}
}

func TestTheLastResortIsOnlyForARefusal(t *testing.T) {
	instance, s := generated(t, "lyapunov", 100)
	short, _ := selectFor(Builtin(), s, "auto", "method=projection method.max_steps=1 recovery=none")
	large, _ := selectFor(Builtin(), s, "auto", "method=primal-dual")
	last, _ := selectFor(Builtin(), s, "auto", "method=projection method.max_steps=2 recovery=none")
	last.lastResort = true
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(128 << 20))
	for refusals, routes := range [][]Selection{{short, last}, {short, large, last}} {
		_, result, err := follow(t.Context(), routes, instance.Problem, s, Run{})
		if err != nil || result.NewtonSteps != 1+2*refusals || len(result.Warnings) != refusals {
			t.Errorf("%d refusals: %d steps with the warnings %q, error %v", refusals, result.NewtonSteps, result.Warnings, err)
		}
	}
}
