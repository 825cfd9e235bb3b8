package expr

import (
	"fmt"
	"math"
	"testing"
)

func TestEveryUnaryAgainstDifferences(t *testing.T) {
	for f := Sqrt; f <= Not; f++ {
		t.Run(fmt.Sprint(f), func(t *testing.T) {
			defined := 0
			for _, x := range [][]float64{{0.4, 0.7}, {-0.4, 0.7}, {1.3, 0.9}} {
				g := NewGraph(2)
				d := compileDense(t, g, g.Apply(f, g.Combine(Mul, g.Variable(0), g.Variable(1)).Times(1.5)))
				if !math.IsNaN(d.value(x)) {
					defined++
					d.checkDifferences(t, x)
				}
			}
			if defined == 0 {
				t.Error("it is defined at none of the points")
			}
		})
	}
}

func TestEveryBinaryAgainstDifferences(t *testing.T) {
	for f := Add; f <= Precision; f++ {
		if f == fixedPower {
			continue
		}
		t.Run(fmt.Sprint(f), func(t *testing.T) {
			g := NewGraph(2)
			a, b := g.Variable(0).Times(1.5), g.Variable(1).Times(0.5)
			for _, operands := range [][2]Expr{{a, b}, {b, a}, {a, a.Times(0.3)}, {a, Const(2.5)}, {Const(2.5), b}} {
				d := compileDense(t, g, g.Combine(f, operands[0], operands[1]))
				d.checkDifferences(t, []float64{1.2812, 1.4271})
				d.checkDifferences(t, []float64{0.3127, 3.1519})
			}
		})
	}
}

func TestPowersOfZeroAndNegativeBases(t *testing.T) {
	for _, c := range []struct{ exponent, x, value, first, second float64 }{
		{0, 0, 1, 0, 0}, {1, 0, 0, 1, 0}, {2, 0, 0, 0, 2}, {3, 0, 0, 0, 0}, {2.5, 0, 0, 0, 0},
		{1, -2, -2, 1, 0}, {2, -2, 4, -4, 2}, {3, -2, -8, 12, -12}, {4, -2, 16, -32, 48},
		{5, -2, -32, 80, -160}, {-1, -2, -0.5, -0.25, -0.25}, {0.5, 4, 2, 0.25, -1.0 / 32},
		{3, 0x1p-400, 0, 3 * 0x1p-800, 6 * 0x1p-400},
	} {
		g := NewGraph(1)
		d, x := compileDense(t, g, g.Combine(Pow, g.Variable(0), Const(c.exponent))), []float64{c.x}
		got := []float64{d.value(x), d.gradient(x)[0], d.hessian(x)[0]}
		wantClose(t, fmt.Sprintf("%g^%g with its derivatives", c.x, c.exponent), got, []float64{c.value, c.first, c.second}, 0)
	}
}

func TestDivisionByAConstantIsExact(t *testing.T) {
	g := NewGraph(1)
	quotient := g.Combine(Div, g.Variable(0), Const(49))
	if got := compileDense(t, g, quotient).value([]float64{49}); got != 1 || g.Degree(quotient) != Affine {
		t.Errorf("49/49 is %v, of degree %d", got, g.Degree(quotient))
	}
}

func TestUndefinedFunctionsAreNaN(t *testing.T) {
	g := NewGraph(1)
	x := g.Variable(0)
	undefined := g.Apply(Log, g.Sum(x, Const(-1)))
	for i, f := range []Expr{
		undefined, g.Apply(Log, x), g.Combine(Div, Const(1), x), g.Combine(Div, x, Const(0)),
		g.Combine(Max, x, undefined), g.Combine(Pow, Const(1), undefined),
		g.If(g.Combine(Less, undefined, x), x, x), g.Sum(x, g.Apply(Not, undefined)),
	} {
		d := compileDense(t, g, g.Sum(f, g.Apply(Exp, x)))
		if at := []float64{0}; !math.IsNaN(d.value(at)) || !math.IsNaN(d.gradient(at)[0]) || !math.IsNaN(d.hessian(at)[0]) {
			t.Errorf("function %d gives %v, %v and %v", i, d.value(at), d.gradient(at), d.hessian(at))
		}
	}
}

func TestWhatDoesNotCountSpreadsNoNaN(t *testing.T) {
	g := NewGraph(2)
	x, y := g.Variable(0), g.Variable(1)
	product := g.Combine(Mul, x, y)
	root := g.Apply(Sqrt, product)
	undefined := g.Combine(Mul, g.Apply(Log, root), g.Apply(Sin, root))
	positive := g.Combine(Less, Const(0), product)
	at, want := []float64{-1, 2}, []float64{0, 1, 1, 0}

	d := compileDense(t, g, undefined, product)
	d.weights[0] = 0
	wantClose(t, "the Hessian beside a zero weight", d.hessian(at), want, 0)

	for _, f := range []Expr{
		g.If(positive, undefined, product),
		g.If(g.Combine(And, positive, undefined), x, product),
		g.If(g.Combine(Or, g.Apply(Not, positive), undefined), product, x),
		g.Sum(product, g.Apply(Sqrt, g.Combine(Max, x, Const(0)))),
	} {
		d := compileDense(t, g, f)
		wantClose(t, "the gradient", d.gradient(at), []float64{2, -1}, 0)
		wantClose(t, "the Hessian", d.hessian(at), want, 0)
	}
}
