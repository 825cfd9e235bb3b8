package nsdp

import (
	"math"

	"github.com/labrun-opt/labrun/problems/model"
)

// index evaluates a(i) or a(i, j), with MATLAB's shapes.
func (e *evaluator) index(a *model.Expr, n *node) *model.Expr {
	rows, cols := a.Size()
	args := n.operands[1:]
	switch {
	case len(args) == 2:
		i, _ := e.indices(a, args[0], rows)
		j, _ := e.indices(a, args[1], cols)
		return a.Slice(i, j)
	case len(args) != 1:
		fail(n.token.place, "give one or two indices, not %d", len(args))
	case args[0].isColon():
		return model.Vec(a)
	}
	list, index := e.indices(a, args[0], rows*cols)
	switch picked := a.Pick(list); {
	case isMatrix(a) || isScalar(a) || isMatrix(index):
		rows, cols = index.Size()
		return model.Reshape(picked, rows, cols)
	case rows == 1:
		return picked.T()
	default:
		return picked
	}
}

// indices returns them counted from 0, and as they were written. For ":" both are nil.
func (e *evaluator) indices(a *model.Expr, n *node, length int) ([]int, *model.Expr) {
	if n.isColon() {
		return nil, nil
	}
	defer func(outer int) { e.end = outer }(e.end)
	e.end = length
	written, list := e.argument(n), []int{}
	for _, index := range e.entries(n.token, written, "an index") {
		if index != math.Trunc(index) || index < 1 || index > float64(length) {
			fail(n.token.place, "the index is %.10g, but for this %s matrix it must be a whole number from 1 to %d", index, shapeOf(a), length)
		}
		list = append(list, int(index)-1)
	}
	return list, written
}
