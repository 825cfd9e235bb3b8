package expr

import (
	"errors"
	"fmt"
	"math"
	"runtime/debug"
	"slices"
	"strings"
	"testing"
)

func TestPatternsAndDegrees(t *testing.T) {
	g := NewGraph(3)
	x, y, z := g.Variable(0), g.Variable(1), g.Variable(2)
	xy := g.Combine(Mul, x, y)
	for name, c := range map[string]struct {
		f                            Expr
		gradient, hessian, nonlinear string
		degree                       Degree
	}{
		"constant":        {g.Apply(Exp, Const(1)), "", "", "", Constant},
		"affine":          {g.Sum(z, x.Times(2), y.Times(0), Const(1)), "xz", "", "", Affine},
		"product":         {g.Sum(xy, z), "xyz", "yx", "xy", Quadratic},
		"cubic":           {g.Combine(Mul, xy, z), "xyz", "yx zx zy", "xyz", General},
		"quotient":        {g.Combine(Div, x, y), "xy", "yx yy", "xy", General},
		"square of a sum": {g.Combine(Pow, g.Sum(x, z), Const(2)), "xz", "xx zx zz", "xz", Quadratic},
		"scaled sum":      {g.Combine(Div, g.Sum(g.Apply(Sin, x), g.Apply(Cos, y), z).Times(2), Const(3)), "xyz", "xx yy", "xy", General},
		"factor on a sum": {g.Combine(Mul, x, g.Sum(y, z)), "xyz", "yx zx", "xyz", Quadratic},
		"kink":            {g.Apply(Abs, g.Sum(x, y)), "xy", "", "xy", General},
		"condition":       {g.If(g.Combine(Less, z, Const(0)), xy, x), "xy", "yx", "xyz", General},
	} {
		p := compileDense(t, g, c.f).program
		var gradient, nonlinear string
		var hessian []string
		for _, j := range p.GradientPattern(0) {
			gradient += "xyz"[j : j+1]
		}
		ptr, row := p.HessianPattern()
		for j, letter := range "xyz" {
			for _, i := range row[ptr[j]:ptr[j+1]] {
				hessian = append(hessian, "xyz"[i:i+1]+string(letter))
			}
			if p.IsNonlinearIn(j) {
				nonlinear += string(letter)
			}
		}
		if gradient != c.gradient || strings.Join(hessian, " ") != c.hessian || nonlinear != c.nonlinear || g.Degree(c.f) != c.degree {
			t.Errorf("%s: gradient %q, Hessian %q, nonlinear in %q, degree %d", name, gradient, hessian, nonlinear, g.Degree(c.f))
		}
	}
}

// work counts the multiplications in the vector updates of one Hessian.
func (p *Program) work() (count int) {
	count = len(p.varying.gradients.products) + len(p.adjoints.products)
	for _, t := range slices.Concat(p.varying.gradients.terms, p.adjoints.terms) {
		count += t.entries.len()
	}
	return count
}

func TestDenseHessiansCostNoMoreThanTheirSize(t *testing.T) {
	const n = 200
	for name, build := range map[string]func(g *Graph, x []Expr) Expr{
		"square of a long sum": func(g *Graph, x []Expr) Expr {
			var terms []Expr
			for k := range 10 * n {
				terms = append(terms, g.Apply(Sin, x[k%n].Times(float64(1+k))))
			}
			return g.Combine(Pow, g.Sum(terms...), Const(2))
		},
		"many functions of one sum": func(g *Graph, x []Expr) (f Expr) {
			shared := g.Sum(x...)
			for k := range n {
				f = g.Sum(f, g.Apply(Cos, shared.Times(float64(1+k))))
			}
			return f
		},
		"variance": func(g *Graph, x []Expr) (f Expr) {
			mean := g.Sum(x...).Times(1.0 / n)
			for _, v := range x {
				f = g.Sum(f, g.Combine(Pow, g.Combine(Sub, v, mean), Const(2)))
			}
			return f
		},
		"recurrence": func(g *Graph, x []Expr) (state Expr) {
			for _, control := range x {
				state = g.Sum(state, g.Combine(Mul, g.Apply(Cos, state), control))
			}
			return state
		},
	} {
		g := NewGraph(n)
		if work := compileDense(t, g, build(g, variables(g))).program.work(); work > 6*n*n {
			t.Errorf("%s takes %d·n² multiplications", name, work/(n*n))
		}
	}
}

func TestDeepExpressionsNeedNoStack(t *testing.T) {
	defer debug.SetMaxStack(debug.SetMaxStack(1 << 20))
	const depth = 100_000
	g := NewGraph(depth)
	var discounted Expr
	for _, x := range variables(g) {
		discounted = g.Sum(g.Combine(Mul, x, x), discounted.Times(0.5))
	}
	sines, want := g.Variable(0), 1.0
	for range depth {
		sines, want = g.Apply(Sin, sines), math.Sin(want)
	}
	d, x := compileDense(t, g, discounted, sines), slices.Repeat([]float64{1}, depth)
	wantClose(t, "the list of values", d.work.Values(x), []float64{2, want}, 1e-15)
	wantClose(t, "the end of the Hessian", d.work.Hessian(x, d.weights)[depth-3:], []float64{0.5, 1, 2}, 0)
	if work := d.program.work(); work > 10*depth {
		t.Errorf("it takes %d multiplications", work)
	}
}

func TestOversizedDerivativesAreRefused(t *testing.T) {
	g := NewGraph(20_000)
	x := variables(g)
	if _, err := g.Compile(g.Apply(Exp, g.Sum(x...))); !errors.Is(err, ErrTooLarge) {
		t.Errorf("one dense element gives %v", err)
	}
	var elements []Expr
	for block := range slices.Chunk(x, 100) {
		elements = append(elements, g.Apply(Exp, g.Sum(block...)))
	}
	if _, err := g.compile(elements, 500_000); !errors.Is(err, ErrTooLarge) {
		t.Errorf("many elements give %v", err)
	}
}

func TestResultsOutlastOtherMethodsAndAllocateNothing(t *testing.T) {
	g := NewGraph(2)
	d := compileDense(t, g, g.Combine(Pow, g.Variable(0), g.Variable(1)), g.Combine(Precision, g.Variable(0), Const(3)))
	e, here, there := d.work, []float64{1, 2}, []float64{3, 4}

	values, gradients := e.Values(here), e.Gradients(here)
	hessian := e.Hessian(there, d.weights)
	wantClose(t, "the list of values", values, []float64{1, 1}, 0)
	wantClose(t, "the gradient", gradients, []float64{2, 0}, 0)
	e.Gradients(here)
	wantClose(t, "the first second derivative", hessian[:1], []float64{108}, 1e-15)

	if count := testing.AllocsPerRun(10, func() {
		here[0]++
		e.Values(here)
		e.Gradients(here)
		e.Hessian(here, d.weights)
	}); count != 0 {
		t.Errorf("an evaluation allocates %v times", count)
	}
}

func Example() {
	g := NewGraph(2)
	x, y := g.Variable(0), g.Variable(1)
	program, err := g.Compile(g.Sum(g.Combine(Mul, x, y), g.Apply(Exp, y).Times(2)))
	if err != nil {
		panic(err)
	}
	e, at := program.NewEvaluator(), []float64{3, 0}
	fmt.Println(e.Values(at), e.Gradients(at), e.Hessian(at, []float64{1}))
	fmt.Println(program.HessianPattern())
	// Output:
	// [2] [0 5] [1 2]
	// [0 1 2] [1 1]
}
