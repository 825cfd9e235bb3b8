package model

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/labrun-opt/labrun/core/registry"
	"github.com/labrun-opt/labrun/problems/expr"
)

// Norm returns the norm "1", "2" or "inf" of a vector, or the one that it induces on a matrix. "fro" is Frobenius's,
// and "nuc" the sum of the singular values.
//
// Like the other convex functions with kinks, it may be used only where a smaller value is better, and concave ones where a
// larger is. Compile then rewrites it exactly, and otherwise returns the reason. The square of a Euclidean norm may stand anywhere.
func Norm(a *Expr, which string) *Expr {
	return prepare(func(builder) *Expr {
		o, names := origin{function: "norm"}, []string{"1", "2", "inf", "fro", "nuc"}
		switch {
		case !slices.Contains(names, which):
			return failure(registry.Unknown("norm", which, names))
		case a.Stored() == 0:
			return Scalar(0)
		case which == "1" && a.isVector():
			return Sum(modulus("norm", a))
		case which == "1":
			return largest(o, ColumnSums(modulus("norm", a)), expr.Nonnegative)
		case which == "inf" && a.isVector() && !a.IsComplex():
			return largest(o, Block([]*Expr{a, a.Scale(-1)}), expr.Nonnegative)
		case which == "inf" && a.isVector():
			return largest(o, modulus("norm", a), expr.Nonnegative)
		case which == "inf":
			return Norm(a.T(), "1")
		case which == "fro" || a.isVector():
			return length(o, a.stacked())
		case which == "2":
			return atomOf(o, spectral, a.embedded(), expr.Nonnegative)
		case a.IsComplex():
			return atomOf(o, nuclear, a.embedded(), expr.Nonnegative).Scale(0.5)
		}
		return atomOf(o, nuclear, a, expr.Nonnegative)
	}, a)
}

// columnOf returns a column of expressions that come from the operands of b.
func (b builder) columnOf(list []expr.Expr) *Expr {
	entries := make([]entry, len(list))
	for i, e := range list {
		entries[i] = entry{Row: int32(i), Expr: e}
	}
	return b.finish(len(list), 1, entries)
}

// variableEntries returns the stored entries that are not constant, and the values of those that are.
func (a *Expr) variableEntries() (list []expr.Expr, constants []float64) {
	for _, e := range a.matrix.Entries {
		if v, ok := e.Constant(); ok {
			constants = append(constants, v)
		} else {
			list = append(list, e.Expr)
		}
	}
	return list, constants
}

// length returns the Euclidean norm of all entries of a real matrix.
func length(o origin, a *Expr) *Expr {
	return build(func(b builder) *Expr {
		list, constants := a.variableEntries()
		if constants != nil {
			list = append(list, expr.Const(floats.Norm(constants, 2)))
		}
		switch {
		case a.IsConstant() || b.Sign(list[0]) == expr.Nonnegative && len(list) == 1:
			return Sum(b.columnOf(list))
		case len(list) > 1:
			return atomOf(o, euclidean, b.columnOf(list), expr.Nonnegative)
		case b.Sign(list[0]) == expr.Nonpositive:
			return b.columnOf(list).Scale(-1)
		}
		factor, unit := list[0].Split()
		result := largest(o, b.columnOf([]expr.Expr{unit, unit.Times(-1)}), expr.Nonnegative)
		if result.err == nil {
			b.model.atoms[result.at(0, 0)].squared = b.columnOf([]expr.Expr{unit})
		}
		return result.Scale(math.Abs(factor))
	}, a)
}

// modulus returns that of each entry.
func modulus(function string, a *Expr) *Expr {
	if a.IsConstant() {
		return Apply("abs", a)
	}
	return overPairs(function, Real(a), Imag(a), func(pair *Expr) *Expr { return length(origin{function: function}, pair) })
}

// overPairs applies f to the column of the two entries at each position.
func overPairs(symbol string, a, b *Expr, f func(pair *Expr) *Expr) *Expr {
	var err error
	result := entrywise(symbol, a, b, func(g builder, x, y expr.Expr) expr.Expr {
		if err != nil {
			return expr.Expr{}
		}
		value := f(g.columnOf([]expr.Expr{x, y}))
		err = value.err
		return value.at(0, 0)
	})
	if err != nil {
		return failure(err)
	}
	return result
}

// largest returns the largest entry of a real matrix, of whose sign the caller may know more than the entries show.
func largest(o origin, a *Expr, sign expr.Sign) *Expr {
	return build(func(b builder) *Expr {
		list, constants := a.variableEntries()
		if a.Stored() < a.positions() {
			constants = append(constants, 0)
		}
		switch {
		case a.positions() == 0:
			return failuref("%s takes a vector with entries, not %s", o.function, a.shape())
		case a.IsConstant() || slices.Contains(constants, math.Inf(1)):
			return Scalar(slices.Max(constants))
		case constants != nil && !math.IsInf(slices.Max(constants), -1):
			list = append(list, expr.Const(slices.Max(constants)))
		}
		slices.SortFunc(list, expr.Expr.Compare)
		if list = slices.Compact(list); len(list) == 1 {
			return b.columnOf(list)
		}
		for _, e := range list {
			sign |= b.Sign(e) & expr.Nonnegative
		}
		return atomOf(o, largestEntry, b.columnOf(list), sign)
	}, a)
}

// Max returns the largest of all entries. See Norm for where it may be used.
func Max(a *Expr) *Expr { return largest(origin{function: "max"}, a.asReal("the argument of max"), 0) }

// Min returns the least of all entries.
func Min(a *Expr) *Expr {
	return largest(origin{function: "min", concave: true}, a.asReal("the argument of min").Scale(-1), 0).Scale(-1)
}

// MaxElem returns the larger of a and b, entry by entry.
func MaxElem(a, b *Expr) *Expr { return extremeOfTwo("max", expr.Max, Max, a, b) }

// MinElem returns the smaller of a and b, entry by entry.
func MinElem(a, b *Expr) *Expr { return extremeOfTwo("min", expr.Min, Min, a, b) }

func extremeOfTwo(function string, ofNumbers expr.Binary, ofPair func(*Expr) *Expr, a, b *Expr) *Expr {
	a, b = a.asReal("the argument of "+function), b.asReal("the argument of "+function)
	if m, err := join(a, b); m == nil && err == nil {
		return entrywise(function, a, b, combination(ofNumbers))
	}
	return overPairs(function, a, b, ofPair)
}

// LambdaMax returns the largest eigenvalue of a symmetric or Hermitian matrix. See Norm for where it may be used.
func LambdaMax(a *Expr) *Expr { return topEigenvalue(origin{function: "the largest eigenvalue"}, a) }

// LambdaMin returns the least eigenvalue of a symmetric or Hermitian matrix.
func LambdaMin(a *Expr) *Expr {
	return topEigenvalue(origin{function: "the least eigenvalue", concave: true}, a.Scale(-1)).Scale(-1)
}

func topEigenvalue(o origin, a *Expr) *Expr {
	if err := checkSquare(o.function, a); err != nil {
		return failure(err)
	}
	whole := a.embedded()
	return build(func(b builder) *Expr {
		switch {
		case whole.isDiagonal():
			return largest(o, Diag(whole), 0)
		case !a.IsConstant():
			b.model.demandSymmetry(o.function, whole, a.IsComplex())
		case a.checkConstantSymmetry() != nil:
			return failuref("%s needs a symmetric or Hermitian matrix, but %w", o.function, a.checkConstantSymmetry())
		}
		return atomOf(o, largestEigenvalue, whole, 0)
	}, whole)
}
