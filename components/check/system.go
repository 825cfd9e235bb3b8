package check

import (
	"errors"
	"fmt"
	"slices"

	"github.com/labrun-opt/labrun/core/linalg"
)

// system is the core.System whole + border·border'.
type system struct {
	whole  linalg.Sym // dense
	sparse bool       // it is handed out as sparse
	border []float64

	lent, copies []linalg.Sym
}

// system returns a dense one whose H has eigenvalues from least to 4.
func (p *probe) system(least float64, equalities int) *system {
	k := linalg.NewSym(variables + equalities)
	linalg.CopyLower(p.symmetric(variables, least, 4).Matrix(), k.Matrix().Slice(0, variables, 0, variables))
	for i := variables; i < k.N; i++ {
		copy(k.Matrix().Row(i), p.vector(variables))
	}
	linalg.MirrorLower(k.Matrix())
	return &system{whole: k}
}

// sparseSystem returns a positive definite one with two bands.
func (p *probe) sparseSystem() *system {
	k := scaledIdentity(variables, 4.5)
	for i := range variables {
		for _, j := range []int{i - 1, i - 3} {
			if j >= 0 {
				k.Val[i*variables+j] = p.vector(1)[0]
			}
		}
	}
	linalg.MirrorLower(k.Matrix())
	return &system{whole: k, sparse: true}
}

func (s *system) sum() linalg.Sym {
	sum := s.whole.Clone()
	for i, r := range s.border {
		linalg.Axpy(r, s.border, sum.Matrix().Row(i))
	}
	return sum
}

// lend returns the lower triangle of k. If that is dense, the rest is wrong on purpose.
func (s *system) lend(k linalg.Sym) (linalg.Sym, error) {
	if s.sparse {
		k = linalg.SparseSym(k.N, slices.DeleteFunc(slices.Collect(k.Entries), func(e linalg.Entry) bool { return e.Val == 0 }))
	}
	for i := 0; !s.sparse && i < k.N; i++ {
		clear(k.Matrix().Row(i)[i+1:])
	}
	s.lent, s.copies = append(s.lent, k), append(s.copies, k.Clone())
	return k, nil
}

func (s *system) unchanged() error {
	for i, k := range s.lent {
		if !slices.Equal(k.Val, s.copies[i].Val) {
			return errors.New("the component wrote to the matrix of the system, which is read-only")
		}
	}
	return nil
}

func (s *system) Matrix() (linalg.Sym, error) { return s.lend(s.sum()) }

func (s *system) Bordered() (linalg.Sym, error) {
	if s.border == nil {
		return s.Matrix()
	}
	n := s.whole.N
	k := scaledIdentity(n+1, -1)
	linalg.CopyLower(s.whole.Matrix(), k.Matrix().Slice(0, n, 0, n))
	copy(k.Matrix().Row(n), s.border)
	linalg.MirrorLower(k.Matrix())
	return s.lend(k)
}

func (s *system) Diagonal() ([]float64, error) {
	sum := s.sum()
	diagonal := make([]float64, sum.N)
	for i := range diagonal {
		diagonal[i] = sum.At(i, i)
	}
	return diagonal, nil
}

func (s *system) Apply(v []float64) ([]float64, error) {
	if len(v) != s.whole.N {
		return nil, fmt.Errorf("the vector given to Apply has length %d, not %d", len(v), s.whole.N)
	}
	image := make([]float64, len(v))
	s.sum().AddProduct(v, image)
	return image, nil
}
