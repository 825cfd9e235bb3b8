package model

import (
	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/problems/expr"
)

// Scalar returns a 1×1 constant.
func Scalar(value float64) *Expr { return Column(value) }

// Column returns a constant with one column.
func Column(values ...float64) *Expr { return Constant(linalg.View(len(values), 1, values)) }

// Matrix returns the constant with the given rows.
func Matrix(rows ...[]float64) *Expr {
	if len(rows) == 0 {
		return Zeros(0, 0)
	}
	for i, row := range rows {
		if len(row) != len(rows[0]) {
			return failuref("row %d has %d entries, but row 1 has %d", i+1, len(row), len(rows[0]))
		}
	}
	return tabulate(len(rows), len(rows[0]), func(i, j int) float64 { return rows[i][j] })
}

// Constant returns a copy of a dense matrix.
func Constant(m linalg.Matrix) *Expr {
	return tabulate(m.Rows, m.Cols, func(i, j int) float64 { return m.Data[i*m.Stride+j] })
}

// SparseConstant returns the matrix with the given entries. Those at one position add up.
func SparseConstant(rows, cols int, entries []linalg.Entry) *Expr {
	list := make([]entry, len(entries))
	for k, e := range entries {
		if e.Row < 0 || int(e.Row) >= rows || e.Col < 0 || int(e.Col) >= cols {
			return failuref("entry (%d, %d) is outside a %d×%d matrix", e.Row+1, e.Col+1, rows, cols)
		}
		list[k] = entry{Row: e.Row, Col: e.Col, Expr: expr.Const(e.Val)}
	}
	return build(func(b builder) *Expr { return b.collect(rows, cols, list) })
}

// Zeros returns a matrix of zeros.
func Zeros(rows, cols int) *Expr { return SparseConstant(rows, cols, nil) }

// Ones returns a matrix of ones.
func Ones(rows, cols int) *Expr { return tabulate(rows, cols, func(_, _ int) float64 { return 1 }) }

// Eye returns the identity of order n.
func Eye(n int) *Expr { return Diag(Ones(n, 1)) }

func tabulate(rows, cols int, value func(i, j int) float64) *Expr {
	if err := checkSize(rows, cols, rows*cols); err != nil {
		return failure(err)
	}
	entries := make([]entry, 0, rows*cols)
	for j := range cols {
		for i := range rows {
			entries = append(entries, entry{Row: int32(i), Col: int32(j), Expr: expr.Const(value(i, j))})
		}
	}
	return build(func(b builder) *Expr { return b.finish(rows, cols, entries) })
}

// dense returns the values of a constant.
func (a *Expr) dense() (linalg.Matrix, error) {
	if err := checkSize(a.matrix.Rows, a.matrix.Cols, a.positions()); err != nil {
		return linalg.Matrix{}, err
	}
	return a.matrix.Constants(), nil
}
