package form

import (
	"math"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
)

// Point is x with the objective and the constraints there.
type Point struct {
	X []float64
	F float64
	C BlockDiag // g, A and h
}

// NewPoint returns a point that is yet to be set.
func (m *Model) NewPoint() *Point {
	return &Point{X: make([]float64, m.N), C: m.NewBlockDiag()}
}

// Evaluate computes the functions at p.X. Outside a strict bound it sets F to NaN,
// and calls none of the problem's unless that is a scalar constraint's.
func (m *Model) Evaluate(p *Point) error {
	for i := range m.rows {
		if r := &m.rows[i]; r.origin != fromConstraint {
			*p.C.at(i) = m.Rate(i, p.X) + r.constant
		} else if r.kind != equality {
			p.C.Scalar[i] = -1 // not known to be violated until the problem is called
		}
	}
	m.cones.rates(p.X, p.C.cones())
	linalg.Axpy(1, m.cones.constants, p.C.cones())
	m.eachBlock(func(k int, b *block) {
		if b.isAffine() {
			b.evaluate(p.X, problem.Values{}, p.C.Matrix[k].Matrix())
		}
	})
	if m.Outside(p) != "" {
		p.F = math.NaN()
		return nil
	}
	values, err := m.Source.Values(p.X)
	if err != nil {
		return err
	}
	p.F = m.objectiveScale * values.F
	for i := range m.rows {
		if r := &m.rows[i]; r.origin == fromConstraint {
			if *p.C.at(i) = r.Sign * (values.G[r.index] - r.Limit); r.kind == strict && !(p.C.Scalar[i] < 0) {
				p.F = math.NaN()
			}
		}
	}
	for k, b := range m.blocks {
		if !b.isAffine() {
			b.evaluate(p.X, values, p.C.Matrix[k].Matrix())
		}
	}
	return nil
}

// Outside names a strict bound that an evaluated point is not inside, or returns "".
func (m *Model) Outside(p *Point) string {
	for i := m.Penalized(); i < m.Inequalities(); i++ {
		if !(p.C.Scalar[i] < 0) {
			return m.name(m.rows[i])
		}
	}
	for k := m.PenalizedBlocks; k < len(m.blocks); k++ {
		if b := m.blocks[k]; !linalg.FactorShifted(0, -1, p.C.Matrix[k].Matrix(), b.Work) {
			return blockName(b.source)
		}
	}
	return ""
}

func (b *block) evaluate(x []float64, values problem.Values, a linalg.Matrix) {
	add := func(e linalg.Entry, weight float64) {
		r, c := int(e.Row), int(e.Col)
		if a.Data[r*b.N+c] += weight * e.Val; r != c {
			a.Data[c*b.N+r] += weight * e.Val
		}
	}
	linalg.Clear(a.Data)
	for _, e := range b.constant {
		add(e, 1)
	}
	a.AddDiagonal(-b.Sign * b.Limit)
	if b.isAffine() {
		b.Tangent.Set(1, x, 0)
		b.Tangent.AddTo(1, a)
		return
	}
	for i, e := range b.linear.Entries {
		add(e, b.Sign*x[i])
	}
	for e := range values.Blocks[b.source].Entries {
		add(e, b.Sign)
	}
}

// Differentiate sets the first derivatives to those at x.
func (m *Model) Differentiate(x []float64) error {
	if m.differentiated && m.Source.Class == problem.Linear {
		return nil
	}
	gradients, err := m.Source.Gradients(x)
	if err != nil {
		return err
	}
	m.differentiated = true
	m.memo.note(x, gradients)
	copy(m.Gradient, gradients.F)
	linalg.Scale(m.objectiveScale, m.Gradient)
	for i, r := range m.rows {
		if r.origin == fromConstraint {
			_, column := m.Jacobian.Column(i)
			for k, v := range gradients.G[m.Source.Jacobian.Ptr[r.index]:][:len(column)] {
				column[k] = r.Sign * v
			}
		}
	}
	for _, b := range m.blocks {
		if !b.isAffine() {
			for e, at := range b.nonlinearAt {
				b.values[at] = b.Sign * gradients.Blocks[b.source][e]
			}
			b.SetValues(b.values)
		}
	}
	return nil
}

// AddAdjoint adds alpha·(Σ w_i ∇g_i + adj(W) + J'v) to dst.
func (m *Model) AddAdjoint(alpha float64, w BlockDiag, dst []float64) {
	for i, weight := range w.Scalar {
		m.addGradient(i, alpha*weight, dst)
	}
	m.AddEqualityAdjoint(alpha, w.Equality, dst)
	m.cones.addAdjoint(alpha, w.cones(), dst)
	m.addOverBlocks(dst, func(k int, b *block, dst []float64) { b.Adjoint(alpha, w.Matrix[k].Matrix(), dst) })
}

// AddEqualityAdjoint adds alpha·J'v to dst.
func (m *Model) AddEqualityAdjoint(alpha float64, v, dst []float64) {
	for j, weight := range v {
		m.addGradient(m.Inequalities()+j, alpha*weight, dst)
	}
}

// Rate returns the derivative of row i along d.
func (m *Model) Rate(i int, d []float64) float64 {
	variables, coefficients := m.Jacobian.Column(i)
	rate := 0.0
	for k, variable := range variables {
		rate += coefficients[k] * d[variable]
	}
	return rate
}

// EqualityRates sets dst to J·d.
func (m *Model) EqualityRates(d, dst []float64) {
	for j := range dst {
		dst[j] = m.Rate(m.Inequalities()+j, d)
	}
}

// addGradient adds weight·∇g_i to dst.
func (m *Model) addGradient(i int, weight float64, dst []float64) {
	variables, coefficients := m.Jacobian.Column(i)
	for k, variable := range variables {
		dst[variable] += weight * coefficients[k]
	}
}

// LagrangianGradient sets dst to the gradient of the Lagrangian with the multipliers w.
// It is zero for a fixed variable, whose bound takes up the rest.
func (m *Model) LagrangianGradient(w BlockDiag, dst []float64) {
	copy(dst, m.Gradient)
	m.AddAdjoint(1, w, dst)
	m.ZeroFixed(dst)
}
