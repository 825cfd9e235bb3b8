package model

import "math"

// Pow returns a^b for scalars, or a whole power of a square matrix.
func (a *Expr) Pow(b *Expr) *Expr {
	return prepare(func(builder) *Expr {
		if a.isScalar() && b.isScalar() {
			return a.PowElem(b)
		}
		if !a.isSquare() || !b.isScalar() {
			return failuref(`"^" needs a square matrix and a scalar, not %s and %s; ".^" works entry by entry`, a.shape(), b.shape())
		}
		power, isWhole := b.wholePower()
		switch {
		case !isWhole:
			return failuref(`the power of a matrix must be a whole constant from %d to %d; ".^" works entry by entry`, -maxPower, maxPower)
		case power < 0:
			return repeated((*Expr).Mul, nil, Inv(a), -power)
		}
		return repeated((*Expr).Mul, Eye(a.matrix.Rows), a, power)
	}, a, b)
}

const maxPower = 1024

// wholePower returns the value of a real scalar constant, if that is a whole number within maxPower.
func (a *Expr) wholePower() (int, bool) {
	power, ok := a.at(0, 0).Constant()
	return int(power), ok && a.isScalar() && !a.IsComplex() && power == math.Trunc(power) && math.Abs(power) <= maxPower
}

// repeated returns the product of n factors a, or one if n is 0.
func repeated(times func(a, b *Expr) *Expr, one, a *Expr, n int) *Expr {
	switch {
	case n == 0:
		return one
	case n == 1:
		return a
	case n%2 == 1:
		return times(repeated(times, one, a, n-1), a)
	}
	half := repeated(times, one, a, n/2)
	return times(half, half)
}

// Poly returns the row of the coefficients of det(sI − a), from sⁿ down. It uses the
// recursion of Faddeev and LeVerrier, which loses digits beyond order 15 or so.
func Poly(a *Expr) *Expr {
	if err := checkSquare("poly", a); err != nil {
		return failure(err)
	}
	const largest = 64
	n := a.matrix.Rows
	if n > largest {
		return failuref("poly takes a matrix of order at most %d, not %s", largest, a.shape())
	}
	coefficients, product := []*Expr{Scalar(1)}, a
	for k := 1; k <= n; k++ {
		if k > 1 {
			product = a.Mul(product.Add(coefficients[k-1].Mul(Eye(n))))
		}
		coefficients = append(coefficients, Trace(product).DivElem(Scalar(-float64(k))))
	}
	return Block(coefficients)
}
