package model_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/labrun-opt/labrun/core/problem/derivatives"
	"github.com/labrun-opt/labrun/problems/model"
)

// tree is an expression together with its value by plain matrix algebra.
type tree struct {
	*model.Expr
	at func(point) *mat.Dense
}

// point holds the variables by name.
type point map[string]*mat.Dense

// forest grows random trees over one model. Values stay moderate, and matrices that are
// inverted stay far from singular, so that differences are accurate.
type forest struct {
	*rand.Rand
	model     *model.Model
	names     []string
	variables []tree
	grown     map[[2]int][]tree // by shape, to be used again
}

func newForest(seed uint64) *forest {
	f := &forest{Rand: rand.New(rand.NewPCG(seed, 7)), model: model.New(), grown: map[[2]int][]tree{}}
	declare := func(name string, a *model.Expr) {
		f.names, f.variables = append(f.names, name), append(f.variables, tree{a, func(p point) *mat.Dense { return p[name] }})
	}
	declare("t", f.model.Variable("t", 1, 1, nil))
	declare("K", f.model.Variable("K", 2, 3, nil))
	declare("S", f.model.Symmetric("S", 3, nil))
	declare("P", f.model.SparseSymmetric("P", model.Matrix([]float64{1, 0, 0}, []float64{1, 0, 0}, []float64{0, 1, 1}), nil))
	return f
}

func fixed(a *mat.Dense) tree { return tree{constant(a), func(point) *mat.Dense { return a }} }

func (a tree) then(e *model.Expr, f func(a *mat.Dense) *mat.Dense) tree {
	return tree{e, func(p point) *mat.Dense { return f(a.at(p)) }}
}

func (a tree) with(b tree, e *model.Expr, f func(a, b *mat.Dense) *mat.Dense) tree {
	return tree{e, func(p point) *mat.Dense { return f(a.at(p), b.at(p)) }}
}

func (a tree) plus(b tree) tree {
	return a.with(b, a.Add(b.Expr), func(a, b *mat.Dense) *mat.Dense { return add(a, b) })
}

func (a tree) times(b tree) tree {
	return a.with(b, a.Mul(b.Expr), func(a, b *mat.Dense) *mat.Dense { return mul(a, b) })
}

func (a tree) transposed() tree {
	return a.then(a.T(), func(a *mat.Dense) *mat.Dense { return mat.DenseCopyOf(a.T()) })
}

func (a tree) apply(name string, f func(float64) float64) tree {
	return a.then(model.Apply(name, a.Expr), func(a *mat.Dense) *mat.Dense {
		return result(func(dst *mat.Dense) { dst.Apply(func(_, _ int, v float64) float64 { return f(v) }, a) })
	})
}

func (a tree) shrunk(factor float64) tree {
	return a.then(a.Scale(factor), func(a *mat.Dense) *mat.Dense { return scale(factor, a) })
}

func (a tree) scalar(e *model.Expr, f func(a *mat.Dense) float64) tree {
	return a.then(e, func(a *mat.Dense) *mat.Dense { return number(f(a)) })
}

func (f *forest) size() int { return 1 + f.IntN(5) }

func (f *forest) indices(count, limit int) []int {
	list := make([]int, count)
	for k := range list {
		list[k] = f.IntN(limit)
	}
	return list
}

func (f *forest) slice(a tree, rows, cols int) tree {
	height, width := a.Size()
	i, j := f.indices(rows, height), f.indices(cols, width)
	sliced := a.Slice(i, j)
	if f.IntN(2) == 0 {
		sliced = a.Slice(i, nil).Slice(nil, j)
	}
	return a.then(sliced, func(a *mat.Dense) *mat.Dense {
		return tabulate(rows, cols, func(r, c int) float64 { return a.At(i[r], j[c]) })
	})
}

func (f *forest) leaf(rows, cols int) tree {
	if f.IntN(4) > 0 {
		return f.slice(f.variables[f.IntN(len(f.variables))], rows, cols)
	}
	density := f.Float64()
	return fixed(tabulate(rows, cols, func(_, _ int) float64 { return math.Floor(density+f.Float64()) * (2*f.Float64() - 1) }))
}

// regular returns a matrix with a dominant diagonal, symmetric half of the time.
func (f *forest) regular(n, depth int, symmetric bool) tree {
	a := f.grow(n, n, depth).apply("sin", math.Sin).shrunk(0.5 / float64(n))
	if symmetric || f.IntN(2) == 0 {
		a = a.plus(a.transposed())
	}
	return a.plus(fixed(scale(2, identity(n))))
}

func (f *forest) grow(rows, cols, depth int) tree {
	shape := [2]int{rows, cols}
	if earlier := f.grown[shape]; len(earlier) > 0 && f.IntN(6) == 0 {
		return earlier[f.IntN(len(earlier))]
	}
	if depth == 0 {
		return f.leaf(rows, cols)
	}
	grow := f.growMatrix
	if rows == 1 && cols == 1 && f.IntN(3) > 0 {
		grow = f.growScalar
	} else if rows == cols && f.IntN(3) == 0 {
		grow = f.growSquare
	}
	a := grow(rows, cols, depth-1)
	f.grown[shape] = append(f.grown[shape], a)
	return a
}

func (f *forest) growScalar(_, _, depth int) tree {
	n := f.size()
	switch f.IntN(6) {
	case 0:
		a := f.grow(n, n, depth)
		return a.scalar(model.Trace(a.Expr), (*mat.Dense).Trace)
	case 1:
		a := f.regular(n, depth, true)
		return a.scalar(model.LogDet(a.Expr), func(a *mat.Dense) float64 { return math.Log(mat.Det(a)) })
	case 2:
		a := f.grow(n, n, depth).apply("tanh", math.Tanh) // often singular
		return a.scalar(model.Det(a.Expr), func(a *mat.Dense) float64 { return mat.Det(a) })
	case 3:
		a := f.grow(n, f.size(), depth).shrunk(0.3)
		return a.scalar(model.SumSq(a.Expr), func(a *mat.Dense) float64 { return inner(a, a) })
	case 4:
		a, b := f.grow(n, 2, depth), f.grow(n, 2, depth)
		return a.with(b, model.Dot(a.Expr, b.Expr), func(a, b *mat.Dense) *mat.Dense { return number(inner(a, b)) })
	}
	a := f.grow(n, f.size(), depth)
	return a.scalar(model.Sum(a.Expr), func(a *mat.Dense) float64 { return mat.Sum(a) })
}

func (f *forest) growSquare(n, _, depth int) tree {
	switch f.IntN(3) {
	case 0:
		a := f.regular(n, depth, false)
		return a.then(model.Inv(a.Expr), func(a *mat.Dense) *mat.Dense { return inverse(a) })
	case 1:
		a, power := f.regular(n, depth, false).shrunk(0.5), f.IntN(7)-2
		return a.then(a.Pow(model.Scalar(float64(power))), func(a *mat.Dense) *mat.Dense {
			if power < 0 {
				a = inverse(a)
			}
			return result(func(dst *mat.Dense) { dst.Pow(a, max(power, -power)) })
		})
	}
	a := f.grow(n, 1, depth)
	return a.then(model.Diag(a.Expr), func(a *mat.Dense) *mat.Dense { return mat.DenseCopyOf(mat.NewDiagDense(n, mat.Col(nil, 0, a))) })
}

var smoothFunctions = []struct {
	name  string
	f     func(float64) float64
	shift float64 // into its domain
}{
	{"sqrt", math.Sqrt, 1}, {"exp", math.Exp, 0}, {"log", math.Log, 1}, {"log10", math.Log10, 1}, {"cos", math.Cos, 0},
	{"tan", math.Tan, 0}, {"asin", math.Asin, 0}, {"acos", math.Acos, 0}, {"atan", math.Atan, 0}, {"sinh", math.Sinh, 0},
	{"cosh", math.Cosh, 0}, {"asinh", math.Asinh, 0}, {"acosh", math.Acosh, 2}, {"atanh", math.Atanh, 0},
}

// around returns entries within a half of centre.
func (f *forest) around(centre float64, rows, cols, depth int) tree {
	return f.grow(rows, cols, depth).apply("sin", math.Sin).shrunk(0.5).plus(fixed(tabulate(rows, cols, func(_, _ int) float64 { return centre })))
}

func (f *forest) growMatrix(rows, cols, depth int) tree {
	entrywise := func(a, b tree, e *model.Expr, op func(x, y float64) float64) tree {
		return a.with(b, e, func(a, b *mat.Dense) *mat.Dense {
			return tabulate(rows, cols, func(i, j int) float64 { return op(a.At(i, j), b.At(i%b.RawMatrix().Rows, j%b.RawMatrix().Cols)) })
		})
	}
	switch f.IntN(15) {
	case 0:
		return f.grow(rows, cols, depth).plus(f.grow(rows, cols, depth))
	case 1:
		a, b := f.grow(rows, cols, depth), f.grow(1, 1, depth)
		return entrywise(a, b, a.Sub(b.Expr), func(x, y float64) float64 { return x - y })
	case 2:
		a, b := f.grow(rows, cols, depth), f.grow(rows, cols, depth)
		return entrywise(a, b, a.MulElem(b.Expr), func(x, y float64) float64 { return x * y })
	case 3:
		a, b := f.grow(rows, cols, depth), f.around(1, rows, cols, depth)
		return entrywise(a, b, a.DivElem(b.Expr), func(x, y float64) float64 { return x / y })
	case 4:
		a, b := f.around(1, rows, cols, depth), f.around(0, 1, 1, depth)
		return entrywise(a, b, a.PowElem(b.Expr), math.Pow)
	case 5:
		g := smoothFunctions[f.IntN(len(smoothFunctions))]
		return f.around(g.shift, rows, cols, depth).apply(g.name, g.f)
	case 6:
		return f.grow(cols, rows, depth).transposed()
	case 7:
		a, b := f.regular(rows, depth, false), f.grow(rows, cols, depth)
		return a.with(b, a.Solve(b.Expr), func(a, b *mat.Dense) *mat.Dense { return mul(inverse(a), b) })
	case 8:
		a, b := f.grow(rows, cols, depth), f.regular(cols, depth, false)
		return a.with(b, a.Div(b.Expr), func(a, b *mat.Dense) *mat.Dense { return mul(a, inverse(b)) })
	case 9:
		a, b := f.grow(f.size(), 2, depth), f.grow(2, f.size(), depth)
		return f.slice(a.with(b, model.Kron(a.Expr, b.Expr), func(a, b *mat.Dense) *mat.Dense {
			return result(func(dst *mat.Dense) { dst.Kronecker(a, b) })
		}), rows, cols)
	case 10:
		a, b := f.grow(rows, 2, depth), f.grow(rows, 3, depth)
		return f.slice(a.with(b, model.Block([]*model.Expr{a.Expr, b.Expr}, []*model.Expr{b.Expr, a.Expr}), func(a, b *mat.Dense) *mat.Dense {
			return result(func(dst *mat.Dense) {
				dst.Stack(result(func(top *mat.Dense) { top.Augment(a, b) }), result(func(bottom *mat.Dense) { bottom.Augment(b, a) }))
			})
		}), rows, cols)
	case 11:
		a := f.grow(cols, rows, depth)
		return a.then(model.Reshape(model.Vec(a.Expr), rows, cols), func(a *mat.Dense) *mat.Dense {
			return tabulate(rows, cols, func(i, j int) float64 { return a.At((j*rows+i)%cols, (j*rows+i)/cols) })
		})
	}
	n := 1 + f.IntN(9) // a product is kept whole from order 4 on
	return f.grow(rows, n, depth).shrunk(1 / float64(n)).times(f.grow(n, cols, depth))
}

func (f *forest) point(p *model.Problem, x []float64) point {
	values := point{}
	for _, name := range f.names {
		values[name] = variable(p, name, x)
	}
	return values
}

func (f *forest) vector(n int) []float64 { return randomMatrix(f.Rand, 1, n).RawRowView(0) }

// The value is compared with the tree's own, the gradient with differences of that, and the
// Hessian with differences of the gradient.
func TestRandomObjectivesAgreeWithFiniteDifferences(t *testing.T) {
	curved := 0
	for seed := range uint64(1000) {
		f := newForest(seed)
		rows, cols := f.size(), f.size()
		objective := fixed(randomMatrix(f.Rand, 1, rows)).times(f.grow(rows, cols, 1+int(seed%4))).times(fixed(randomMatrix(f.Rand, cols, 1)))
		f.model.Minimize(objective.Expr)
		p, s := compile(t, f.model)
		x, central := f.vector(len(s.Start)), fd.Settings{Formula: fd.Central, Step: 1e-5}
		value := func(x []float64) float64 { return objective.at(f.point(p, x)).At(0, 0) }
		gradient := func(dst, x []float64) { copy(dst, must(p.Gradients(x)).F) }

		if got, want := must(p.Values(x)).F, value(x); !(math.Abs(got-want) <= 1e-11*(1+math.Abs(want))) {
			t.Fatalf("seed %d: the value is %g, want %g", seed, got, want)
		}
		if got, want := slices.Clone(must(p.Gradients(x)).F), fd.Gradient(nil, value, x, &central); !floats.EqualApprox(got, want, 1e-6) {
			t.Fatalf("seed %d: the gradient is %.6g, want %.6g", seed, got, want)
		}
		got, want := objectiveHessian(p, x), mat.NewDense(len(x), len(x), nil)
		if fd.Jacobian(want, gradient, x, &fd.JacobianSettings{Formula: fd.Central, Step: central.Step}); !mat.EqualApprox(got, want, 1e-6) {
			t.Fatalf("seed %d: the Hessian is\n%.4g, want\n%.4g", seed, mat.Formatted(got), mat.Formatted(want))
		}
		if mat.Norm(got, 1) > 1e-2 {
			curved++
		}
	}
	if curved < 500 {
		t.Errorf("only %d of the trees have curvature", curved)
	}
}

// This covers the layout of constraints and blocks, and second derivatives contracted with a multiplier.
func TestRandomConstraintsAgreeWithFiniteDifferences(t *testing.T) {
	for seed := range uint64(150) {
		f := newForest(1000 + seed)
		f.model.Minimize(f.grow(1, 1, 2).Expr)
		f.model.Require("", f.grow(2, 3, 2).AtMost(f.grow(2, 3, 1).Expr))
		var blocks []tree
		for range 2 {
			n := 1 + f.size()
			half := f.grow(n, n, 2)
			blocks = append(blocks, half.plus(half.transposed()))
			f.model.Require("", blocks[len(blocks)-1].Succeeds(model.Scalar(0)))
		}
		p, s := compile(t, f.model)
		x := f.vector(len(s.Start))
		report := must(derivatives.Check(t.Context(), p, x))
		if len(report.Mismatches) > 0 || report.Undecided > 0 {
			t.Fatalf("seed %d: %v", seed, report)
		}
		values := must(p.Values(x))
		for k, b := range s.Blocks {
			got := mat.NewSymDense(b.Const.N, nil)
			addTo := func(i, j int32, v float64) { got.SetSym(int(i), int(j), got.At(int(i), int(j))+v) }
			for _, e := range slices.AppendSeq(slices.Collect(b.Const.Entries), values.Blocks[k].Entries) {
				addTo(e.Row, e.Col, e.Val)
			}
			for i, e := range b.Linear.Entries {
				addTo(e.Row, e.Col, x[i]*e.Val)
			}
			if want := blocks[k].at(f.point(p, x)); !mat.EqualApprox(got, want, 1e-11) {
				t.Fatalf("seed %d: block %d is\n%.4g, want\n%.4g", seed, k, mat.Formatted(got), mat.Formatted(want))
			}
		}
	}
}
