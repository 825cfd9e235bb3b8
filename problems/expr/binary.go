package expr

import (
	"math"
	"strconv"
)

// Binary is a function of two arguments a and b.
type Binary uint8

// The functions of two arguments. A truth value is 1 or 0, and any number but 0
// counts as true.
const (
	Add Binary = Binary(firstBinary) + iota
	Sub
	Mul
	Div
	Pow        // a negative base needs a constant, whole exponent
	fixedPower // Pow with a constant exponent
	Atan2      // the angle of the point (b, a)
	Mod        // the remainder, with the sign of a
	Min        // a if they are equal
	Max        // a if they are equal

	// From here on they are piecewise constant.
	Less
	LessEqual
	Equal
	NotEqual
	And       // b may be undefined where a is false
	Or        // b may be undefined where a is true
	Quotient  // a/b truncated towards zero
	Round     // a rounded to b decimals
	Truncate  // a truncated to b decimals
	Precision // a rounded to b significant digits, at least one
)

func (f Binary) value(a, b float64) float64 {
	switch {
	case f == And && a == 0:
		return 0
	case f == Or && math.Abs(a) > 0:
		return 1
	case math.IsNaN(a) || math.IsNaN(b):
		return math.NaN()
	}
	switch f {
	case Add:
		return a + b
	case Sub:
		return a - b
	case Mul:
		return a * b
	case Div:
		return a / b
	case Pow, fixedPower:
		return power(a, b)
	case Atan2:
		return math.Atan2(a, b)
	case Mod:
		return math.Mod(a, b)
	case Min:
		return min(a, b)
	case Max:
		return max(a, b)
	case Less:
		return truth(a < b)
	case LessEqual:
		return truth(a <= b)
	case Equal:
		return truth(a == b)
	case NotEqual:
		return truth(a != b)
	case And, Or:
		return truth(b != 0)
	case Quotient:
		return math.Trunc(a / b)
	case Round:
		return toDecimals(math.Round, a, b)
	case Truncate:
		return toDecimals(math.Trunc, a, b)
	case Precision:
		return toDigits(a, b)
	}
	panic("expr: unknown function of two arguments")
}

// partials holds the first and second derivatives of a function of a and b.
type partials struct {
	a, b, aa, ab, bb float64
}

// derivatives is given v = f(a, b). Sums and products never come here.
func (f Binary) derivatives(a, b, v float64) partials {
	switch f {
	case Div:
		r := 1 / b
		return partials{a: r, b: -v * r, ab: -r * r, bb: 2 * v * r * r}
	case fixedPower:
		first, second := lowerPowers(a, b, v)
		return partials{a: b * first, aa: b * (b - 1) * second}
	case Pow:
		first, second := lowerPowers(a, b, v)
		log := math.Log(a)
		return partials{
			a: times(b, first), b: times(v, log),
			aa: times(b*(b-1), second), ab: times(first, 1+b*log), bb: times(v, log*log),
		}
	case Atan2:
		r := 1 / (a*a + b*b)
		da, db := b*r, -a*r
		return partials{a: da, b: db, aa: 2 * da * db, ab: (db - da) * (db + da), bb: -2 * da * db}
	case Mod:
		return partials{a: 1, b: math.Round((v - a) / b)}
	case Min, Max:
		return partials{a: truth(v == a), b: truth(v != a)}
	}
	return partials{}
}

func power(base, exponent float64) float64 {
	switch exponent {
	case 3:
		return base * base * base
	case 4:
		return (base * base) * (base * base)
	}
	return math.Pow(base, exponent)
}

// lowerPowers returns a^(b-1) and a^(b-2), by division if v = a^b has all its digits.
func lowerPowers(a, b, v float64) (first, second float64) {
	if size := math.Abs(v); a != 0 && size > 1e-300 && size < 1e300 {
		return v / a, v / a / a
	}
	return math.Pow(a, b-1), math.Pow(a, b-2)
}

func truth(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}

func toDecimals(whole func(float64) float64, a, decimals float64) float64 {
	unit := math.Pow10(int(min(math.Abs(decimals), 308)))
	if decimals < 0 {
		return whole(a/unit) * unit
	}
	if math.Abs(a*unit) >= 1<<53 {
		return a
	}
	return whole(a*unit) / unit
}

func toDigits(a, digits float64) float64 {
	var buffer [32]byte
	// The only error is an overflow, for which infinity is the right result.
	rounded, _ := strconv.ParseFloat(string(strconv.AppendFloat(buffer[:0], a, 'e', int(min(max(digits, 1), 17))-1, 64)), 64)
	return rounded
}
