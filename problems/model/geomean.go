package model

import (
	"math"
	"slices"

	"github.com/labrun-opt/labrun/problems/expr"
)

// product is a call of Prod, whose result was scale times some expression of factor 1.
type product struct {
	factors *Expr
	scale   float64
	place   Place
}

// Prod returns the product of all entries. It is smooth, and may stand anywhere. Where it is maximised, or bounded from below by
// a number, and the constraints keep its factors nonnegative, the solver is given their geometric mean instead: that is concave,
// and has the size of one factor.
func Prod(a *Expr) *Expr {
	return prepare(func(b builder) *Expr {
		if a.positions() == 0 {
			return Scalar(1)
		}
		// Halves are multiplied entry by entry, which keeps the expression shallow.
		result := Vec(a)
		for result.err == nil && !result.isScalar() {
			if result.matrix.Rows%2 == 1 {
				result = Block([]*Expr{result}, []*Expr{Scalar(1)})
			}
			halves := Reshape(result, result.matrix.Rows/2, 2)
			result = halves.Slice(nil, []int{0}).MulElem(halves.Slice(nil, []int{1}))
		}
		if scale, unit := Real(result).at(0, 0).Split(); result.model != nil && b.Degree(unit) > expr.Affine {
			b.model.products[unit] = product{a, scale, b.model.place}
		}
		return result
	}, a)
}

// power is coefficient·mean^exponent.
type power struct{ coefficient, exponent float64 }

// meanAt returns the mean at which the power has that value.
func (p power) meanAt(value float64) float64 {
	return math.Pow(max(0, value/p.coefficient), 1/p.exponent)
}

// slopeAt returns the size of the derivative by the mean, where the power has that value.
func (p power) slopeAt(value float64) float64 {
	return math.Abs(p.coefficient) * p.exponent * math.Pow(p.meanAt(value), p.exponent-1)
}

// replaceProducts puts geometric means in the place of products, where that changes only the multipliers.
func (r *rewriter) replaceProducts() {
	if len(r.products) == 0 {
		return
	}
	nonnegative := r.keptNonnegative()
	asMean := func(a *Expr, sign float64) (*Expr, power) {
		factor, unit := a.at(0, 0).Split()
		p, found := r.products[unit]
		if !found || !a.isScalar() || p.factors.IsComplex() || !(sign*factor/p.scale > 0) ||
			slices.ContainsFunc(p.factors.matrix.Entries, func(e entry) bool { return !nonnegative(e.Expr) }) {
			return nil, power{}
		}
		r.builder.model.place = p.place
		mean := geomean(origin{function: "prod", concave: true}, p.factors)
		r.fail(mean.err)
		return mean.Scale(sign), power{factor / p.scale, float64(p.factors.positions())}
	}
	if r.objective.Expr != nil {
		sign := -1.0
		if r.maximize {
			sign = 1
		}
		if mean, p := asMean(r.objective.Expr, sign); mean != nil {
			r.objective.Expr, r.objectivePower = mean, p
		}
	}
	for k := range r.constraints {
		c := &r.constraints[k]
		small, large := c.ordered()
		limit, _ := small.at(0, 0).Constant()
		if c.relation != atMost && c.relation != atLeast || c.strict || !small.isScalar() || limit <= 0 {
			continue
		}
		if mean, p := asMean(large, 1); mean != nil {
			c.left, c.relation, c.right, c.slope = mean, atLeast, Scalar(p.meanAt(limit)), p.slopeAt(limit)
		}
	}
}

// keptNonnegative returns a test for expressions that are nonnegative by their form, by a bound, or as the diagonal of a semidefinite matrix.
func (m *Model) keptNonnegative() func(expr.Expr) bool {
	direction := func(e expr.Expr) expr.Expr {
		factor, unit := e.Split()
		return unit.Times(math.Copysign(1, factor))
	}
	kept := map[expr.Expr]bool{}
	for _, c := range m.constraints {
		small, large := c.ordered()
		if c.relation.isSemidefinite() {
			for _, e := range Diag(c.difference).matrix.Entries {
				kept[direction(e.Expr)] = true
			}
		} else if p, err := pairUp("", large, small); err == nil {
			for e, below := range p.all(false) {
				if limit, isNumber := below.Constant(); isNumber && limit >= 0 {
					kept[direction(e.Expr)] = true
				}
			}
		}
	}
	return func(e expr.Expr) bool { return m.graph.Sign(e)&expr.Nonnegative != 0 || kept[direction(e)] }
}

// Geomean returns the geometric mean of all entries, which it keeps nonnegative. See Norm for where it may be used.
func Geomean(a *Expr) *Expr { return geomean(origin{function: "geomean", concave: true}, a) }

func geomean(o origin, a *Expr) *Expr {
	a = Vec(a.asReal("the argument of geomean"))
	return build(func(builder) *Expr {
		_, constants := a.variableEntries()
		switch {
		case a.positions() == 0:
			return failuref("geomean takes a vector with entries")
		case constants != nil && slices.Min(constants) < 0:
			return failuref("geomean takes no negative entry, such as %g", slices.Min(constants))
		}
		return atomOf(o, negatedGeomean, a, expr.Nonpositive).Scale(-1)
	}, a)
}
