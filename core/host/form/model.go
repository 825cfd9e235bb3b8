// Package form turns a problem into the standard form that methods work on,
//
//	minimise f(x)  subject to  g_i(x) <= 0,  h_j(x) = 0,  A_k(x) negative semidefinite,
//
// and has the tuned operations on it: values, derivatives, op and adj, factors of block diagonal
// matrices, errors, and the assembly of the Newton matrix.
package form

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/labrun-opt/labrun/core/internal/lmi"
	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
)

// Model is a problem in standard form, with its derivatives at one point.
type Model struct {
	Source *problem.Checked
	N      int
	// PenalizedBlocks is the number of blocks that are not strict. They come first.
	PenalizedBlocks int

	// The first derivatives where Differentiate was last called. Column i of the
	// Jacobian is the gradient of row i.
	Gradient []float64
	Jacobian linalg.Sparse

	blocks         []*block
	cones          cones
	rows           []row
	count          [3]int  // of the rows of each kind
	fixed          []int32 // variables whose bounds are equal; no step moves them
	objectiveScale float64 // f is this times the problem's objective
	scale          float64 // its magnitude, also once the objective is dropped
	one            float64 // the value of f that counts as 1 in errors
	violationScale float64
	differentiated bool
	memo           memo
	groups         []group
	blockEntries   int
	rates          BlockDiag
}

// origin says which kind of constraint of the problem a row comes from.
type origin uint8

const (
	fromVariable origin = iota
	fromConstraint
	fromBlock
)

// kind says how a constraint is enforced.
type kind uint8

const (
	penalized kind = iota
	strict
	equality
)

func inequality(b problem.Bound) kind {
	if b.Strict {
		return strict
	}
	return penalized
}

// row is the scalar constraint Sign·(value - Limit) <= 0, or = 0. The magnitude of
// Sign is its scale.
type row struct {
	problem.Side
	kind     kind
	origin   origin
	index    int     // of the variable, constraint or block
	place    int32   // the diagonal entry of a block
	constant float64 // of g, unless it comes from a constraint

	multiples []multiple // the other inequalities that make this one an equality

	// Its gradient, until the Jacobian takes it over.
	variables    []int32
	coefficients []float64
}

// block is the matrix constraint Sign·(A - Limit·I) ⪯ 0, on some rows of a problem's block.
type block struct {
	*lmi.Operator
	problem.Side
	// Tangent and the two matrices are workspace for any caller.
	Tangent     lmi.Sum
	Work, Work2 linalg.Matrix

	kind     kind
	group    int
	source   int
	members  []int32 // its rows in the problem's block
	constant []linalg.Entry
	// For a nonlinear block, the affine stack, and the place of each affine and each
	// nonlinear entry among the operator's values.
	linear                linalg.Stack
	linearAt, nonlinearAt []int32
	values                []float64
	// derivatives builds its A_i, which the operator holds only in a form of its own.
	derivatives func() linalg.Stack
}

// New returns the standard form of a problem. parts splits its blocks as in slot.Rewriting, and may be nil.
func New(source *problem.Checked, parts [][]int32) (*Model, error) {
	return NewWith(source, parts, Shortcuts{})
}

// NewWith is New with shortcuts, which it takes only if all constraints are affine and no bound is strict.
func NewWith(source *problem.Checked, parts [][]int32, shortcuts Shortcuts) (*Model, error) {
	if source.Class == problem.Nonlinear || source.HasStrictBounds() {
		shortcuts = Shortcuts{}
	}
	return newModel(source, source.Blocks, parts, shortcuts)
}

// WithoutBlocks returns the standard form of the objective, the bounds and the scalar constraints alone, which holds nothing dense.
func WithoutBlocks(source *problem.Checked) (*Model, error) {
	return newModel(source, nil, nil, Shortcuts{})
}

func newModel(source *problem.Checked, blocks []problem.Block, parts [][]int32, shortcuts Shortcuts) (*Model, error) {
	n := len(source.Start)
	m := &Model{
		Source: source, N: n, Gradient: make([]float64, n),
		objectiveScale: source.Sense(), scale: 1, one: 1, violationScale: source.ViolationScale(),
	}
	for i, bound := range source.X {
		if bound.IsEquality() {
			m.fixed = append(m.fixed, int32(i))
			continue
		}
		for side := range bound.Sides {
			m.rows = append(m.rows, row{
				Side: side, kind: inequality(bound), origin: fromVariable, index: i, constant: -side.Sign * side.Limit,
				variables: []int32{int32(i)}, coefficients: []float64{side.Sign},
			})
		}
	}
	for j, bound := range source.G {
		r := row{origin: fromConstraint, index: j, variables: source.Jacobian.Row[source.Jacobian.Ptr[j]:source.Jacobian.Ptr[j+1]]}
		if bound.IsEquality() {
			r.Side, r.kind = problem.Side{Sign: 1, Limit: bound.Lower}, equality
			m.rows = append(m.rows, r)
			continue
		}
		r.kind = inequality(bound)
		for r.Side = range bound.Sides {
			m.rows = append(m.rows, r)
		}
	}
	for k, block := range blocks {
		var part []int32
		if k < len(parts) {
			part = parts[k]
		}
		if err := m.addBlock(k, block, part, shortcuts.Cones); err != nil {
			return nil, fmt.Errorf("the parts of block %d: %w", k, err)
		}
	}
	if shortcuts.Pairs {
		if err := m.mergePairs(); err != nil {
			return nil, err
		}
	}
	m.arrangeRows()
	m.arrangeBlocks()
	return m, nil
}

// arrangeRows sorts the rows by kind, and gathers their gradients in the Jacobian.
func (m *Model) arrangeRows() {
	sorted, entries := make([]row, 0, len(m.rows)), 0
	for _, kind := range []kind{penalized, strict, equality} {
		for i := range m.rows {
			if m.rows[i].kind == kind {
				sorted, entries = append(sorted, m.rows[i]), entries+len(m.rows[i].variables)
			}
		}
	}
	m.rows = sorted
	j := linalg.Sparse{Rows: m.N, Ptr: make([]int32, 1, len(m.rows)+1), Row: slices.Grow([]int32(nil), entries), Val: slices.Grow([]float64(nil), entries)}
	for i, r := range m.rows {
		j.Row, j.Val = append(j.Row, r.variables...), append(j.Val, r.coefficients...)
		j.Ptr, j.Val = append(j.Ptr, int32(len(j.Row))), append(j.Val, make([]float64, len(j.Row)-len(j.Val))...)
		m.rows[i].variables, m.rows[i].coefficients = nil, nil
		m.count[r.kind]++
	}
	m.Jacobian = j
}

// arrangeBlocks puts the strict blocks last, and gives all their workspace.
func (m *Model) arrangeBlocks() {
	slices.SortStableFunc(m.blocks, func(a, b *block) int { return cmp.Compare(a.kind, b.kind) })
	for _, b := range m.blocks {
		if b.kind == penalized {
			m.PenalizedBlocks++
		}
	}
	m.formGroups()
}

// IsLinear reports whether all functions are affine.
func (m *Model) IsLinear() bool { return m.Source.Class == problem.Linear }

// IsAffine reports whether all constraints are.
func (m *Model) IsAffine() bool { return m.Source.Class != problem.Nonlinear }

// Blocks returns the number of matrix inequalities.
func (m *Model) Blocks() int { return len(m.blocks) }

// Penalized returns the number of scalar inequalities that are not strict. They come first.
func (m *Model) Penalized() int { return m.count[penalized] }

// Inequalities returns the number of scalar inequalities.
func (m *Model) Inequalities() int { return m.count[penalized] + m.count[strict] }

// Equalities returns the number of equalities. Their rows follow the inequalities.
func (m *Model) Equalities() int { return m.count[equality] }

// Order returns the order of all inequalities taken as one block diagonal matrix, in which a cone has order 2.
func (m *Model) Order() int {
	order := m.Inequalities() + 2*m.Cones()
	for _, b := range m.blocks {
		order += b.N
	}
	return order
}

// ZeroFixed clears the entries of the variables that their bounds fix.
func (m *Model) ZeroFixed(v []float64) {
	for _, i := range m.fixed {
		v[i] = 0
	}
}
