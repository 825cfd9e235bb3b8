package nsdp

import (
	"maps"
	"math"
	"slices"

	"github.com/labrun-opt/labrun/problems/expr"
	"github.com/labrun-opt/labrun/problems/model"
)

var entrywiseFunctions = map[string]expr.Unary{
	"sqrt": expr.Sqrt, "exp": expr.Exp, "log": expr.Log, "log10": expr.Log10,
	"sin": expr.Sin, "cos": expr.Cos, "tan": expr.Tan, "asin": expr.Asin, "acos": expr.Acos, "atan": expr.Atan,
	"sinh": expr.Sinh, "cosh": expr.Cosh, "tanh": expr.Tanh, "asinh": expr.Asinh, "acosh": expr.Acosh, "atanh": expr.Atanh,
	"abs": expr.Abs, "floor": expr.Floor, "ceil": expr.Ceil,
}

var matrixFunctions = map[string]func(*model.Expr) *model.Expr{
	"trace": model.Trace, "inv": model.Inv, "logdet": model.LogDet, "det": model.Det, "diag": model.Diag,
	"sumsq": model.SumSq, "vec": model.Vec, "poly": model.Poly,
	"rows": func(a *model.Expr) *model.Expr { rows, _ := a.Size(); return model.Scalar(float64(rows)) },
	"cols": func(a *model.Expr) *model.Expr { _, cols := a.Size(); return model.Scalar(float64(cols)) },
}

var pairFunctions = map[string]func(a, b *model.Expr) *model.Expr{"kron": model.Kron, "dot": model.Dot}

func functionNames() []string {
	names := append([]string{"sum", "eye", "zeros", "ones", "reshape", "blkdiag"}, readers...)
	return slices.Concat(names, slices.Sorted(maps.Keys(matrixFunctions)), slices.Sorted(maps.Keys(pairFunctions)), slices.Sorted(maps.Keys(entrywiseFunctions)))
}

// apply calls a function, or indexes a value. A name of the model hides a function.
func (e *evaluator) apply(n *node) *model.Expr {
	callee, args := n.operands[0], n.operands[1:]
	if callee.kind != literal || callee.token.kind != name || e.values[callee.token.text] != nil {
		return e.index(e.value(callee), n)
	}
	function := callee.token.text
	switch f, isEntrywise := entrywiseFunctions[function]; {
	case isEntrywise:
		return model.Apply(f, e.value(arguments(n, 1, 1)[0]))
	case matrixFunctions[function] != nil:
		a := e.value(arguments(n, 1, 1)[0])
		e.model.SetPlace(n.token.place)
		return matrixFunctions[function](a)
	case pairFunctions[function] != nil:
		return pairFunctions[function](e.value(arguments(n, 2, 2)[0]), e.value(args[1]))
	case slices.Contains(readers, function):
		return e.read(n)
	}
	switch function {
	case "sum":
		return e.total(n, false)
	case "eye":
		return model.Eye(e.size(arguments(n, 1, 1)[0]))
	case "zeros":
		return model.Zeros(e.size(arguments(n, 1, 2)[0]), e.size(args[len(args)-1]))
	case "ones":
		return model.Ones(e.size(arguments(n, 1, 2)[0]), e.size(args[len(args)-1]))
	case "reshape":
		return model.Reshape(e.value(arguments(n, 3, 3)[0]), e.size(args[1]), e.size(args[2]))
	case "blkdiag":
		return model.BlockDiag(e.all(args)...)
	}
	e.unknown(callee.token)
	return nil
}

func arguments(n *node, least, most int) []*node {
	args := n.operands[1:]
	if len(args) < least || len(args) > most {
		wanted := []string{"one argument", "two arguments", "three arguments"}[least-1]
		if most > least {
			wanted = "one or two arguments"
		}
		fail(n.token.place, "%s takes %s, not %d", n.token.text, wanted, len(args))
	}
	return args
}

// total is the function sum. Where MATLAB's would give a row and a constraint would take
// that too, it warns that this one sums all entries.
func (e *evaluator) total(n *node, withinSum bool) *model.Expr {
	args := arguments(n, 1, 2)
	inner := args[0]
	switch {
	case len(args) == 2:
		switch a := e.value(inner); e.scalar(args[1], "the dimension") {
		case 1:
			return model.ColumnSums(a)
		case 2:
			return model.ColumnSums(a.T()).T()
		}
		fail(args[1].token.place, "the dimension is 1 to sum each column, or 2 to sum each row")
	case inner.kind == generator:
		var terms []*model.Expr
		e.each(inner.family, func() { terms = append(terms, e.value(inner.operands[0])) })
		return model.Total(terms...)
	case inner.kind == application && inner.operands[0].kind == literal && inner.token.text == "sum":
		return model.Sum(e.checked(inner.token, e.total(inner, true)))
	}
	a := e.value(inner)
	if rows, cols := a.Size(); rows > 1 && cols > 1 && !withinSum && !e.inObjective {
		e.warnings[n.token.place] = "this sums all entries of a matrix, where MATLAB would sum each column; write sum(sum(X)) for all, or sum(X, 1) for columns"
	}
	return model.Sum(a)
}

func (e *evaluator) index(a *model.Expr, n *node) *model.Expr {
	rows, cols := a.Size()
	switch args := n.operands[1:]; {
	case len(args) == 2:
		return a.Slice(e.indices(a, args[0], rows), e.indices(a, args[1], cols))
	case len(args) != 1:
		fail(n.token.place, "give one or two indices, not %d", len(args))
	case args[0].token.is(":") && args[0].kind == literal:
		return model.Vec(a)
	}
	picked := a.Pick(e.indices(a, n.operands[1], rows*cols))
	if rows == 1 {
		return picked.T()
	}
	return picked
}

// indices returns them counted from 0, and nil for all.
func (e *evaluator) indices(a *model.Expr, n *node, length int) []int {
	if n.kind == literal && n.token.is(":") {
		return nil
	}
	defer func(outer int) { e.end = outer }(e.end)
	e.end = length
	list := []int{}
	for _, index := range e.numbers(n, "an index") {
		if index != math.Trunc(index) || index < 1 || index > float64(length) {
			fail(n.token.place, "the index is %g, but for this %s matrix it must be a whole number from 1 to %d", index, shapeOf(a), length)
		}
		list = append(list, int(index)-1)
	}
	return list
}
