// Package sedumi reads conic problems in SeDuMi's form from MAT files, as
// docs/formats.md describes.
package sedumi

import (
	"slices"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/internal/limits"
	"github.com/labrun-opt/labrun/problems/matfile"
)

// Sizes that a file merely claims may exceed what its entries account for by this much.
const mostUnbacked = 1_000_000

// Holds reports whether a file has a struct K and a matrix A or At.
func Holds(file *matfile.Array) bool {
	return file.Field("K").IsStruct() && (file.Field("A") != nil || file.Field("At") != nil)
}

// Read returns the dual of the file's problem: minimise -b'y subject to c - A'y in the
// dual cone of K. Its optimum is the negative of SeDuMi's.
//
// K.f gives scalar equalities, K.l one diagonal block, and each cone of K.q, K.r and K.s a
// block, in that order. With no equalities, the result is a *problem.SDP.
func Read(file *matfile.Array) (problem.Problem, error) {
	if !Holds(file) {
		return nil, file.Errorf("want a matrix A or At, the vectors b and c, and a struct K")
	}
	cones, err := readCones(file.Field("K"))
	if err != nil {
		return nil, err
	}
	at, err := readConstraints(file, cones.components())
	if err != nil {
		return nil, err
	}
	b, err := readVector(file, "b", at.Cols())
	if err != nil {
		return nil, err
	}
	costs := "c"
	if file.Field("c") == nil && file.Field("C") != nil {
		costs = "C" // as YALMIP exports them
	}
	c, err := readVector(file, costs, at.Rows)
	if err != nil {
		return nil, err
	}
	if err := cones.checkSize(at, c); err != nil {
		return nil, file.Field("K").Errorf("%w", err)
	}
	return assemble(cones, at, b, c), nil
}

// readConstraints returns A' with a row for each of the n components of the cone.
func readConstraints(file *matfile.Array, n int) (linalg.Sparse, error) {
	a, at := file.Field("A"), file.Field("At")
	switch {
	case a.IsEmpty() && at.IsEmpty() && n == 0:
		return linalg.Sparse{}, file.Errorf("A and K are both empty, so there is no problem")
	case a.IsEmpty() && at.IsEmpty() && !isBlank(file.Field("b")):
		return linalg.Sparse{}, file.Field("b").Errorf("it has values, but A is empty")
	case a.IsEmpty() && at.IsEmpty(): // a problem needs a variable, so it gets the equation 0 = 0
		return linalg.Sparse{Rows: n, Ptr: []int32{0, 0}}, nil
	case at.IsEmpty():
		return readOriented(a, n)
	case a.IsEmpty():
		return readOriented(at, n)
	}
	first, err := readOriented(at, n)
	if err != nil {
		return first, err
	}
	second, err := readOriented(a, n)
	if err != nil {
		return second, err
	}
	if second.Cols() == n && !equal(first, second) {
		second = transposed(second)
	}
	if !equal(first, second) {
		return first, file.Errorf("it has both A and At, and they differ; keep one")
	}
	return first, nil
}

// readOriented goes by the shape, whatever the name. As in SeDuMi, a square matrix is A'.
func readOriented(a *matfile.Array, n int) (linalg.Sparse, error) {
	s, err := a.FiniteSparse()
	switch rows, cols := a.Size(); {
	case err != nil:
		return s, err
	case rows == n:
		return s, nil
	case cols != n:
		return s, a.Errorf("it is %d×%d, but the sizes in K add up to %d components", rows, cols, n)
	case rows > mostUnbacked+len(s.Val):
		return s, a.Errorf("it claims %d rows for only %d entries", rows, len(s.Val))
	}
	return transposed(s), nil
}

// readVector returns one sparse column. The number 0 and [] stand for a vector of zeros,
// and a square matrix for its columns, one below the other.
func readVector(file *matfile.Array, name string, length int) (linalg.Sparse, error) {
	a := file.Field(name)
	if a == nil {
		return linalg.Sparse{}, file.Errorf("the variable %s is missing", name)
	}
	s, err := a.FiniteSparse()
	switch rows, cols := a.Size(); {
	case err != nil:
		return s, err
	case a.Len() <= 1 && len(s.Val) == 0:
		return linalg.Sparse{Rows: length, Ptr: []int32{0, 0}}, nil
	case rows == length && cols == 1:
		return s, nil
	case rows == 1 && cols == length:
		return transposed(s), nil
	case rows == cols && a.Len() == length:
		return stacked(s), nil
	default:
		return s, a.Errorf("it is %d×%d, but A and K call for a vector of %d values", rows, cols, length)
	}
}

// stacked reuses the memory of s.
func stacked(s linalg.Sparse) linalg.Sparse {
	for j := range s.Cols() {
		rows, _ := s.Column(j)
		for k := range rows {
			rows[k] += int32(j * s.Rows)
		}
	}
	return linalg.Sparse{Rows: s.Rows * s.Cols(), Ptr: []int32{0, int32(len(s.Row))}, Row: s.Row, Val: s.Val}
}

func equal(a, b linalg.Sparse) bool {
	return a.Rows == b.Rows && slices.Equal(a.Ptr, b.Ptr) && slices.Equal(a.Row, b.Row) && slices.Equal(a.Val, b.Val)
}

func transposed(s linalg.Sparse) linalg.Sparse { return leadingRows(s, s.Rows) }

// leadingRows returns the first rows of s as columns.
func leadingRows(s linalg.Sparse, count int) linalg.Sparse {
	t := linalg.Sparse{Rows: s.Cols(), Ptr: make([]int32, count+1)}
	for _, i := range s.Row {
		if int(i) < count {
			t.Ptr[i+1]++
		}
	}
	for i := range count {
		t.Ptr[i+1] += t.Ptr[i]
	}
	limits.Take(12*int(t.Ptr[count]), "the transpose of A")
	t.Row, t.Val = make([]int32, t.Ptr[count]), make([]float64, t.Ptr[count])
	next := slices.Clone(t.Ptr)
	for j := range s.Cols() {
		rows, values := s.Column(j)
		limits.Spend(500 * len(rows))
		for k, i := range rows {
			if int(i) < count {
				t.Row[next[i]], t.Val[next[i]] = int32(j), values[k]
				next[i]++
			}
		}
	}
	return t
}
