package form

import (
	"math"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
)

// Measure says how near a point and its multipliers are to a solution.
type Measure struct {
	Errors     problem.Errors
	Lagrangian float64
	Gradient   float64 // the Euclidean norm of the Lagrangian's gradient
	Slackness  float64 // max |w_i g_i|
	Violation  float64
}

// Measure computes the errors that need no eigenvalue, by the judge's formulas.
// residual is the gradient of the Lagrangian. SetViolation adds feasibility.
func (m *Model) Measure(p *Point, w BlockDiag, residual []float64) Measure {
	slack, magnitude := -linalg.Dot(p.C.Equality, w.Equality), 0.0
	at := Measure{Gradient: linalg.Norm2(residual)}
	for i, g := range p.C.Scalar {
		product := w.Scalar[i] * g
		slack, magnitude, at.Slackness = slack-product, magnitude+math.Abs(product), max(at.Slackness, math.Abs(product))
	}
	for k, cone := range p.C.eachCone {
		product := cone.Dot(m.cones.of(k, w.cones()))
		slack, magnitude = slack-product, magnitude+math.Abs(product)
	}
	for k, a := range p.C.blocks() {
		product := linalg.Dot(a.Val, w.Matrix[k].Val)
		slack, magnitude = slack-product, magnitude+math.Abs(product)
	}
	at.Lagrangian = p.F - slack
	size := m.ObjectiveSize(p)
	if !m.Source.IsLinearSDP() {
		at.Errors.Stationarity = linalg.NormInf(residual) / m.GradientScale()
		at.Errors.Complementarity = magnitude / size
		return at
	}
	gap := slack + linalg.Dot(p.X, residual)
	scale := size + math.Abs(math.Copysign(size-m.one, p.F)-gap)
	at.Errors = problem.Errors{Stationarity: at.Gradient / m.GradientScale(), Gap: gap / scale, Complementarity: slack / scale}
	return at
}

// MeasureAll returns all errors of a point at which the model is differentiated. w may lie outside its cone.
func (m *Model) MeasureAll(p *Point, w BlockDiag) Measure {
	residual := make([]float64, m.N)
	m.LagrangianGradient(w, residual)
	at := m.Measure(p, w, residual)
	m.SetViolation(&at, m.Violation(p))
	at.Errors.Sign = m.PositivePart(-1, w) / m.signScale()
	return at
}

// GradientScale returns 1 + ‖∇f‖∞ of the problem, in the model's scale.
func (m *Model) GradientScale() float64 { return m.one + linalg.NormInf(m.Gradient) }

// ViolationScale returns what SetViolation divides by.
func (m *Model) ViolationScale() float64 { return m.violationScale }

// Violation returns the largest violation of a constraint, in the problem's scale.
func (m *Model) Violation(p *Point) float64 {
	return max(m.ScalarViolation(p), m.PositivePart(1, BlockDiag{Matrix: p.C.Matrix}))
}

// ScalarViolation is Violation without the blocks.
func (m *Model) ScalarViolation(p *Point) float64 {
	largest := 0.0
	for i, g := range p.C.Scalar {
		largest = max(largest, g/math.Abs(m.rows[i].Sign))
	}
	for j, h := range p.C.Equality {
		largest = max(largest, math.Abs(h/m.rows[m.Inequalities()+j].Sign))
	}
	return largest
}

// SetViolation records the largest violation of a constraint.
func (m *Model) SetViolation(at *Measure, violation float64) {
	at.Violation, at.Errors.Feasibility = violation, violation/m.violationScale
}

func (m *Model) signScale() float64 {
	if m.Source.IsLinearSDP() {
		return m.GradientScale()
	}
	return m.one
}

// ConesWithin reports whether the blocks' errors of feasibility and sign are below a limit.
// Unlike measuring them, that needs no eigenvalues.
func (m *Model) ConesWithin(p *Point, w BlockDiag, limit float64) bool {
	for k, b := range m.blocks {
		if limit < math.Inf(1) && !(linalg.FactorShifted(limit*m.violationScale, -1, p.C.Matrix[k].Matrix(), b.Work) &&
			linalg.FactorShifted(limit*m.signScale(), 1, w.Matrix[k].Matrix(), b.Work)) {
			return false
		}
	}
	return p.C.conesWithin(1, limit*m.violationScale) && w.conesWithin(-1, limit*m.signScale())
}

// PositivePart returns max(0, λmax(sign·d)).
func (m *Model) PositivePart(sign float64, d BlockDiag) float64 {
	largest := 0.0
	for _, v := range d.Scalar {
		largest = max(largest, sign*v)
	}
	for _, cone := range d.eachCone {
		largest = max(largest, cone.Largest(sign))
	}
	for k, b := range m.blocks {
		// Only a block that exceeds the largest so far needs its eigenvalues.
		if a := d.Matrix[k].Matrix(); !linalg.FactorShifted(largest, -sign, a, b.Work) {
			copy(b.Work.Data, a.Data)
			eigenvalues := linalg.Eigenvalues(b.Work)
			largest = max(largest, sign*eigenvalues[0], sign*eigenvalues[b.N-1])
		}
	}
	return largest
}

// Recedes reports whether no constraint grows along d at a rate above tolerance.
func (m *Model) Recedes(d []float64, tolerance float64) bool {
	for i, r := range m.rows {
		if rate := m.Rate(i, d); !(rate <= tolerance) || r.kind == equality && rate < -tolerance {
			return false
		}
	}
	if m.Cones() > 0 {
		rates := m.packCones(make([]float64, len(m.cones.constants)))
		if m.cones.rates(d, rates.Val); !(BlockDiag{Matrix: []linalg.Sym{rates}}).conesWithin(1, tolerance) {
			return false
		}
	}
	for _, b := range m.blocks {
		if b.Tangent.Set(1, d, -tolerance); !(b.Tangent.LargestDiagonal() < 0) {
			return false
		}
		clear(b.Work.Data)
		if b.Tangent.AddTo(-1, b.Work); !linalg.Cholesky(b.Work) {
			return false
		}
	}
	return true
}
