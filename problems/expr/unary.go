package expr

import "math"

// Unary is a function of one argument.
type Unary uint8

// The functions of one argument. Log is the natural logarithm, Logistic is
// 1/(1+exp(-a)), and Not is 1 at zero and 0 elsewhere. Abs has slope 1 at zero.
const (
	Sqrt Unary = Unary(firstUnary) + iota
	Exp
	Log
	Log10
	Sin
	Cos
	Tan
	Asin
	Acos
	Atan
	Sinh
	Cosh
	Tanh
	Asinh
	Acosh
	Atanh
	Logistic
	Abs

	// From here on they are piecewise constant.
	Floor
	Ceil
	Not
)

var unaryValues = [...]func(float64) float64{
	Sqrt: math.Sqrt, Exp: math.Exp, Log: math.Log, Log10: math.Log10,
	Sin: math.Sin, Cos: math.Cos, Tan: math.Tan,
	Asin: math.Asin, Acos: math.Acos, Atan: math.Atan,
	Sinh: math.Sinh, Cosh: math.Cosh, Tanh: math.Tanh,
	Asinh: math.Asinh, Acosh: math.Acosh, Atanh: math.Atanh,
	Logistic: logistic, Abs: math.Abs, Floor: math.Floor, Ceil: math.Ceil,
	Not: func(a float64) float64 { return Equal.value(a, 0) },
}

func (f Unary) value(a float64) float64 { return unaryValues[f](a) }

func logistic(a float64) float64 { return 1 / (1 + math.Exp(-a)) }

// derivatives returns f'(a) and the second derivative, given v = f(a).
func (f Unary) derivatives(a, v float64) (first, second float64) {
	switch f {
	case Sqrt:
		d := 0.5 / math.Abs(v) // the root of -0 is -0
		return d, -2 * d * d * d
	case Exp:
		return v, v
	case Log:
		d := 1 / a
		return d, -d * d
	case Log10:
		d := math.Log10E / a
		return d, -d / a
	case Sin:
		return math.Cos(a), -v
	case Cos:
		return -math.Sin(a), -v
	case Tan:
		d := 1 + v*v
		return d, 2 * v * d
	case Asin:
		d := 1 / math.Sqrt((1-a)*(1+a))
		return d, a * d * d * d
	case Acos:
		d := -1 / math.Sqrt((1-a)*(1+a))
		return d, a * d * d * d
	case Atan:
		d := 1 / (1 + a*a)
		return d, -2 * a * d * d
	case Sinh:
		return math.Cosh(a), v
	case Cosh:
		return math.Sinh(a), v
	case Tanh:
		sech := 1 / math.Cosh(a) // 1 - v² would cancel for large a
		return sech * sech, -2 * v * sech * sech
	case Asinh:
		d := 1 / math.Hypot(1, a)
		return d, -a * d * d * d
	case Acosh:
		d := 1 / math.Sqrt((a-1)*(a+1))
		return d, -a * d * d * d
	case Atanh:
		d := 1 / ((1 - a) * (1 + a))
		return d, 2 * a * d * d
	case Logistic:
		rest := logistic(-a)
		return v * rest, v * rest * (rest - v)
	case Abs:
		if a < 0 {
			return -1, 0
		}
		return 1, 0
	}
	return 0, 0
}
