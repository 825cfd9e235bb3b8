package form

import (
	"slices"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/core/slot"
)

// Hessian returns that of the Lagrangian at x with the multipliers w, as the system's model of it has it.
func (s *System) Hessian(x []float64, w BlockDiag) (slot.Hessian, error) {
	if s.evaluated = false; s.hessian == nil {
		return slot.Hessian{}, nil
	}
	s.model.memo.begin()
	return s.hessian.Curvature(lagrangian{s, x, s.model.weights(w)}, x, *s.progress)
}

// evaluate asks for the Hessian of the Lagrangian, once for each Curvature.
func (s *System) evaluate() error {
	if s.evaluated || s.hessian == nil {
		return nil
	}
	h, err := s.Hessian(s.X, s.Multipliers)
	if err != nil {
		return err
	}
	if old := s.lagrangian; old.N != h.Matrix.N || !slices.Equal(old.Ptr, h.Matrix.Ptr) || !slices.Equal(old.Row, h.Matrix.Row) {
		s.lagrangian = linalg.Sym{N: h.Matrix.N, Ptr: slices.Clone(h.Matrix.Ptr), Row: slices.Clone(h.Matrix.Row)}
		s.plain, s.bordered, s.filled, s.sparse = nil, nil, nil, nil
	}
	if s.lagrangian.Val, s.evaluated = h.Matrix.Val, true; s.Flat {
		s.lagrangian.Val, h = make([]float64, len(h.Matrix.Val)), slot.Hessian{}
	}
	s.lowRank = s.model.newLowRank(h)
	return nil
}

// lagrangian is the slot.Lagrangian of one call.
type lagrangian struct {
	system  *System
	x       []float64
	weights problem.Weights
}

func (l lagrangian) Exact() (h linalg.Sym, err error) {
	source := l.system.model.Source
	h = source.Structure.Hessian
	h.Val, err = source.Hessian(l.x, l.weights)
	return h, err
}

func (l lagrangian) Gradient(x []float64) ([]float64, error) {
	m := l.system.model
	if err := m.CheckLength("the point", x); err != nil {
		return nil, err
	}
	gradients, err := m.memo.gradients(m.Source, x)
	if err != nil {
		return nil, err
	}
	sum, jacobian := make([]float64, m.N), m.Source.Jacobian
	linalg.Axpy(l.weights.F, gradients.F, sum)
	jacobian.Val = gradients.G
	jacobian.AddProduct(l.weights.G, sum)
	for k, b := range m.Source.Blocks {
		if w := l.weights.Blocks[k]; w.N > 0 {
			b.Nonlinear.Val = gradients.Blocks[k]
			for i, e := range b.Nonlinear.Entries {
				sum[i] += e.Multiplicity() * e.Val * w.At(int(e.Row), int(e.Col))
			}
		}
	}
	m.ZeroFixed(sum)
	return sum, nil
}

// weights gathers the multipliers of the problem's nonlinear functions.
func (m *Model) weights(w BlockDiag) problem.Weights {
	weights := problem.Weights{F: m.objectiveScale, G: zeros(len(m.Source.G)), Blocks: make([]linalg.Sym, len(m.Source.Blocks))}
	for i, r := range m.rows {
		if r.origin == fromConstraint {
			weights.G[r.index] += r.Sign * *w.at(i)
		}
	}
	for k, b := range m.blocks {
		if !b.isAffine() {
			if weights.Blocks[b.source].N == 0 {
				weights.Blocks[b.source] = linalg.NewSym(b.N)
			}
			linalg.Axpy(b.Sign, w.Matrix[k].Val, weights.Blocks[b.source].Val)
		}
	}
	return weights
}
