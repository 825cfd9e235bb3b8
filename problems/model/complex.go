package model

import (
	"errors"
	"math"
	"math/cmplx"
	"slices"

	"github.com/labrun-opt/labrun/problems/internal/matdiff"
)

// parts are the two real matrices that stand for a complex one.
type parts struct{ re, im *Expr }

// Complex returns re + i·im for real matrices of one shape. It is real if im is zero.
func Complex(re, im *Expr) *Expr {
	return build(func(b builder) *Expr {
		switch {
		case !re.hasShapeOf(im):
			return mismatch("the parts of a complex matrix", re, im)
		case im.Stored() == 0:
			return re
		}
		return &Expr{matrix: matdiff.Matrix{Rows: re.matrix.Rows, Cols: re.matrix.Cols}, model: b.model, parts: &parts{re, im}}
	}, re, im)
}

// IsComplex reports whether a has an imaginary part. Terms that cancel are not looked for.
func (a *Expr) IsComplex() bool { return a != nil && a.parts != nil }

// Real returns the real part.
func Real(a *Expr) *Expr {
	if _, err := join(a); err != nil {
		return failure(err)
	} else if a.IsComplex() {
		return a.parts.re
	}
	return a
}

// Imag returns the imaginary part.
func Imag(a *Expr) *Expr {
	if _, err := join(a); err != nil {
		return failure(err)
	} else if a.IsComplex() {
		return a.parts.im
	}
	return Zeros(a.Size())
}

// Conj returns the complex conjugate.
func Conj(a *Expr) *Expr {
	if !a.IsComplex() {
		return Real(a)
	}
	return Complex(a.parts.re, a.parts.im.Scale(-1))
}

// H returns the conjugate transpose, which MATLAB writes a'.
func (a *Expr) H() *Expr { return Conj(a).T() }

// byParts extends a linear map to a complex matrix.
func (a *Expr) byParts(f func(*Expr) *Expr) *Expr { return Complex(f(a.parts.re), f(a.parts.im)) }

// allByParts is byParts for a map of several matrices.
func allByParts(f func(...*Expr) *Expr, list ...*Expr) *Expr {
	re, im := make([]*Expr, len(list)), make([]*Expr, len(list))
	for k, a := range list {
		re[k], im[k] = Real(a), Imag(a)
	}
	return Complex(f(re...), f(im...))
}

// bilinear extends a product to matrices of which at least one is complex.
func bilinear(f func(a, b *Expr) *Expr, a, b *Expr) *Expr {
	switch {
	case !a.IsComplex():
		return b.byParts(func(part *Expr) *Expr { return f(a, part) })
	case !b.IsComplex():
		return a.byParts(func(part *Expr) *Expr { return f(part, b) })
	}
	x, y := a.parts, b.parts
	return Complex(f(x.re, y.re).Sub(f(x.im, y.im)), f(x.re, y.im).Add(f(x.im, y.re)))
}

// stacked returns the real part above the imaginary part.
func (a *Expr) stacked() *Expr { return Block([]*Expr{Real(a)}, []*Expr{Imag(a)}) }

// embedded returns [re, −im; im, re], which has the eigenvalues and singular values of a, each twice,
// and is symmetric if a is Hermitian. It leaves a real matrix as it is.
func (a *Expr) embedded() *Expr {
	if !a.IsComplex() {
		return a
	}
	return a.realEmbedding()
}

// realEmbedding is embedded for any matrix, even a real one.
func (a *Expr) realEmbedding() *Expr {
	return Block([]*Expr{Real(a), Imag(a).Scale(-1)}, []*Expr{Imag(a), Real(a)})
}

// squaredModulus returns |a|², entry by entry.
func (a *Expr) squaredModulus() *Expr {
	if !a.IsComplex() {
		return a.MulElem(a)
	}
	return a.parts.re.squaredModulus().Add(a.parts.im.squaredModulus())
}

func solveComplex(a, b *Expr) *Expr {
	if !a.IsComplex() {
		return b.byParts(a.Solve)
	}
	n, both := a.matrix.Rows, a.embedded().Solve(b.stacked())
	if both.err != nil && a.IsConstant() {
		return failuref("the %s matrix has no inverse, to working precision", a.shape())
	}
	rows := make([]int, 2*n)
	for i := range rows {
		rows[i] = i
	}
	return Complex(both.Slice(rows[:n], nil), both.Slice(rows[n:], nil))
}

// complexDet expands along the first row. The embedding would give only the modulus.
func complexDet(a *Expr) *Expr {
	const largest = 6
	n := a.matrix.Rows
	if n > largest {
		return failuref("det takes a complex matrix of order at most %d, not %s; logdet takes a Hermitian one of any order", largest, a.shape())
	}
	if n == 1 {
		return a
	}
	all, terms := []int{0, 1, 2, 3, 4, 5}[:n], make([]*Expr, n)
	for j := range terms {
		minor := a.Slice(all[1:], slices.Concat(all[:j], all[j+1:]))
		terms[j] = a.At(0, j).Mul(Det(minor)).Scale(float64(1 - j%2*2))
	}
	return Total(terms...)
}

func complexPower(a, b *Expr) *Expr {
	if _, err := join(a, b); err != nil {
		return failure(err)
	}
	if a.IsConstant() && b.IsConstant() {
		if _, err := pairUp(".^", a, b); err != nil {
			return failure(err)
		}
		return mapConstants(a.spread(b), b.spread(a), func(x, y complex128) complex128 {
			if y == 2 { // exact where the polar form is not, as for i²
				return x * x
			}
			return cmplx.Pow(x, y)
		})
	}
	power, isWhole := b.wholePower()
	switch {
	case !isWhole:
		return a.asReal("the base of this power").PowElem(b.asReal("this exponent"))
	case power < 0:
		return Scalar(1).DivElem(a.PowElem(Scalar(float64(-power))))
	}
	return repeated((*Expr).MulElem, Scalar(1).spread(a), a, power)
}

// spread returns a scalar in every entry of the shape of b, and a matrix as it is.
func (a *Expr) spread(b *Expr) *Expr { return a.Add(Zeros(b.Size())) }

// mapConstants applies f to the entries of two constants of one shape.
func mapConstants(a, b *Expr, f func(x, y complex128) complex128) *Expr {
	if _, err := join(a, b); err != nil {
		return failure(err)
	}
	return tabulateComplex(a.matrix.Rows, a.matrix.Cols, func(i, j int) complex128 { return f(a.constantAt(i, j), b.constantAt(i, j)) })
}

func tabulateComplex(rows, cols int, value func(i, j int) complex128) *Expr {
	return Complex(tabulate(rows, cols, func(i, j int) float64 { return real(value(i, j)) }),
		tabulate(rows, cols, func(i, j int) float64 { return imag(value(i, j)) }))
}

func (a *Expr) constantAt(i, j int) complex128 {
	if a.IsComplex() {
		return complex(real(a.parts.re.constantAt(i, j)), real(a.parts.im.constantAt(i, j)))
	}
	value, _ := a.at(int32(i), int32(j)).Constant()
	return complex(value, 0)
}

var complexFunctions = map[string]func(complex128) complex128{
	"sqrt": cmplx.Sqrt, "log": cmplx.Log, "abs": func(z complex128) complex128 { return complex(cmplx.Abs(z), 0) },
}

func applyComplex(function string, a *Expr) *Expr {
	if function == "exp" {
		modulus := Apply("exp", a.parts.re)
		return Complex(modulus.MulElem(Apply("cos", a.parts.im)), modulus.MulElem(Apply("sin", a.parts.im)))
	}
	if f := complexFunctions[function]; f != nil && a.IsConstant() {
		return mapConstants(a, a, func(z, _ complex128) complex128 { return f(z) })
	}
	return Apply(function, a.asReal("the argument of "+function))
}

// asReal returns the real part of a value whose imaginary part cancels, as that of x'·Q·x does for a Hermitian Q.
// Unless a is constant, Compile checks that it does.
func (a *Expr) asReal(what string) *Expr {
	if !a.IsComplex() {
		return a
	}
	stack := a.stacked()
	if stack.err != nil {
		return stack
	}
	d := demand{need: what + " must be real", probe: probe{stack, func(here, there []float64) error {
		if !stack.isReal(stack.vanishingParts(here, there)) {
			return errors.New("it has an imaginary part; take real(...), imag(...) or abs(...) of it")
		}
		return nil
	}}}
	if !a.IsConstant() {
		d.place = a.model.place
		a.model.demands = append(a.model.demands, d)
	} else if err := d.judge(stack.constants(), stack.constants()); err != nil {
		return failure(d.refusal(err).Err)
	}
	return a.parts.re
}

// vanishingParts is given the values of a stacked matrix at two points. It returns the entries
// that are mere rounding beside the other part of the same complex number.
func (a *Expr) vanishingParts(here, there []float64) map[position]bool {
	vanishing, rows := map[position]bool{}, int32(a.matrix.Rows)
	for k, e := range a.matrix.Entries {
		other := (e.Row + rows/2) % rows
		size, change := math.Abs(a.valueAt(here, other, e.Col)), math.Abs(a.valueAt(there, other, e.Col)-a.valueAt(here, other, e.Col))
		if math.Abs(here[k]) <= symmetryTolerance*size && math.Abs(there[k]-here[k]) <= symmetryTolerance*change+1e-13*size {
			vanishing[position{e.Row, e.Col}] = true
		}
	}
	return vanishing
}

// isReal reports whether the whole lower half of a stacked matrix vanishes.
func (a *Expr) isReal(vanishing map[position]bool) bool {
	return !slices.ContainsFunc(a.matrix.Entries, func(e entry) bool {
		return int(e.Row) >= a.matrix.Rows/2 && !vanishing[position{e.Row, e.Col}]
	})
}
