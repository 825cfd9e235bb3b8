package problem

import (
	"math"

	"github.com/labrun-opt/labrun/core/linalg"
)

// CertificateTolerance is the relative error allowed in a proof of infeasibility or
// unboundedness. A feasible point, or a dual one, would have to be the reciprocal of
// this times larger than the data suggest.
const CertificateTolerance = 1e-8

// Scales holds the sizes of a problem's affine constraints, by which certificates
// are made independent of the units of the variables.
type Scales struct {
	Variable []float64 // the Frobenius norm of all coefficients of each variable
	Constant float64   // the Frobenius norm of all constant terms
}

// Relative returns the norm of v with each entry divided by the scale of its
// variable. Variables that no constraint holds are left out.
func (s Scales) Relative(v []float64) float64 {
	sum := 0.0
	for i, scale := range s.Variable {
		if scale > 0 {
			sum += (v[i] / scale) * (v[i] / scale)
		}
	}
	return math.Sqrt(sum)
}

// Scales measures the constraints, which must be affine.
func (c *Checked) Scales() (Scales, error) {
	values, err := c.Values(c.Start)
	if err != nil {
		return Scales{}, err
	}
	gradients, err := c.Gradients(c.Start)
	if err != nil {
		return Scales{}, err
	}
	s := Scales{Variable: make([]float64, len(c.Start))}
	for i, b := range c.X {
		for side := range b.Sides {
			s.Variable[i]++
			s.Constant += side.Limit * side.Limit
		}
	}
	for j, b := range c.G {
		rows, coefficients := c.jacobian(gradients).Column(j)
		for side := range b.Sides {
			constant := values.G[j] - side.Limit
			for k, i := range rows {
				s.Variable[i] += coefficients[k] * coefficients[k]
				constant -= coefficients[k] * c.Start[i]
			}
			s.Constant += constant * constant
		}
	}
	for _, b := range c.Blocks {
		for side := range b.Sides {
			for i, e := range b.Linear.Entries {
				s.Variable[i] += e.Multiplicity() * e.Val * e.Val
			}
			for e := range b.constant(side) {
				s.Constant += e.Multiplicity() * e.Val * e.Val
			}
		}
	}
	for i, sum := range s.Variable {
		s.Variable[i] = math.Sqrt(sum)
	}
	s.Constant = math.Sqrt(s.Constant)
	return s, nil
}

// ProvesInfeasible reports whether the multipliers of s combine affine constraints
// into the contradiction "positive constant <= 0". It ignores s.X.
func (c *Checked) ProvesInfeasible(s Solution) (bool, error) {
	if c.Class == Nonlinear {
		return false, nil
	}
	scales, err := c.Scales()
	if err != nil {
		return false, err
	}
	s.X = make([]float64, len(c.Start))
	t, err := c.tally(s)
	if err != nil {
		return false, err
	}
	return (scales.Relative(t.adjoint)+t.wrongSign)*scales.Constant < CertificateTolerance*-t.slack, nil
}

// ProvesRay reports whether the objective of a linear problem improves along ray
// while no constraint gets worse. The problem is then unbounded if it is feasible.
func (c *Checked) ProvesRay(ray []float64) (bool, error) {
	if c.Class != Linear {
		return false, nil
	}
	if err := checkLength("the ray", len(ray), len(c.Start)); err != nil {
		return false, err
	}
	scales, err := c.Scales()
	if err != nil {
		return false, err
	}
	gradients, err := c.Gradients(c.Start)
	if err != nil {
		return false, err
	}
	growth := 0.0
	for i, b := range c.X {
		for side := range b.Sides {
			growth = max(growth, side.Sign*ray[i])
		}
	}
	rates := make([]float64, len(c.G))
	c.jacobian(gradients).TransposedProduct(ray, rates)
	for j, b := range c.G {
		for side := range b.Sides {
			growth = max(growth, side.Sign*rates[j])
		}
	}
	for _, b := range c.Blocks {
		for side := range b.Sides {
			growth = max(growth, positivePart(b.Const.N, 1, b.variable(side, ray, linalg.Sym{})))
		}
	}
	gain := -c.Sense() * linalg.Dot(gradients.F, ray)
	return growth*scales.Relative(gradients.F) < CertificateTolerance*gain, nil
}
