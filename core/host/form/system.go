package form

import (
	"cmp"
	"slices"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/core/slot"
)

// Curvature defines the Newton matrix [H J'; J -Relaxation·I], in which H is
//
//	∇²L(x, Multipliers) + Σ Scalar_i ∇g_i ∇g_i' + [Σ_r trace(T_kr A_i S_kr A_j)] + the term of the Cones
//
// A fixed variable has the row and column of the identity.
type Curvature struct {
	X           []float64
	Multipliers BlockDiag
	Scalar      []float64
	T, S        [][]linalg.Sym // by block
	Cones       *ConeScaling   // may be nil if the model has none
	Relaxation  float64
	Flat        bool // leave out ∇²L

	// For a linear solver that asks for the slack: the constraints at X, and the penalty
	// parameter of each scalar inequality and each block. Without these functions it is 0.
	Constraints                  BlockDiag
	ScalarPenalty, MatrixPenalty func(index int) float64
}

// System offers a Newton matrix assembled, as a diagonal, or as an operator, and
// computes each only on demand.
type System struct {
	model *Model
	Curvature

	hessian  slot.HessianModel // nil if the Lagrangian has no curvature
	progress *slot.Progress

	lagrangian linalg.Sym // its Hessian, on a pattern of the system's own
	lowRank    LowRank    // the rest of that Hessian
	evaluated  bool       // lagrangian has the values for this Curvature
	plain      *layout
	bordered   *layout
	filled     *layout     // dense, with the terms of low rank
	sparse     *bool       // whether the matrix is without them; nil until asked
	vacant     []int32     // variables on which no function but the objective depends
	triangles  [][]float64 // of the blocks, packed by rows
	coneTerms  *coneTerms  // nil without cones
	damping    []float64   // on the diagonal of H; nil if there is none
	diagonal   []float64
	product    []float64
}

// NewSystem returns a system that is yet to be Set. It shows the progress to the hessian and to linear solvers.
func (m *Model) NewSystem(hessian slot.HessianModel, progress *slot.Progress) *System {
	order := m.N + m.Equalities()
	s := &System{model: m, progress: progress, diagonal: make([]float64, order), product: make([]float64, order)}
	if m.Source.Class != problem.Linear && (m.Source.Structure.Hessian.N > 0 || m.Source.NoHessian) {
		s.hessian = hessian
	}
	used := make([]bool, m.N)
	for _, i := range m.Jacobian.Row {
		used[i] = true
	}
	if m.Cones() > 0 {
		s.coneTerms = newConeTerms(&m.cones)
	}
	for _, i := range m.cones.gradients.Row {
		used[i] = true
	}
	for _, b := range m.blocks {
		for _, i := range b.Vars {
			used[i] = true
		}
	}
	for i := range int32(m.N) {
		if !used[i] && s.hessian == nil {
			s.vacant = append(s.vacant, i)
		}
	}
	return s
}

// Order returns the number of variables and equalities.
func (s *System) Order() int { return s.model.N + s.model.Equalities() }

// Set defines the matrix, with the model's current first derivatives.
func (s *System) Set(c Curvature) {
	s.Curvature, s.evaluated, s.damping = c, false, nil
	if s.coneTerms != nil {
		s.coneTerms.set(c.Cones)
	}
	for _, l := range []*layout{s.plain, s.bordered, s.filled} {
		if l != nil {
			l.assembled = false
		}
	}
}

// Damp adds a number for each variable to the diagonal of H, until the next Set or Damp.
func (s *System) Damp(diagonal []float64) error {
	if err := s.model.CheckLength("the damping", diagonal); err != nil {
		return err
	}
	s.damping = slices.Clone(diagonal)
	if s.model.ZeroFixed(s.damping); s.filled != nil {
		s.filled.assembled = false
	}
	return nil
}

// Diagonal returns the diagonal without assembling the matrix.
func (s Base) Diagonal() ([]float64, error) {
	if err := s.evaluate(); err != nil {
		return nil, err
	}
	m, diagonal := s.model, s.diagonal
	clear(diagonal)
	for i := m.N; i < len(diagonal); i++ {
		diagonal[i] = -s.Relaxation
	}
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
	for k, b := range m.blocks {
		for r, t := range s.T[k] {
			b.AddDiagonal(t.Matrix(), s.S[k][r].Matrix(), diagonal)
		}
	}
	if s.coneTerms != nil {
		s.coneTerms.addDiagonal(diagonal)
	}
	linalg.Axpy(1, s.damping, diagonal)
	for _, i := range m.fixed {
		diagonal[i] = 1
	}
	return diagonal, nil
}

// Apply returns the matrix times v without assembling it.
func (s Base) Apply(given []float64) ([]float64, error) {
	if err := cmp.Or(s.CheckLength("the vector given to Apply", given), s.evaluate()); err != nil {
		return nil, err
	}
	m, product, v := s.model, s.product, given
	if m.fixed != nil {
		v = slices.Clone(given)
		m.ZeroFixed(v)
	}
	clear(product)
	m.EqualityRates(v, product[m.N:])
	linalg.Axpy(-s.Relaxation, v[m.N:], product[m.N:])
	m.AddEqualityAdjoint(1, v[m.N:], product)
	s.lagrangian.AddProduct(v, product)
	for _, i := range s.vacant {
		product[i] = v[i]
	}
	for i, weight := range s.Scalar {
		m.addGradient(i, weight*m.Rate(i, v), product)
	}
	if s.coneTerms != nil {
		m.cones.addAdjoint(1, s.Cones.response(v), product)
	}
	m.addOverBlocks(product, func(k int, b *block, product []float64) {
		b.Tangent.Set(1, v, 0)
		for r, t := range s.T[k] {
			b.Tangent.AdjointBetween(s.S[k][r].Matrix(), t.Matrix(), b.Work, product)
		}
	})
	for i, weight := range s.damping {
		product[i] += weight * v[i]
	}
	for _, i := range m.fixed {
		product[i] = given[i]
	}
	return product, nil
}

// AddResponse adds to w what the curvature terms make of the step d: the first-order
// change of the multiplier estimates. d ends with the change of v.
func (s *System) AddResponse(d []float64, w BlockDiag) {
	linalg.Axpy(1, d[s.model.N:], w.Equality)
	for i, weight := range s.Scalar {
		w.Scalar[i] += weight * s.model.Rate(i, d)
	}
	if s.coneTerms != nil {
		linalg.Axpy(1, s.Cones.response(d), w.cones())
	}
	s.model.eachBlock(func(k int, b *block) {
		b.Tangent.Set(1, d, 0)
		for r, t := range s.T[k] {
			b.Tangent.Mul(t.Matrix(), b.Work)
			linalg.Gemm(1, s.S[k][r].Matrix(), linalg.Plain, b.Work, linalg.Plain, 1, w.Matrix[k].Matrix())
		}
		linalg.Symmetrize(w.Matrix[k].Matrix())
	})
}

// AddResponseAdjoint adds to dst the adjoint of what the curvature terms make of a
// change of the penalised constraints: c times one factor for the scalars and another for the blocks.
func (s *System) AddResponseAdjoint(scalarFactor, blockFactor float64, c BlockDiag, dst []float64) {
	for i, weight := range s.Scalar[:s.model.Penalized()] {
		s.model.addGradient(i, scalarFactor*weight*c.Scalar[i], dst)
	}
	for k, b := range s.model.blocks[:s.model.PenalizedBlocks] {
		for r, t := range s.T[k] {
			linalg.Gemm(1, c.Matrix[k].Matrix(), linalg.Plain, t.Matrix(), linalg.Plain, 0, b.Work)
			b.AdjointOfProduct(blockFactor, s.S[k][r].Matrix(), b.Work, dst)
		}
	}
}
