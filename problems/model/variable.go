package model

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/labrun-opt/labrun/problems/expr"
)

// variable is a named matrix of unknowns. Its free entries are a run of x, column by
// column; those of a symmetric one are its lower triangle.
type variable struct {
	name       string
	rows, cols int
	symmetric  bool
	first      int
	free       []position

	value   *Expr
	started bool // a start was given
}

type position struct{ row, col int32 }

// Variable adds a matrix of unknowns. start is a scalar for the value of each unknown, or a
// constant of the variable's shape. If it is nil the variable starts at zero, or, where
// the model is undefined there, at ones if it is a vector and at the identity if a matrix.
func (m *Model) Variable(name string, rows, cols int, start *Expr) *Expr {
	return m.SparseVariable(name, Ones(rows, cols), start)
}

// Symmetric is Variable for a symmetric matrix of order n. Without a start, one that
// has strict eigenvalue bounds starts at a multiple of the identity between them.
func (m *Model) Symmetric(name string, n int, start *Expr) *Expr {
	return m.SparseSymmetric(name, Ones(n, n), start)
}

// SparseVariable is Variable with unknowns only where the constant pattern is not zero.
func (m *Model) SparseVariable(name string, pattern, start *Expr) *Expr {
	return m.declare(&variable{name: name}, pattern, start)
}

// SparseSymmetric is Symmetric with a pattern, of which one triangle is enough.
func (m *Model) SparseSymmetric(name string, pattern, start *Expr) *Expr {
	return m.declare(&variable{name: name, symmetric: true}, pattern, start)
}

func (m *Model) declare(v *variable, pattern, start *Expr) *Expr {
	err := m.addUnknowns(v, pattern)
	if err == nil && start != nil {
		err = v.setStart(m.start[v.first:], start)
	}
	if err != nil {
		err = fmt.Errorf("variable %s: %w", v.name, err)
		m.fail(err)
		return failure(err)
	}
	m.variables = append(m.variables, v)
	return v.value
}

func checkConstant(what string, a *Expr) error {
	if _, err := join(a); err != nil || a.IsConstant() {
		return err
	}
	return fmt.Errorf("%s must not depend on a variable", what)
}

func (m *Model) addUnknowns(v *variable, pattern *Expr) error {
	if err := checkConstant("its pattern", pattern); err != nil {
		return err
	}
	v.rows, v.cols = pattern.Size()
	switch {
	case m.names[v.name]:
		return errors.New("it is declared twice")
	case v.symmetric && !pattern.isSquare():
		return fmt.Errorf("its pattern must be square, not %s", pattern.shape())
	}
	places := slices.Clone(pattern.matrix.Entries)
	if v.symmetric {
		for k, e := range places {
			places[k].Row, places[k].Col = max(e.Row, e.Col), min(e.Row, e.Col)
		}
		slices.SortFunc(places, byPosition)
		places = slices.CompactFunc(places, func(a, b entry) bool { return byPosition(a, b) == 0 })
	}
	if err := m.usage.add(usage{unknowns: len(places), shown: pattern.positions()}); err != nil {
		return err
	}
	var entries []entry
	for _, e := range places {
		e.Expr = m.graph.NewVariable()
		if v.free, entries = append(v.free, position{e.Row, e.Col}), append(entries, e); v.symmetric && e.Row != e.Col {
			entries = append(entries, entry{Row: e.Col, Col: e.Row, Expr: e.Expr})
		}
	}
	m.names[v.name] = true
	v.first, m.start = len(m.start), append(m.start, make([]float64, len(v.free))...)
	v.value = builder{Graph: m.graph, model: m}.collect(v.rows, v.cols, entries)
	return v.value.err
}

func (v *variable) setStart(x []float64, start *Expr) error {
	if err := checkConstant("its start", start); err != nil {
		return err
	}
	if start.isScalar() {
		start = start.Mul(v.pattern())
	}
	if !start.hasShapeOf(v.value) {
		return fmt.Errorf("it is %s, but its start is %s", v.value.shape(), start.shape())
	}
	for e := range start.Nonzeros {
		if math.IsInf(e.Val, 0) {
			return errors.New("its start is not finite")
		}
		if isZero(v.value.at(e.Row, e.Col)) {
			return fmt.Errorf("entry (%d, %d) of its start is %g, but is outside its pattern", e.Row+1, e.Col+1, e.Val)
		}
	}
	if v.symmetric {
		if err := start.checkConstantSymmetry(); err != nil {
			return fmt.Errorf("its start is not symmetric: %w", err)
		}
	}
	for k, at := range v.free {
		x[k], _ = start.at(at.row, at.col).Constant()
	}
	v.started = true
	return nil
}

// pattern returns ones in place of the unknowns.
func (v *variable) pattern() *Expr {
	ones := slices.Clone(v.value.matrix.Entries)
	for k := range ones {
		ones[k].Expr = expr.Const(1)
	}
	return build(func(b builder) *Expr { return b.finish(v.rows, v.cols, ones) })
}

// entryName writes an entry of a matrix as the language does.
func entryName(name string, rows, cols int, at position) string {
	switch {
	case rows == 1 && cols == 1:
		return name
	case rows == 1 || cols == 1:
		return fmt.Sprintf("%s(%d)", name, at.row+at.col+1)
	}
	return fmt.Sprintf("%s(%d,%d)", name, at.row+1, at.col+1)
}
