// Package model turns a problem into the form that both methods work on:
//
//	minimise f(x)  subject to  g_i(x) <= 0,  A_k(x) negative semidefinite,
//
// with two-sided bounds taken apart and blocks that decouple split.
package model

import (
	"github.com/labrun-opt/labrun/core/internal/lmi"
	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
)

// Model is a problem in standard form, with its derivatives at one point.
type Model struct {
	Source *problem.Checked
	N      int
	Blocks []*Block

	// The first derivatives where Differentiate was last called. Column i of the
	// Jacobian is the gradient of g_i.
	Gradient []float64
	Jacobian linalg.Sparse

	rows           []row
	objectiveScale float64 // f is this times the problem's objective
	violationScale float64
	differentiated bool
	scratch        lmi.Scratch
}

// origin says which kind of constraint of the problem a row comes from.
type origin uint8

const (
	fromVariable origin = iota
	fromConstraint
	fromBlock
)

// row is the scalar constraint Sign·(value - Limit) <= 0.
type row struct {
	problem.Side
	origin   origin
	index    int     // of the variable, constraint or block
	place    int32   // the diagonal entry of a block
	constant float64 // of g, unless it comes from a constraint
}

// Block is the matrix constraint Sign·(A - Limit·I) ⪯ 0, on some rows of a problem's block.
type Block struct {
	*lmi.Operator
	problem.Side
	// Tangent and the two matrices are workspace for any caller.
	Tangent     lmi.Sum
	Work, Work2 linalg.Matrix

	source   int
	members  []int32 // its rows in the problem's block
	constant []linalg.Entry
	// For a nonlinear block, the affine stack, and the place of each affine and each
	// nonlinear entry among the operator's values.
	linear                linalg.Stack
	linearAt, nonlinearAt []int32
	values                []float64
}

// New returns the standard form of a problem.
func New(source *problem.Checked) *Model {
	n := len(source.Start)
	m := &Model{
		Source: source, N: n, Gradient: make([]float64, n), Jacobian: linalg.Sparse{Rows: n, Ptr: []int32{0}},
		objectiveScale: source.Sense(), violationScale: source.ViolationScale(),
	}
	for i, bound := range source.X {
		for side := range bound.Sides {
			m.addRow(row{Side: side, origin: fromVariable, index: i, constant: -side.Sign * side.Limit},
				[]int32{int32(i)}, []float64{side.Sign})
		}
	}
	for j, bound := range source.G {
		variables := source.Jacobian.Row[source.Jacobian.Ptr[j]:source.Jacobian.Ptr[j+1]]
		for side := range bound.Sides {
			m.addRow(row{Side: side, origin: fromConstraint, index: j}, variables, make([]float64, len(variables)))
		}
	}
	for k, block := range source.Blocks {
		for side := range block.Sides {
			m.addBlock(k, side)
		}
	}
	m.shareWorkspace()
	return m
}

func (m *Model) addRow(r row, variables []int32, coefficients []float64) {
	j := &m.Jacobian
	m.rows, j.Row, j.Val = append(m.rows, r), append(j.Row, variables...), append(j.Val, coefficients...)
	j.Ptr = append(j.Ptr, int32(len(j.Row)))
}

func (m *Model) shareWorkspace() {
	largest := 0
	for _, b := range m.Blocks {
		largest = max(largest, b.N)
	}
	work, work2 := make([]float64, largest*largest), make([]float64, largest*largest)
	for _, b := range m.Blocks {
		b.Tangent, b.Work, b.Work2 = b.NewSum(), linalg.View(b.N, b.N, work), linalg.View(b.N, b.N, work2)
	}
}

// Inequalities returns the number of scalar inequalities.
func (m *Model) Inequalities() int { return len(m.rows) }

// Order returns the order of all inequalities taken as one block diagonal matrix.
func (m *Model) Order() int {
	order := m.Inequalities()
	for _, b := range m.Blocks {
		order += b.N
	}
	return order
}

// DropObjective makes this a feasibility problem.
func (m *Model) DropObjective() {
	m.objectiveScale = 0
	clear(m.Gradient)
}
