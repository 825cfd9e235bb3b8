package model

import (
	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
)

// Curvature defines a Newton matrix:
//
//	∇²L(x, Multipliers) + Σ Scalar_i ∇g_i ∇g_i' + [Σ_r trace(T_kr A_i S_kr A_j)]
type Curvature struct {
	X           []float64
	Multipliers BlockDiag
	Scalar      []float64
	T, S        [][]linalg.Sym // by block
}

// System offers a Newton matrix assembled, as a diagonal, or as an operator, and
// computes each only on demand.
type System struct {
	model *Model
	Curvature

	lagrangian linalg.Sym // the problem's own second derivatives
	layout     *layout
	assembled  bool
	vacant     []int32 // variables on which no function but the objective depends
	diagonal   []float64
	product    []float64
}

// NewSystem returns a system that is yet to be Set.
func (m *Model) NewSystem() *System {
	s := &System{model: m, diagonal: make([]float64, m.N), product: make([]float64, m.N)}
	if m.Source.Class != problem.Linear {
		s.lagrangian = m.Source.Structure.Hessian
	}
	used := make([]bool, m.N)
	for _, clique := range m.cliques() {
		for _, i := range clique {
			used[i] = true
		}
	}
	for i := range int32(m.N) {
		if !used[i] && s.lagrangian.N == 0 {
			s.vacant = append(s.vacant, i)
		}
	}
	return s
}

// Set defines the matrix, with the model's current first derivatives.
func (s *System) Set(c Curvature) (err error) {
	s.Curvature, s.assembled = c, false
	if s.lagrangian.N > 0 {
		s.lagrangian.Val, err = s.model.Source.Hessian(c.X, s.model.weights(c.Multipliers))
	}
	return err
}

// weights gathers the multipliers of the problem's nonlinear functions.
func (m *Model) weights(w BlockDiag) problem.Weights {
	weights := problem.Weights{F: m.objectiveScale, G: zeros(len(m.Source.G)), Blocks: make([]linalg.Sym, len(m.Source.Blocks))}
	for i, r := range m.rows {
		if r.origin == fromConstraint {
			weights.G[r.index] += r.Sign * w.Scalar[i]
		}
	}
	for k, b := range m.Blocks {
		if !b.isAffine() {
			if weights.Blocks[b.source].N == 0 {
				weights.Blocks[b.source] = linalg.NewSym(b.N)
			}
			linalg.Axpy(b.Sign, w.Matrix[k].Val, weights.Blocks[b.source].Val)
		}
	}
	return weights
}

// Matrix assembles the lower triangle.
func (s *System) Matrix() (linalg.Sym, error) {
	if s.layout == nil {
		var err error
		if s.layout, err = newLayout(s.model.N, s.model.cliques(), s.lagrangian); err != nil {
			return linalg.Sym{}, err
		}
	}
	if !s.assembled {
		s.assemble()
		s.assembled = true
	}
	return s.layout.matrix, nil
}

func (s *System) assemble() {
	m, l := s.model, s.layout
	l.reset(s.lagrangian)
	for _, i := range s.vacant {
		l.addDiagonal(i, 1)
	}
	for i, weight := range s.Scalar {
		_, coefficients := m.Jacobian.Column(i)
		for k, v := range coefficients {
			l.addRow(i, k, weight*v, coefficients[:k+1])
		}
	}
	for k, b := range m.Blocks {
		for r, t := range s.T[k] {
			b.Assemble(t.Matrix(), s.S[k][r].Matrix(), func(row int, values []float64) {
				l.addRow(m.Inequalities()+k, row, 1, values)
			})
		}
	}
}

// cliques lists the variables of each scalar inequality, and then of each block.
func (m *Model) cliques() [][]int32 {
	cliques := make([][]int32, 0, m.Inequalities()+len(m.Blocks))
	for i := range m.Inequalities() {
		variables, _ := m.Jacobian.Column(i)
		cliques = append(cliques, variables)
	}
	for _, b := range m.Blocks {
		cliques = append(cliques, b.Vars)
	}
	return cliques
}

// Diagonal returns the diagonal without assembling the matrix.
func (s *System) Diagonal() ([]float64, error) {
	m, diagonal := s.model, s.diagonal
	clear(diagonal)
	for i := range s.lagrangian.N {
		diagonal[i] = s.lagrangian.At(i, i)
	}
	for _, i := range s.vacant {
		diagonal[i] = 1
	}
	for i, weight := range s.Scalar {
		variables, coefficients := m.Jacobian.Column(i)
		for k, variable := range variables {
			diagonal[variable] += weight * coefficients[k] * coefficients[k]
		}
	}
	for k, b := range m.Blocks {
		for r, t := range s.T[k] {
			b.AddDiagonal(t.Matrix(), s.S[k][r].Matrix(), diagonal)
		}
	}
	return diagonal, nil
}

// Apply returns the matrix times v without assembling it.
func (s *System) Apply(v []float64) ([]float64, error) {
	m, product := s.model, s.product
	clear(product)
	s.lagrangian.AddProduct(v, product)
	for _, i := range s.vacant {
		product[i] = v[i]
	}
	for i, weight := range s.Scalar {
		m.addGradient(i, weight*m.Rate(i, v), product)
	}
	for k, b := range m.Blocks {
		b.Tangent.Set(1, v, 0)
		for r, t := range s.T[k] {
			b.Tangent.Mul(t.Matrix(), b.Work)
			b.AdjointOfProduct(1, s.S[k][r].Matrix(), b.Work, product)
		}
	}
	return product, nil
}

// AddResponse adds to w what the curvature terms make of the step d: the first-order
// change of the multiplier estimates.
func (s *System) AddResponse(d []float64, w BlockDiag) {
	for i, weight := range s.Scalar {
		w.Scalar[i] += weight * s.model.Rate(i, d)
	}
	for k, b := range s.model.Blocks {
		b.Tangent.Set(1, d, 0)
		for r, t := range s.T[k] {
			b.Tangent.Mul(t.Matrix(), b.Work)
			linalg.Gemm(1, s.S[k][r].Matrix(), linalg.Plain, b.Work, linalg.Plain, 1, w.Matrix[k].Matrix())
		}
		linalg.Symmetrize(w.Matrix[k].Matrix())
	}
}

// AddResponseAdjoint adds to dst the adjoint of what the curvature terms make of a
// change of the constraint values: c times one factor for the scalars and another for the blocks.
func (s *System) AddResponseAdjoint(scalarFactor, blockFactor float64, c BlockDiag, dst []float64) {
	for i, weight := range s.Scalar {
		s.model.addGradient(i, scalarFactor*weight*c.Scalar[i], dst)
	}
	for k, b := range s.model.Blocks {
		for r, t := range s.T[k] {
			linalg.Gemm(1, c.Matrix[k].Matrix(), linalg.Plain, t.Matrix(), linalg.Plain, 0, b.Work)
			b.AdjointOfProduct(blockFactor, s.S[k][r].Matrix(), b.Work, dst)
		}
	}
}
