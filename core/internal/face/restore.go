package face

import (
	"math"
	"slices"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
)

// Restore maps a solution of the reduced problem to the given one. It makes the variables of the eliminations large enough for
// their rows, and the multipliers of the vanishing rows large enough to be semidefinite but for a small error.
// Where floating point cannot hold them, they stay small. If proof is set, the objective has no part in the multipliers, and x stays.
func (r *Reduction) Restore(p problem.Problem, s problem.Solution, proof bool) (problem.Solution, error) {
	if proof {
		return r.Proof(s), nil
	}
	x, y := r.onFace(s.X), r.reducedMultipliers(s)
	if len(r.eliminations) > 0 {
		x = r.lifted(x, y)
	}
	if !s.HasMultipliers() {
		return problem.Solution{X: x}, nil
	}
	gradients, err := p.Gradients(x)
	if err != nil {
		return problem.Solution{}, err
	}
	cost := slices.Clone(gradients.F)
	linalg.Scale(r.given.Sense(), cost)
	return r.solution(x, r.completed(y, cost, 1+linalg.NormInf(cost))), nil
}

// Proof is Restore for multipliers that are to prove infeasibility.
func (r *Reduction) Proof(s problem.Solution) problem.Solution {
	if !s.HasMultipliers() {
		return problem.Solution{X: r.onFace(s.X)}
	}
	return r.solution(r.onFace(s.X), r.completedProof(r.reducedMultipliers(s)))
}

// lifted undoes the eliminations. The nearer x is to the boundary, the larger their variables must be, so it may move x inside first.
func (r *Reduction) lifted(x, y []float64) []float64 {
	inside := x
	for _, share := range []float64{0, 1e-10, 1e-8, 2e-7} {
		moved := x
		if share > 0 {
			moved = r.movedInside(x, y, share)
		}
		if !r.Carries(moved) {
			continue
		}
		if lifted, fits := r.inflated(moved, 1); fits {
			return lifted
		}
		inside = moved
	}
	x, _ = r.inflated(inside, 1)
	return x
}

// Ray returns what comes nearest to a ray of the given problem, for one of the reduced problem. There may be none.
func (r *Reduction) Ray(d []float64) []float64 {
	ray, _ := r.inflated(r.Direction(d), 0)
	return ray
}

// Contradiction returns a point with the multipliers that come nearest to a proof of infeasibility. Reduced must be nil.
func (r *Reduction) Contradiction(x []float64) problem.Solution {
	y := make([]float64, r.size)
	for place, v := range r.direction(r.contradiction) {
		y[place] = v
	}
	return r.solution(slices.Clone(x), r.completedProof(y))
}

// direction returns the multipliers that weigh the entries as a combination does, by their places.
func (r *Reduction) direction(combination []use) map[int]float64 {
	d := map[int]float64{}
	for _, u := range combination {
		d[r.entries[u.entry].place] += u.coefficient / r.entries[u.entry].multiplicity()
	}
	return d
}

func (r *Reduction) completedProof(y []float64) []float64 {
	return r.completed(y, make([]float64, len(r.values)), linalg.NormInf(y))
}

// completed undoes the deductions. The less negative the multipliers may be, the larger they
// must be, and the more rounding spoils stationarity. Both are relative to scale, and are kept in balance.
func (r *Reduction) completed(y, cost []float64, scale float64) []float64 {
	var best []float64
	least := 1.0
	for _, shift := range []float64{1e-10, 1e-8, 8e-8, 8e-7, 1e-4} {
		if least <= shift {
			break
		}
		trial := slices.Clone(y)
		t := r.newBordering(trial, func(row int) bool { return r.rowStates[row] != vanishes })
		t.shift, t.completable = shift*scale, true
		if e := max(shift, r.undoDeductions(trial, cost, t)/scale); e < least {
			best, least = trial, e
		}
	}
	if best == nil {
		r.undoDeductions(y, cost, nil)
		return y
	}
	return best
}

// undoDeductions returns the doubt that rounding leaves in stationarity. Without a bordering it raises no rows.
func (r *Reduction) undoDeductions(y, cost []float64, t *bordering) (doubt float64) {
	for _, step := range slices.Backward(r.deductions) {
		if step.variable == none {
			if t != nil && !linalg.Finite(t.raise(step.rows, r.direction(step.combination))) {
				return math.Inf(1)
			}
			continue
		}
		residual := sum{value: cost[step.variable]}
		for _, u := range r.uses[step.variable] {
			e := &r.entries[u.entry]
			residual = residual.plus(-u.coefficient*e.multiplicity(), sum{y[e.place], math.Abs(y[e.place])})
		}
		pivot := step.combination[0]
		e := &r.entries[pivot.entry]
		y[e.place] += residual.value / (pivot.coefficient * e.multiplicity())
		doubt = max(doubt, linalg.Roundoff*residual.size)
	}
	return doubt
}

// inflated undoes the eliminations, for a point if weight is 1, and for a direction if it is 0. If that overflows, it changes nothing.
func (r *Reduction) inflated(onFace []float64, weight float64) (x []float64, fits bool) {
	x = slices.Clone(onFace)
	t := r.newBordering(make([]float64, r.size), func(row int) bool { return r.rowStates[row] == inCone })
	evaluate := func(q int) {
		e := &r.entries[q]
		t.values[e.place] = weight * e.constant
		for _, term := range e.terms {
			t.values[e.place] += term.coefficient * x[term.variable]
		}
	}
	for q, s := range r.states {
		if s == inCone {
			evaluate(q)
		}
	}
	for _, step := range slices.Backward(r.eliminations) {
		for _, q := range step.entries {
			evaluate(q)
		}
		if len(step.rows) == 0 {
			x[step.variable] = -t.values[r.entries[step.entries[0]].place] / step.uses[0].coefficient
			continue
		}
		if t.loosen(step, x) {
			for _, q := range step.entries {
				evaluate(q)
			}
		}
		direction := map[int]float64{}
		for _, u := range step.uses {
			direction[r.entries[u.entry].place] = step.sign * u.coefficient
		}
		if x[step.variable] = step.sign * t.raise(step.rows, direction); !(math.Abs(x[step.variable]) < largestValue) {
			return onFace, false
		}
	}
	return x, true
}

const largestValue = 1e290

// Above this number, the loose variables of a step stay zero.
const mostLoosened = 1000

// loosen gives the loose variables of a step the values with which its rows need least, by least
// squares. So the variable of the step stays moderate if it can. It reports whether it has changed x.
func (t *bordering) loosen(step elimination, x []float64) bool {
	n := len(step.loose)
	if n == 0 || n > mostLoosened {
		return false
	}
	normal, slope := linalg.NewMatrix(n, n), make([]float64, n)
	for _, row := range step.rows {
		if t.head(row) != none {
			continue
		}
		f := t.leadingRows(row)
		if len(f.rows) == 0 {
			continue
		}
		borders, own := linalg.NewMatrix(n, len(f.rows)), make([]float64, len(f.rows))
		for _, q := range t.rows[row].couplings {
			e := &t.entries[q]
			j := slices.Index(f.rows, e.row+e.col-row)
			for _, term := range e.terms {
				if i := slices.Index(step.loose, term.variable); i >= 0 && j >= 0 {
					borders.Row(i)[j] = term.coefficient
				}
			}
		}
		t.border(row, own)
		linalg.SolveRight(f.lower(), linalg.Transposed, borders)
		linalg.Syrk(1, borders, linalg.Plain, 1, normal)
		linalg.Gemv(-1, borders, linalg.Plain, own, 1, slope)
	}
	const ridge = 1e-13
	for i := range n {
		if normal.Row(i)[i] *= 1 + ridge; normal.Row(i)[i] == 0 {
			normal.Row(i)[i] = 1
		}
	}
	if !linalg.Cholesky(normal) {
		return false
	}
	linalg.CholeskySolve(normal, slope)
	for i, variable := range step.loose {
		x[variable] = slope[i]
	}
	return true
}
