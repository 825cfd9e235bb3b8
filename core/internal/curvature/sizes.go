package curvature

import (
	"cmp"
	"math"
	"slices"

	"github.com/labrun-opt/labrun/core/linalg"
)

// sizes are the units in which all tolerances of the test hold. Each is the change of a function over the sizes of the variables.
type sizes struct {
	variable []float64
	row      []float64   // of the scalar inequalities and equalities
	turns    []float64   // of each slope in the Jacobian
	block    [][]float64 // the reciprocal root of the size of each diagonal entry

	slope float64 // the change of f, to first order
	terms float64 // the same without variables at zero, whose price would hide any fall
	bend  float64 // the largest change of the Lagrangian that the curvature in one variable makes
}

// measure derives the other sizes from those of the variables. Where a function is flat, any unit serves.
func (t *test) measure() {
	t.row, t.block, t.slope, t.terms = make([]float64, t.jacobian.Cols()), nil, 0, 0
	for j := range t.row {
		for k := t.jacobian.Ptr[j]; k < t.jacobian.Ptr[j+1]; k++ {
			t.row[j] += (math.Abs(t.jacobian.Val[k]) + t.turns[k]) * t.variable[t.jacobian.Row[k]]
		}
		t.row[j] = cmp.Or(t.row[j], math.Abs(row(t.at.C, j)), 1)
	}
	for k, stack := range t.derivatives {
		diagonal, beside := make([]float64, t.at.C.Matrix[k].N), make([]float64, t.at.C.Matrix[k].N)
		for i, e := range stack.Entries {
			if change := math.Abs(e.Val) * t.variable[i]; e.Row == e.Col {
				diagonal[e.Row] += change
			} else {
				beside[e.Row], beside[e.Col] = max(beside[e.Row], change), max(beside[e.Col], change)
			}
		}
		for r, change := range diagonal {
			diagonal[r] = 1 / math.Sqrt(cmp.Or(change+math.Abs(t.at.C.Matrix[k].At(r, r)), beside[r], 1))
		}
		t.block = append(t.block, diagonal)
	}
	for i, g := range t.gradient {
		t.slope, t.terms = t.slope+math.Abs(g)*t.variable[i], t.terms+math.Abs(g)*min(t.variable[i], math.Abs(t.at.X[i]))
	}
	t.bend = cmp.Or(linalg.NormInf(t.bends()), t.slope, 1)
}

// bends returns the sum of each row of the Hessian, in magnitudes and sizes.
func (t *test) bends() []float64 {
	sums := make([]float64, t.m.N)
	for e := range t.hessian.Entries {
		change := math.Abs(e.Val) * t.variable[e.Row] * t.variable[e.Col]
		if sums[e.Row] += change; e.Row != e.Col {
			sums[e.Col] += change
		}
	}
	t.m.ZeroFixed(sums)
	return sums
}

// widen raises the size of each variable until it matters to some function. Slopes cannot tell the size
// of one that rests at a stationary zero, and with too small a size its curvature would pass for none.
func (t *test) widen() {
	room := slices.Repeat([]float64{math.Inf(1)}, t.m.N)
	limit := func(i int, size, rate float64) {
		if rate != 0 {
			room[i] = min(room[i], size/math.Abs(rate))
		}
	}
	for j, c := range rows(t.at.C) {
		variables, slopes := t.jacobian.Column(j)
		for k, i := range variables {
			share, turn := max(t.row[j]/float64(len(variables)), -c), t.turns[int(t.jacobian.Ptr[j])+k]
			limit(int(i), share, slopes[k])
			limit(int(i), math.Sqrt(share*t.variable[i]), math.Sqrt(turn))
		}
	}
	for k, stack := range t.derivatives {
		for i, e := range stack.Entries {
			limit(i, 1/(t.block[k][e.Row]*t.block[k][e.Col]), e.Val)
		}
	}
	bend := max(linalg.NormInf(t.bends()), 1e-10*math.Abs(t.at.F)) // a change that rounding would nearly drown does not matter yet
	for i, slope := range t.gradient {
		limit(i, max(t.slope/float64(t.m.N), bend), slope)
	}
	// As in Ruiz's equilibration, each pass halves the exponent by which a row of the Hessian falls short.
	for pass, again := 0, true; again && pass < 8; pass++ {
		again = false
		for i, own := range t.bends() {
			size := room[i]
			if own > 0 {
				size = min(size, t.variable[i]*math.Sqrt(bend/own))
			}
			if linalg.Finite(size) && size > t.variable[i] {
				again, t.variable[i] = again || size > 4*t.variable[i], size
			}
		}
	}
}

// measureTurns takes a difference of gradients. Where the gradient of a row vanishes, its turn is all the size that it has.
func (t *test) measureTurns() error {
	const step = 1e-6
	m, near := t.m, t.m.NewPoint()
	t.turns = make([]float64, len(t.jacobian.Val))
	for i, size := range t.variable {
		near.X[i] = t.at.X[i] + step*size*(0.5+t.random.Float64())
	}
	t.clip(near.X)
	if err := m.Evaluate(near); err != nil || m.Undefined(near) != "" {
		return err
	}
	if err := t.differentiate(near); err != nil || m.UndefinedDerivative() != "" {
		return err
	}
	for k, slope := range t.jacobian.Val {
		t.turns[k] = math.Abs(m.Jacobian.Val[k]-slope) / step
	}
	return nil
}
