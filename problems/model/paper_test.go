package model_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/labrun-opt/labrun/problems/model"
)

// formula is one of the PENLAB paper's appendix. E is the unit matrix of an entry of X, and D that of another.
type formula struct {
	name     string
	function func(x *model.Expr) *model.Expr
	first    func(x, e *mat.Dense) mat.Matrix
	second   func(x, e, d *mat.Dense) mat.Matrix // nil if the paper gives none
}

func appendix(n int, random *rand.Rand) []formula {
	a, v := randomMatrix(random, n, n), randomMatrix(random, n, 1)
	A, V := constant(a), constant(v)
	type expr = model.Expr
	type dense = mat.Dense
	type matrix = mat.Matrix

	// Table 8 needs symmetric Φ and Ψ for its traces to equal its inner products.
	Phi := func(x *expr) *expr { return x.T().Mul(x) }
	phi := func(x *dense) *dense { return mul(x.T(), x) }
	dPhi := func(x, e *dense) *dense { return add(mul(e.T(), x), mul(x.T(), e)) }
	Psi := func(x *expr) *expr { return x.Mul(A).Add(A.T().Mul(x.T())) }
	psi := func(x *dense) *dense { return add(mul(x, a), mul(a.T(), x.T())) }
	power := func(x *dense, s int) *dense { return result(func(dst *dense) { dst.Pow(x, s) }) }

	return []formula{
		{"table 6: X", func(x *expr) *expr { return x }, func(_, e *dense) matrix { return e }, nil},
		{"table 6: X'", (*expr).T, func(_, e *dense) matrix { return e.T() }, nil},
		{"table 6: AX", A.Mul, func(_, e *dense) matrix { return mul(a, e) }, nil},
		{"table 6: XA", func(x *expr) *expr { return x.Mul(A) }, func(_, e *dense) matrix { return mul(e, a) }, nil},
		{"table 6: XX", func(x *expr) *expr { return x.Mul(x) },
			func(x, e *dense) matrix { return add(mul(e, x), mul(x, e)) },
			func(_, e, d *dense) matrix { return add(mul(e, d), mul(d, e)) }},
		{"table 6: X'X", Phi, func(x, e *dense) matrix { return dPhi(x, e) }, nil},
		{"table 6: XX'", func(x *expr) *expr { return x.Mul(x.T()) }, func(x, e *dense) matrix { return add(mul(e, x.T()), mul(x, e.T())) }, nil},
		{"table 6: X^s", func(x *expr) *expr { return x.Pow(model.Scalar(5)) }, func(x, e *dense) matrix {
			sum := add(mul(e, power(x, 4)), mul(power(x, 4), e))
			for k := 1; k <= 3; k++ {
				sum = add(sum, mul(power(x, k), e, power(x, 4-k)))
			}
			return sum
		}, nil},
		{"table 6: inv(X)", model.Inv,
			func(x, e *dense) matrix { return scale(-1, mul(inverse(x), e, inverse(x))) },
			func(x, e, d *dense) matrix { y := inverse(x); return add(mul(y, e, y, d, y), mul(y, d, y, e, y)) }},
		{"(28)", func(x *expr) *expr { return Phi(x).Mul(Psi(x)) },
			func(x, e *dense) matrix { return add(mul(dPhi(x, e), psi(x)), mul(phi(x), psi(e))) }, nil},
		{"(29)", func(x *expr) *expr { return model.Inv(Phi(x)) },
			func(x, e *dense) matrix { return scale(-1, mul(inverse(phi(x)), dPhi(x, e), inverse(phi(x)))) }, nil},

		{"table 7: tr X", model.Trace, func(_, e *dense) matrix { return number(inner(identity(n), e)) }, nil},
		{"table 7: tr AX'", func(x *expr) *expr { return model.Trace(A.Mul(x.T())) }, func(_, e *dense) matrix { return number(inner(a, e)) }, nil},
		{"table 7: a'Xa", func(x *expr) *expr { return V.T().Mul(x).Mul(V) }, func(_, e *dense) matrix { return number(inner(mul(v, v.T()), e)) }, nil},
		{"table 7: tr X^2", func(x *expr) *expr { return model.Trace(x.Pow(model.Scalar(2))) }, func(x, e *dense) matrix { return number(2 * inner(x.T(), e)) }, nil},

		{"table 8: tr AΦ", func(x *expr) *expr { return model.Trace(A.Mul(Phi(x))) }, func(x, e *dense) matrix { return number(inner(a, dPhi(x, e))) }, nil},
		{"table 8: tr Φ^2", func(x *expr) *expr { return model.Trace(Phi(x).Pow(model.Scalar(2))) },
			func(x, e *dense) matrix { return number(2 * inner(phi(x), dPhi(x, e))) },
			func(x, e, d *dense) matrix {
				return number(2*inner(dPhi(x, d), dPhi(x, e)) + 2*inner(phi(x), dPhi(d, e)))
			}},
		{"table 8: tr ΦΨ", func(x *expr) *expr { return model.Trace(Phi(x).Mul(Psi(x))) },
			func(x, e *dense) matrix { return number(inner(phi(x), psi(e)) + inner(dPhi(x, e), psi(x))) }, nil},
		{"a'inv(X)a", func(x *expr) *expr { return V.T().Mul(model.Inv(x)).Mul(V) },
			func(x, e *dense) matrix { return scale(-1, mul(v.T(), inverse(x), e, inverse(x), v)) }, nil},
		{"tr inv(X)", func(x *expr) *expr { return model.Trace(model.Inv(x)) },
			func(x, e *dense) matrix { return number(-mat.Trace(mul(inverse(x), e, inverse(x)))) }, nil},
	}
}

// Each formula holds for a general X. For a symmetric one, Theorem 5 adds the formula's
// values for the two mirror entries. Order 2 takes the scalar path, and order 5 the matrix one.
func TestFormulasOfThePaper(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, n := range []int{2, 5} {
		for _, f := range appendix(n, random) {
			t.Run(f.name, func(t *testing.T) {
				f.check(t, random, n, false)
				f.check(t, random, n, true)
			})
		}
	}
}

// check contracts the function with a random matrix, as a solver does with a multiplier.
func (f formula) check(t *testing.T, random *rand.Rand, n int, symmetric bool) {
	m, at := model.New(), add(identity(n), scale(0.3, randomMatrix(random, n, n)))
	var x *model.Expr
	if symmetric {
		at = scale(0.5, add(at, at.T()))
		x = m.Symmetric("X", n, constant(at))
	} else {
		x = m.Variable("X", n, n, constant(at))
	}
	var units [][]*mat.Dense // by unknown
	for j := range n {
		for i := range n {
			if !symmetric || i == j {
				units = append(units, []*mat.Dense{unit(n, n, i, j)})
			} else if i > j {
				units = append(units, []*mat.Dense{unit(n, n, i, j), unit(n, n, j, i)})
			}
		}
	}
	value := f.function(x)
	rows, cols := value.Size()
	weight := randomMatrix(random, rows, cols)
	m.Minimize(model.Dot(constant(weight), value))
	p, s := compile(t, m)
	gradient, hessian := must(p.Gradients(s.Start)).F, objectiveHessian(p, s.Start)

	compare := func(got, want float64, unknowns ...int) {
		if !(math.Abs(got-want) <= 1e-11*(1+math.Abs(want))) {
			t.Fatalf("order %d, symmetric %t: the derivative by %v is %g, want %g", n, symmetric, unknowns, got, want)
		}
	}
	for k, es := range units {
		want := 0.0
		for _, e := range es {
			want += inner(weight, f.first(at, e))
		}
		compare(gradient[k], want, k)
		for l := 0; f.second != nil && l < len(units); l++ {
			want = 0
			for _, e := range es {
				for _, d := range units[l] {
					want += inner(weight, f.second(at, e, d))
				}
			}
			compare(hessian.At(k, l), want, k, l)
		}
	}
}
