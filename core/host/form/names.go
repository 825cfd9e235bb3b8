package form

import (
	"fmt"
	"slices"

	"github.com/labrun-opt/labrun/core/linalg"
)

// Undefined names a function that is not finite at p, or returns "".
func (m *Model) Undefined(p *Point) string {
	if notFinite(p.F) {
		return "the objective"
	}
	for i, r := range m.rows {
		if notFinite(*p.C.at(i)) {
			return m.name(r)
		}
	}
	for k, b := range m.blocks {
		if !b.isAffine() && !linalg.Finite(p.C.Matrix[k].Val...) {
			return blockName(b.source)
		}
	}
	return ""
}

// UndefinedDerivative names a first derivative that is not finite, or returns "".
func (m *Model) UndefinedDerivative() string {
	name := func(function string, variable int) string {
		return fmt.Sprintf("the derivative of %s by %s", function, m.Source.VariableName(variable))
	}
	if i := slices.IndexFunc(m.Gradient, notFinite); i >= 0 {
		return name("the objective", i)
	}
	for i, r := range m.rows {
		variables, coefficients := m.Jacobian.Column(i)
		if k := slices.IndexFunc(coefficients, notFinite); k >= 0 {
			return name(m.name(r), int(variables[k]))
		}
	}
	for _, b := range m.blocks {
		if slices.ContainsFunc(b.values, notFinite) {
			return "a derivative of " + blockName(b.source)
		}
	}
	return ""
}

func (m *Model) name(r row) string {
	switch r.origin {
	case fromVariable:
		return m.Source.VariableName(r.index)
	case fromConstraint:
		return m.Source.ConstraintName(r.index)
	default:
		return blockName(r.index)
	}
}

func blockName(source int) string { return fmt.Sprintf("matrix constraint %d", source) }

func notFinite(v float64) bool { return !linalg.Finite(v) }
