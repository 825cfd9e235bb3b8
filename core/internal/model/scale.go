package model

import (
	"math"

	"github.com/labrun-opt/labrun/core/linalg"
)

// Rescale shrinks the objective and each scalar constraint whose current gradient is
// steeper than limit, so that none drowns the others. A limit of 0 removes all
// scaling. Points must then be evaluated and differentiated again.
func (m *Model) Rescale(limit float64) {
	// Powers of two cause no rounding.
	factor := func(gradient []float64, old float64) float64 {
		slope := linalg.NormInf(gradient) / old
		if limit == 0 || !(slope > limit) {
			return 1
		}
		return math.Exp2(math.Round(math.Log2(max(limit/slope, leastScale))))
	}
	scale := factor(m.Gradient, m.scale)
	m.objectiveScale, m.scale = m.objectiveScale/m.scale*scale, scale
	for i := range m.rows {
		if r := &m.rows[i]; r.origin == fromConstraint {
			_, gradient := m.Jacobian.Column(i)
			r.Sign = math.Copysign(factor(gradient, math.Abs(r.Sign)), r.Sign)
		}
	}
	m.differentiated = false
}

// A gradient at the start can be far steeper than at the solution, so scales are bounded.
const leastScale = 1e-8

// Scale returns the factor by which the objective is scaled.
func (m *Model) Scale() float64 { return m.scale }

// DropObjective makes this a feasibility problem.
func (m *Model) DropObjective() {
	m.objectiveScale = 0
	clear(m.Gradient)
}
