package matfile

import (
	"cmp"
	"slices"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/internal/limits"
	"github.com/labrun-opt/labrun/problems/internal/triangles"
)

// mostFilled is the most entries that a sparse array may have when it is asked for as a dense one.
const mostFilled = 1 << 25

// workPerEntry is the time to decode a number, in the unit of limits.Spend.
const workPerEntry = 300

func (a *Array) checkNumeric(want string) error {
	switch {
	case a.class != classSparse && !a.isDense() || a.hasPages:
		return a.mismatch(want)
	case a.flags&flagComplex != 0:
		return a.Errorf("complex data are not supported; save real(X) if the imaginary parts are zero, " +
			"and otherwise state the problem in real numbers, with [real(X) -imag(X); imag(X) real(X)] for a Hermitian X")
	}
	return nil
}

// entries yields what is stored, column by column.
func (a *Array) entries(yield func(linalg.Entry) bool) {
	if a.IsEmpty() {
		return
	}
	for j := range a.cols {
		first, end := j*a.rows, (j+1)*a.rows
		if a.class == classSparse {
			first, end = a.offsets.index(j), a.offsets.index(j+1)
		}
		for k := first; k < end; k++ {
			limits.Spend(workPerEntry)
			i := k - first
			if a.class == classSparse {
				i = a.rowIndices.index(k)
			}
			if !yield(linalg.Entry{Row: int32(i), Col: int32(j), Val: a.values.at(k)}) {
				return
			}
		}
	}
}

// Matrix returns real numbers of any storage type, sparse or not, as a dense matrix.
// They may be infinite or NaN.
func (a *Array) Matrix() (linalg.Matrix, error) {
	if err := a.checkNumeric("a matrix"); err != nil {
		return linalg.Matrix{}, err
	}
	if a.class == classSparse && a.Len() > mostFilled {
		return linalg.Matrix{}, a.Errorf("a %s sparse matrix is too large to be used as a dense one", a.shape())
	}
	m := linalg.NewMatrix(a.rows, a.cols)
	for e := range a.entries {
		m.Row(int(e.Row))[e.Col] += e.Val
	}
	return m, nil
}

// Vector is Matrix for one row or one column. An empty array gives no values.
func (a *Array) Vector() ([]float64, error) {
	if err := a.checkNumeric("a vector"); err != nil {
		return nil, err
	}
	if min(a.rows, a.cols) > 1 {
		return nil, a.mismatch("a vector")
	}
	m, err := a.Matrix()
	return m.Data, err
}

// Scalar is Matrix for one number.
func (a *Array) Scalar() (float64, error) {
	if err := a.checkNumeric("a number"); err != nil {
		return 0, err
	}
	if a.Len() != 1 {
		return 0, a.mismatch("a number")
	}
	m, err := a.Matrix()
	if err != nil {
		return 0, err
	}
	return m.Data[0], nil
}

// Sparse is Matrix with only the entries that are not zero.
func (a *Array) Sparse() (linalg.Sparse, error) {
	if err := a.checkNumeric("a matrix"); err != nil {
		return linalg.Sparse{}, err
	}
	if a.rows == 0 && a.cols > mostFilled {
		return linalg.Sparse{}, a.Errorf("an empty matrix claims %d columns", a.cols)
	}
	s := linalg.Sparse{Rows: a.rows, Ptr: make([]int32, a.cols+1)}
	count := a.mostNonzeros()
	limits.Take(12*count, "a matrix of the file")
	s.Row, s.Val = make([]int32, 0, count), make([]float64, 0, count)
	for e := range a.entries {
		if e.Val != 0 {
			s.Row, s.Val = append(s.Row, e.Row), append(s.Val, e.Val)
			s.Ptr[e.Col+1]++
		}
	}
	for j := range a.cols {
		s.Ptr[j+1] += s.Ptr[j]
		rows, values := s.Column(j)
		sortColumn(rows, values)
		for k := 1; k < len(rows); k++ {
			if rows[k] == rows[k-1] {
				return linalg.Sparse{}, a.Errorf("entry (%d, %d) is stored twice", rows[k]+1, j+1)
			}
		}
	}
	return s, nil
}

func (a *Array) mostNonzeros() (count int) {
	if a.class == classSparse {
		return a.offsets.index(a.cols)
	}
	for e := range a.entries {
		if e.Val != 0 {
			count++
		}
	}
	return count
}

// FiniteSparse is Sparse, and refuses infinities and NaN.
func (a *Array) FiniteSparse() (linalg.Sparse, error) {
	s, err := a.Sparse()
	for j := range s.Cols() {
		rows, values := s.Column(j)
		for k, v := range values {
			if !linalg.Finite(v) {
				return s, a.Errorf("entry (%d, %d) is %g", rows[k]+1, j+1, v)
			}
		}
	}
	return s, err
}

// Nonzeros is FiniteSparse as a list, column by column.
func (a *Array) Nonzeros() ([]linalg.Entry, error) {
	s, err := a.FiniteSparse()
	limits.Take(16*len(s.Val), "a matrix of the file")
	entries := slices.Grow([]linalg.Entry(nil), len(s.Val))
	for j := range s.Cols() {
		rows, values := s.Column(j)
		for k, i := range rows {
			entries = append(entries, linalg.Entry{Row: i, Col: int32(j), Val: values[k]})
		}
	}
	return entries, err
}

// Symmetric returns a finite matrix whose triangles agree up to rounding.
func (a *Array) Symmetric() (linalg.Sym, error) {
	entries, err := a.Nonzeros()
	if err != nil {
		return linalg.Sym{}, err
	}
	s, err := triangles.Merge(a.rows, a.cols, entries)
	if err != nil {
		return s, a.Errorf("%w", err)
	}
	return s, nil
}

// sortColumn serves writers other than MATLAB, which may store a column's rows in any order.
func sortColumn(rows []int32, values []float64) {
	if slices.IsSorted(rows) {
		return
	}
	entries := make([]linalg.Entry, len(rows))
	for k := range rows {
		entries[k] = linalg.Entry{Row: rows[k], Val: values[k]}
	}
	slices.SortFunc(entries, func(a, b linalg.Entry) int { return cmp.Compare(a.Row, b.Row) })
	for k, e := range entries {
		rows[k], values[k] = e.Row, e.Val
	}
}
