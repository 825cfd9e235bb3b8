package sequential

import (
	"math"
	"slices"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/slot"
)

// step is a solved subproblem. Its variables are the moves, and then an elastic one for each constraint that is not strict.
type step struct {
	slot.Convex
	answer        slot.Answer
	from, lengths []float64  // the point of the model, and the unit of each move
	concave       linalg.Sym // what was added to the Hessian to make it convex

	multipliers slot.Parts
	weights     []linalg.Sym // the same in the units; |v|·I for an equality
	left        []float64    // the violation of each linearised constraint
	debt        float64      // their sum, in multiples of the price
	objective   float64      // of the model
}

func (t *step) point(d []float64) []float64 {
	x := slices.Clone(t.from)
	for i, length := range t.lengths {
		x[i] += length * d[i]
	}
	return x
}

// zoom is the factor on the units of a subproblem, which keeps a small trust region above its tolerance.
func (s *search) zoom() float64 { return min(1, max(s.radius, accurate)) }

// leastGain is the smallest unit of the objective in which a subproblem can still be solved.
func (s *search) leastGain() float64 {
	return resolution*s.units.objective*s.zoom() + 1e-4*s.price*s.debt(s.here)
}

// solve minimises a model within a radius of its point. It returns nil if that fails.
// The objective is in units of the expected gain, so that sub-solves grow more accurate as the steps get shorter.
func (s *search) solve(m *model, radius float64) (t *step, err error) {
	n, zoom, size := len(m.x), s.zoom(), max(s.gain, s.leastGain())
	t = &step{from: m.x, lengths: slices.Clone(s.units.variables)}
	linalg.Scale(zoom, t.lengths)
	for _, i := range s.form.Fixed {
		t.lengths[i] = 0
	}
	hessian := scaled(1/size, m.hessian, t.lengths)
	t.concave = mapEigenvalues(hessian, func(e float64) float64 { return max(-e, 0) })
	linalg.Axpy(1, t.concave.Val, hessian.Val)
	s.bent = s.bent || slices.Contains(s.affine, false) && linalg.NormInf(t.concave.Val) > accurate*linalg.NormInf(hessian.Val)
	pull := damping * s.gain / size * (zoom / s.radius) * (zoom / s.radius)
	for i, length := range t.lengths {
		away := (m.x[i] - s.here.x[i]) / (zoom * s.units.variables[i])
		t.Cost, t.Lower, t.Upper = append(t.Cost, m.gradient[i]*length/size+pull*away), append(t.Lower, -radius/zoom), append(t.Upper, radius/zoom)
	}
	for k := range m.values {
		s.constrain(t, m, k, size)
	}
	var entries []linalg.Entry
	for e := range hessian.Entries {
		if e.Row == e.Col {
			e.Val += pull + 1e-10*e.Val // rounding must not leave it indefinite
		}
		if e.Val != 0 {
			entries = append(entries, e)
		}
	}
	t.Hessian = linalg.SparseSym(len(t.Cost), entries)

	if t.answer, err = s.Subsolve(t.Convex); err != nil || !(t.answer.KKTError < usable) {
		return nil, err
	}
	d, curved := t.answer.X[:n], make([]float64, n)
	hessian.AddProduct(d, curved)
	t.objective = m.f + size*(linalg.Dot(t.Cost[:n], d)+linalg.Dot(curved, d)/2)
	var multipliers []linalg.Sym
	for k, w := range t.answer.Multipliers.Matrix {
		w = w.Clone()
		linalg.Scale(size/zoom, w.Val)
		if multipliers = append(multipliers, scaled(1, w, s.units.rows[k])); k >= len(s.form.Scalar)+len(s.form.Matrix) {
			v := math.Abs(w.Val[0] - w.Val[3])
			w.Val = []float64{v, 0, 0, v}
		}
		t.weights, t.left = append(t.weights, w), append(t.left, zoom*positivePart(t.linearised(k, d)))
		t.debt += t.left[k] * s.priceOf(k) / s.price
	}
	t.multipliers = s.parts(multipliers)
	return t, nil
}

// constrain adds constraint k of a model to a subproblem whose objective has the unit size.
func (s *search) constrain(t *step, m *model, k int, size float64) {
	rows, zoom, a := s.units.rows[k], s.zoom(), m.slopes[k]
	value := scaled(1/zoom, m.values[k], rows)
	slopes := linalg.Stack{Var: slices.Clip(a.Var), Ptr: slices.Clip(a.Ptr), Row: slices.Clip(a.Row), Col: slices.Clip(a.Col)}
	for i, e := range a.Entries {
		slopes.Val = append(slopes.Val, e.Val*rows[e.Row]*rows[e.Col]*s.units.variables[i])
	}
	if s.origins[k].Strict {
		linalg.Axpy(-keptSlack, scaled(1/zoom, s.here.values[k], rows).Val, value.Val)
	} else {
		// The errors of a sub-solve are relative to its largest cost, so the elastic variable gets a unit in which it is no dearer than others.
		unit := min(1, max(size/zoom, s.units.objective)/s.priceOf(k))
		slopes.Append(len(t.Cost), diagonal(-unit, slices.Repeat([]float64{1}, value.N)))
		t.Cost, t.Lower, t.Upper = append(t.Cost, s.priceOf(k)*unit*zoom/size), append(t.Lower, 0), append(t.Upper, math.Inf(1))
	}
	t.Constraints.Matrix, t.Derivatives.Matrix = append(t.Constraints.Matrix, value), append(t.Derivatives.Matrix, slopes)
}

// linearised returns the lower triangle of the subproblem's constraint k at d, which may leave out the elastic variables.
func (t *step) linearised(k int, d []float64) linalg.Sym {
	a := t.Constraints.Matrix[k].Clone()
	for i, e := range t.Derivatives.Matrix[k].Entries {
		if i < len(d) {
			a.Val[int(e.Row)*a.N+int(e.Col)] += e.Val * d[i]
		}
	}
	return a
}
