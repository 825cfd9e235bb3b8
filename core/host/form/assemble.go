package form

import (
	"math"

	"github.com/labrun-opt/labrun/core/linalg"
)

// Matrix assembles the lower triangle.
func (s Base) Matrix() (linalg.Sym, error) {
	if err := s.evaluate(); err != nil {
		return linalg.Sym{}, err
	}
	if s.plain == nil {
		s.plain = s.newLayout(false)
	}
	return s.assemble(s.plain), nil
}

// Bordered is Matrix with each dense inequality taken out of H: its term c·∇g·∇g'
// becomes a last row √c·∇g' with -1 on the diagonal. So do the long terms of cones.
func (s Base) Bordered() (linalg.Sym, error) {
	if err := s.evaluate(); err != nil {
		return linalg.Sym{}, err
	}
	if s.bordered == nil {
		if s.bordered = s.newLayout(true); s.bordered.order() == s.Order() {
			s.plain = s.bordered
		}
	}
	return s.assemble(s.bordered), nil
}

// newLayout borders the dense terms if it is asked to, unless the matrix is dense even so.
func (s *System) newLayout(bordered bool) *layout {
	shape := s.shape(bordered)
	switch l := shape.sparseLayout(); {
	case l != nil:
		return l
	case shape.order() > s.Order():
		return s.newLayout(false)
	default:
		return shape.denseLayout()
	}
}

func (s *System) assemble(l *layout) linalg.Sym {
	if !l.assembled {
		s.assembleUndamped(l)
		l.assembled, l.undamped = true, l.undamped[:0]
	}
	for i, weight := range s.damping {
		if i == len(l.undamped) {
			l.undamped = append(l.undamped, *l.diagonal(i))
		}
		*l.diagonal(i) = l.undamped[i] + weight
	}
	return l.matrix
}

func (s *System) assembleUndamped(l *layout) {
	m := s.model
	l.reset(s.lagrangian)
	for _, i := range s.vacant {
		*l.diagonal(int(i)) = 1
	}
	for i, weight := range s.Scalar {
		_, coefficients := m.Jacobian.Column(i)
		for k := range l.cliques[i] {
			l.addRow(i, k, weight*coefficients[k], coefficients[:k+1])
		}
	}
	s.assembleBlocks(l)
	l.cones.assemble(l)
	for k, i := range l.borders {
		if _, coefficients := m.Jacobian.Column(i); i >= m.Inequalities() {
			l.setBorder(k, 1, coefficients, -s.Relaxation)
		} else {
			l.setBorder(k, math.Sqrt(s.Scalar[i]), coefficients, -1)
		}
	}
	l.isolate(m.fixed)
}

func (s *System) assembleBlocks(l *layout) {
	m := s.model
	assemble := func(k int, add func(row int, values []float64)) {
		for r, t := range s.T[k] {
			m.blocks[k].Assemble(t.Matrix(), s.S[k][r].Matrix(), add)
		}
	}
	if len(m.groups) == 1 || l.matrix.IsDense() {
		for k := range m.blocks {
			assemble(k, func(row int, values []float64) { l.addRow(m.Inequalities()+k, row, 1, values) })
		}
		return
	}
	// Blocks overlap in the matrix, so threads sum each apart, and one adds them up in order.
	places := l.cliqueAt[m.Inequalities():]
	if s.triangles == nil {
		s.triangles = make([][]float64, len(places))
	}
	m.eachBlock(func(k int, _ *block) {
		s.triangles[k] = append(s.triangles[k][:0], make([]float64, len(places[k]))...)
		assemble(k, func(row int, values []float64) { linalg.Axpy(1, values, s.triangles[k][row*(row+1)/2:]) })
	})
	for k, triangle := range s.triangles {
		for e, at := range places[k] {
			l.matrix.Val[at] += triangle[e]
		}
	}
}
