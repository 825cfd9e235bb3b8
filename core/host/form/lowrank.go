package form

import (
	"slices"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/slot"
)

// LowRank is Σ Signs_k·u_k·u_k' over the Vectors u_k, which have an entry for each row of the
// Newton matrix. It never changes.
type LowRank struct {
	Vectors [][]float64
	Signs   []float64
}

func (m *Model) newLowRank(h slot.Hessian) (terms LowRank) {
	for _, given := range slices.Concat(h.Plus, h.Minus) {
		u := make([]float64, m.N+m.Equalities())
		copy(u, given)
		m.ZeroFixed(u)
		terms.Vectors = append(terms.Vectors, u)
	}
	terms.Signs = slices.Concat(slices.Repeat([]float64{1}, len(h.Plus)), slices.Repeat([]float64{-1}, len(h.Minus)))
	return terms
}

// Base is a Newton matrix without the terms of low rank in the Hessian of its Lagrangian.
type Base struct{ *System }

// Up to this order, a dense factorisation costs no more than a sparse solve for each of a dozen terms.
const smallOrder = 100

// TermsApart returns the terms of low rank if they would fill a large sparse matrix, and otherwise none.
func (s *System) TermsApart() (LowRank, error) {
	if err := s.evaluate(); err != nil || len(s.lowRank.Signs) == 0 || s.Order() <= smallOrder {
		return LowRank{}, err
	}
	if s.sparse == nil {
		_, sparse := s.shape(true).pattern()
		s.sparse = &sparse
	}
	if !*s.sparse {
		return LowRank{}, nil
	}
	return s.lowRank, nil
}

// Matrix assembles the lower triangle. Terms of low rank make it dense.
func (s *System) Matrix() (linalg.Sym, error) { return s.withTerms(Base.Matrix) }

// Bordered is that of the Base, or else Matrix: no border keeps terms of low rank from filling it.
func (s *System) Bordered() (linalg.Sym, error) { return s.withTerms(Base.Bordered) }

func (s *System) withTerms(without func(Base) (linalg.Sym, error)) (linalg.Sym, error) {
	if err := s.evaluate(); err != nil {
		return linalg.Sym{}, err
	}
	if len(s.lowRank.Signs) == 0 {
		return without(Base{s})
	}
	if s.filled == nil && s.plain != nil && s.plain.matrix.IsDense() { // one dense matrix is enough
		s.filled, s.plain, s.bordered = s.plain, nil, nil
		s.filled.assembled = false
	}
	if s.filled == nil {
		s.filled = s.shape(false).denseLayout()
	}
	if !s.filled.assembled {
		h := s.assemble(s.filled).Matrix()
		for i := range s.model.N {
			for k, u := range s.lowRank.Vectors {
				linalg.Axpy(s.lowRank.Signs[k]*u[i], u[:i+1], h.Row(i)[:i+1])
			}
		}
	}
	return s.filled.matrix, nil
}

// Diagonal is that of the Base, with the terms of low rank.
func (s *System) Diagonal() ([]float64, error) {
	diagonal, err := Base{s}.Diagonal()
	for k, u := range s.lowRank.Vectors {
		for i := range diagonal {
			diagonal[i] += s.lowRank.Signs[k] * u[i] * u[i]
		}
	}
	return diagonal, err
}

// Apply is that of the Base, with the terms of low rank.
func (s *System) Apply(v []float64) ([]float64, error) {
	product, err := Base{s}.Apply(v)
	if err != nil {
		return nil, err
	}
	for k, u := range s.lowRank.Vectors {
		linalg.Axpy(s.lowRank.Signs[k]*linalg.Dot(u, v), u, product)
	}
	return product, nil
}
