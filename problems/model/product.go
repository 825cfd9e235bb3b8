package model

import (
	"cmp"
	"slices"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/problems/expr"
	"github.com/labrun-opt/labrun/problems/internal/matdiff"
)

// deferred is the product left·right, or the inverse of left if right is nil. Its use
// decides how much of it is computed: trace(A·B) needs no product, and A⁻¹·B no inverse.
type deferred struct {
	left, right *Expr
	terms       int  // a bound on the entries
	solved      bool // the inverse has already been replaced by a solve
}

func (a *Expr) force() {
	d := a.deferred
	if d == nil {
		return
	}
	var result *Expr
	if d.right == nil {
		result = d.left.Solve(Eye(d.left.matrix.Rows))
	} else {
		result = multiply(d.left, d.right)
	}
	if a.deferred, a.err = nil, result.err; a.err == nil {
		a.matrix, a.model = result.matrix, result.model
	}
}

// inverted returns X if a is X⁻¹ and this is its first use. An inverse that is used again
// is formed, so that all further uses share one factorisation.
func (a *Expr) inverted() *Expr {
	if d := a.deferred; d != nil && d.right == nil && !d.solved {
		d.solved = true
		return d.left
	}
	return nil
}

// Mul returns the matrix product, or a multiple if either is a scalar.
func (a *Expr) Mul(b *Expr) *Expr {
	if _, err := join(a, b); err != nil {
		return failure(err)
	}
	if a.isScalar() || b.isScalar() {
		return a.MulElem(b)
	}
	if a.matrix.Cols != b.matrix.Rows {
		return mismatch(`"*"`, a, b)
	}
	if a.IsComplex() || b.IsComplex() {
		return bilinear((*Expr).Mul, a, b)
	}
	if x := a.inverted(); x != nil {
		return x.Solve(b)
	}
	if x := b.inverted(); x != nil {
		return a.Div(x)
	}
	return build(func(g builder) *Expr {
		if g.model == nil || a.matrix.Rows != b.matrix.Cols || a.matrix.Rows == 1 {
			return multiply(a, b)
		}
		return &Expr{matrix: matdiff.Matrix{Rows: a.matrix.Rows, Cols: b.matrix.Cols}, model: g.model, deferred: &deferred{left: a, right: b, terms: countTerms(a, b)}}
	}, a, b)
}

// multiply keeps a dense product whole, unless it is affine: then its terms are the
// coefficients that a solver needs.
func multiply(a, b *Expr) *Expr {
	return build(func(g builder) *Expr {
		if 8*a.Stored() < b.matrix.Rows { // as in A(i, :)*x, which must not cost the length of x
			used := a.usedColumns()
			a, b = a.Slice(nil, used), b.Slice(used, nil)
		}
		terms, rows, cols := countTerms(a, b), a.matrix.Rows, b.matrix.Cols
		// The kernel does about eight terms in the time that a sparse loop does one.
		isDense := terms > a.Stored()+b.Stored()+rows*cols && 8*float64(terms) > float64(a.positions())*float64(cols)
		switch degree := g.MatrixDegree(a.matrix) + g.MatrixDegree(b.matrix); {
		case isDense && degree == expr.Constant:
			return multiplyConstants(a, b)
		case isDense && degree > expr.Affine:
			return g.operate(matdiff.Product, a, b)
		}
		// No entry has more terms than a has columns.
		if err := cmp.Or(checkSize(rows, cols, terms/max(1, a.matrix.Cols)), g.Reserve(terms)); err != nil {
			return failure(err)
		}
		if terms < rows {
			return g.expandFew(a, b)
		}
		return g.expand(a, b)
	}, a, b)
}

func countTerms(a, b *Expr) (terms int) {
	for _, e := range b.matrix.Entries {
		terms += len(a.column(e.Row))
	}
	return terms
}

func (a *Expr) usedColumns() []int {
	used := make([]int, a.Stored())
	for k, e := range a.matrix.Entries {
		used[k] = int(e.Col)
	}
	return slices.Compact(used)
}

func multiplyConstants(a, b *Expr) *Expr {
	rows, cols := a.matrix.Rows, b.matrix.Cols
	if err := checkSize(rows, cols, rows*cols); err != nil {
		return failure(err)
	}
	product := linalg.NewMatrix(rows, cols)
	linalg.Gemm(1, a.matrix.Constants(), linalg.Plain, b.matrix.Constants(), linalg.Plain, 0, product)
	return Constant(product)
}

// expand writes each entry of a·b as a sum.
func (g builder) expand(a, b *Expr) *Expr {
	var entries []entry
	var rows []int32
	terms := make([][]expr.Expr, a.matrix.Rows)
	for k, right := range b.matrix.Entries {
		for _, left := range a.column(right.Row) {
			if len(terms[left.Row]) == 0 {
				rows = append(rows, left.Row)
			}
			terms[left.Row] = append(terms[left.Row], g.times(left.Expr, right.Expr))
		}
		if k+1 < b.Stored() && b.matrix.Entries[k+1].Col == right.Col {
			continue
		}
		slices.Sort(rows)
		for _, i := range rows {
			entries, terms[i] = append(entries, entry{Row: i, Col: right.Col, Expr: g.Sum(terms[i]...)}), terms[i][:0]
		}
		if rows = rows[:0]; len(entries) > MaxEntries || g.Reserve(0) != nil {
			break
		}
	}
	return g.finish(a.matrix.Rows, b.matrix.Cols, entries)
}

// expandFew is expand at a cost that does not grow with the number of rows.
func (g builder) expandFew(a, b *Expr) *Expr {
	var terms []entry
	for _, right := range b.matrix.Entries {
		for _, left := range a.column(right.Row) {
			terms = append(terms, entry{Row: left.Row, Col: right.Col, Expr: g.times(left.Expr, right.Expr)})
		}
	}
	return g.collect(a.matrix.Rows, b.matrix.Cols, terms)
}

func (g builder) operate(kind matdiff.Kind, a, b *Expr) *Expr {
	y, err := g.Operate(kind, a.matrix, b.matrix)
	if err != nil {
		return failure(err)
	}
	g.depth = y.Depth
	return g.finish(y.Rows, y.Cols, y.Entries)
}

// Kron returns the Kronecker product.
func Kron(a, b *Expr) *Expr {
	if a.IsComplex() || b.IsComplex() {
		return bilinear(Kron, a, b)
	}
	return build(func(g builder) *Expr {
		height, width := b.Size()
		rows, cols := a.matrix.Rows*height, a.matrix.Cols*width
		if err := checkSize(rows, cols, a.Stored()*b.Stored()); err != nil {
			return failure(err)
		}
		entries := make([]entry, 0, a.Stored()*b.Stored())
		for _, x := range a.matrix.Entries {
			for _, y := range b.matrix.Entries {
				entries = append(entries, entry{Row: x.Row*int32(height) + y.Row, Col: x.Col*int32(width) + y.Col, Expr: g.times(x.Expr, y.Expr)})
			}
		}
		return g.collect(rows, cols, entries)
	}, a, b)
}
