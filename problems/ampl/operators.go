package ampl

import "github.com/labrun-opt/labrun/problems/expr"

// builder makes an expression of its operands, which it may overwrite.
type builder func(g *expr.Graph, operands []expr.Expr) expr.Expr

type operator struct {
	operands int // how many, or one of the following
	build    builder
}

// These operators are followed by a count.
const (
	anyNumber = -1 - iota
	atLeastOne
	twicePerSlope
)

// operators is indexed by AMPL's codes.
var operators = [...]operator{
	0:  infix(expr.Add),
	1:  infix(expr.Sub),
	2:  infix(expr.Mul),
	3:  infix(expr.Div),
	4:  infix(expr.Mod),
	5:  infix(expr.Pow),
	6:  {2, excess},
	11: {atLeastOne, fold(expr.Min)},
	12: {atLeastOne, fold(expr.Max)},
	13: unary(expr.Floor),
	14: unary(expr.Ceil),
	15: unary(expr.Abs),
	16: {1, func(_ *expr.Graph, a []expr.Expr) expr.Expr { return a[0].Times(-1) }},
	20: infix(expr.Or),
	21: infix(expr.And),
	22: infix(expr.Less),
	23: infix(expr.LessEqual),
	24: infix(expr.Equal),
	28: reversed(expr.LessEqual),
	29: reversed(expr.Less),
	30: infix(expr.NotEqual),
	34: unary(expr.Not),
	35: {3, conditional},
	37: unary(expr.Tanh),
	38: unary(expr.Tan),
	39: unary(expr.Sqrt),
	40: unary(expr.Sinh),
	41: unary(expr.Sin),
	42: unary(expr.Log10),
	43: unary(expr.Log),
	44: unary(expr.Exp),
	45: unary(expr.Cosh),
	46: unary(expr.Cos),
	47: unary(expr.Atanh),
	48: infix(expr.Atan2),
	49: unary(expr.Atan),
	50: unary(expr.Asinh),
	51: unary(expr.Asin),
	52: unary(expr.Acosh),
	53: unary(expr.Acos),
	54: {anyNumber, func(g *expr.Graph, a []expr.Expr) expr.Expr { return g.Sum(a...) }},
	55: infix(expr.Quotient),
	56: infix(expr.Precision),
	57: infix(expr.Round),
	58: infix(expr.Truncate),
	59: {anyNumber, countTrue},
	60: {atLeastOne, countEqual},
	62: infix(expr.LessEqual),    // at least a of the count b
	63: reversed(expr.LessEqual), // at most
	64: {twicePerSlope, piecewiseLinear},
	66: infix(expr.Equal),    // exactly
	67: reversed(expr.Less),  // not at least
	68: infix(expr.Less),     // not at most
	69: infix(expr.NotEqual), // not exactly
	70: {anyNumber, quantifier(expr.And, 1)},
	71: {anyNumber, quantifier(expr.Or, 0)},
	72: {3, conditional},
	73: {2, equivalent},
	76: infix(expr.Pow),
	77: {1, func(g *expr.Graph, a []expr.Expr) expr.Expr { return g.Combine(expr.Mul, a[0], a[0]) }},
	78: infix(expr.Pow),
	79: unary(expr.Logistic),
	80: {2, signedPower},
}

var refusedOperators = map[int]string{
	61: "numberof on strings",
	65: "if with string values",
	74: "alldiff",
	75: "not alldiff",
}

func unary(f expr.Unary) operator {
	return operator{1, func(g *expr.Graph, a []expr.Expr) expr.Expr { return g.Apply(f, a[0]) }}
}

func infix(f expr.Binary) operator {
	return operator{2, func(g *expr.Graph, a []expr.Expr) expr.Expr { return g.Combine(f, a[0], a[1]) }}
}

func reversed(f expr.Binary) operator {
	return operator{2, func(g *expr.Graph, a []expr.Expr) expr.Expr { return g.Combine(f, a[1], a[0]) }}
}

func fold(f expr.Binary) builder {
	return func(g *expr.Graph, a []expr.Expr) expr.Expr { return foldFrom(g, f, a[0], a[1:]) }
}

func quantifier(f expr.Binary, ifEmpty float64) builder {
	return func(g *expr.Graph, a []expr.Expr) expr.Expr { return foldFrom(g, f, expr.Const(ifEmpty), a) }
}

func foldFrom(g *expr.Graph, f expr.Binary, result expr.Expr, rest []expr.Expr) expr.Expr {
	for _, e := range rest {
		result = g.Combine(f, result, e)
	}
	return result
}

func excess(g *expr.Graph, a []expr.Expr) expr.Expr {
	return g.Combine(expr.Max, g.Combine(expr.Sub, a[0], a[1]), expr.Const(0))
}

func conditional(g *expr.Graph, a []expr.Expr) expr.Expr { return g.If(a[0], a[1], a[2]) }

func equivalent(g *expr.Graph, a []expr.Expr) expr.Expr {
	return g.Combine(expr.Equal, g.Apply(expr.Not, a[0]), g.Apply(expr.Not, a[1]))
}

func countTrue(g *expr.Graph, a []expr.Expr) expr.Expr {
	return countMatches(g, expr.NotEqual, expr.Const(0), a)
}

func countEqual(g *expr.Graph, a []expr.Expr) expr.Expr {
	return countMatches(g, expr.Equal, a[0], a[1:])
}

func countMatches(g *expr.Graph, relation expr.Binary, to expr.Expr, among []expr.Expr) expr.Expr {
	for i, e := range among {
		among[i] = g.Combine(relation, e, to)
	}
	return g.Sum(among...)
}

func signedPower(g *expr.Graph, a []expr.Expr) expr.Expr {
	size := g.Combine(expr.Pow, g.Apply(expr.Abs, a[0]), a[1])
	return g.If(g.Combine(expr.Less, a[0], expr.Const(0)), size.Times(-1), size)
}

// piecewiseLinear takes slope, breakpoint, ..., slope and the argument x. Each
// breakpoint b adds its change of slope times max(x, b) - max(0, b), which keeps the
// function continuous and zero at zero.
func piecewiseLinear(g *expr.Graph, a []expr.Expr) expr.Expr {
	x := a[len(a)-1]
	terms := []expr.Expr{g.Combine(expr.Mul, a[0], x)}
	for k := 1; k+1 < len(a); k += 2 {
		ramp := g.Combine(expr.Sub, g.Combine(expr.Max, x, a[k]), g.Combine(expr.Max, expr.Const(0), a[k]))
		terms = append(terms, g.Combine(expr.Mul, g.Combine(expr.Sub, a[k+1], a[k-1]), ramp))
	}
	return g.Sum(terms...)
}
