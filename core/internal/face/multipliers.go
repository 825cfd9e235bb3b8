package face

import (
	"math"
	"slices"

	"github.com/labrun-opt/labrun/core/linalg"
)

// elimination is a step on the multipliers, by a variable without a cost. Either its coefficients are a definite matrix on
// some rows, or it is in one equation and nowhere else. It can meet these whatever the others do, so their multipliers are zero.
type elimination struct {
	variable int
	sign     float64 // of the matrix
	rows     []int   // none for an equation
	uses     []use   // of the variable
	entries  []int   // all that go
	loose    []int   // the variables without a cost that are then in no constraint
}

// Coefficients that are not diagonal are tested for definiteness up to this order, which keeps the search cheap.
const largestTested = 64

// mayEliminate reports whether the pattern allows that a variable without a cost has semidefinite coefficients in
// all matrices. The first step on a matrix needs one. Coefficients that are not diagonal may have up to the largest order.
// It looks only at parts of at least the given order.
func (d *data) mayEliminate(largest, leastPart int) bool {
	if !slices.Contains(d.costless, true) {
		return false
	}
	const rises, falls = 1, 2
	signs := make([]uint8, len(d.costless))
	for _, b := range d.Blocks {
		a, parts, diagonal := b.Linear, b.Parts(), make([]float64, b.Const.N)
		for k, i := range a.Var {
			if !d.costless[i] || signs[i] == rises|falls {
				continue
			}
			order := 0
			for at := a.Ptr[k]; at < a.Ptr[k+1]; at++ {
				if row, v := a.Row[at], a.Val[at]; row == a.Col[at] && v != 0 && len(parts.Members[parts.Part[row]]) >= leastPart {
					if diagonal[row], order = v, order+1; v > 0 {
						signs[i] |= rises
					} else {
						signs[i] |= falls
					}
				}
			}
			for at := a.Ptr[k]; at < a.Ptr[k+1]; at++ {
				if row, col, v := a.Row[at], a.Col[at], a.Val[at]; row != col && v != 0 && (order > largest || v*v > (1+distinct)*diagonal[row]*diagonal[col]) {
					signs[i] = rises | falls
					break
				}
			}
			for _, row := range a.Row[a.Ptr[k]:a.Ptr[k+1]] {
				diagonal[row] = 0
			}
		}
	}
	return slices.Contains(signs, rises) || slices.Contains(signs, falls)
}

func (r *Reduction) reduceMultipliers(costless []bool) {
	work, left := newWorklist(len(costless)), make([]int, len(costless))
	for i := range left {
		left[i] = len(r.remainingUses(i))
	}
	for i := range work.drain {
		if !costless[i] || r.pinned[i] {
			continue
		}
		step := elimination{variable: i, uses: r.remainingUses(i)}
		if len(step.uses) == 1 && r.states[step.uses[0].entry] == vanishes {
			step.entries, r.states[step.uses[0].entry] = []int{step.uses[0].entry}, eliminated
		} else if !r.isDefinite(&step) {
			continue
		}
		for _, k := range step.rows {
			step.entries = append(step.entries, r.remove(k, eliminated)...)
		}
		r.pinned[i] = true
		for _, q := range step.entries {
			for _, t := range r.entries[q].terms {
				j := t.variable
				if left[j]--; left[j] == 0 && costless[j] && !r.pinned[j] {
					r.pinned[j], step.loose = true, append(step.loose, j)
				}
				work.push(j)
			}
		}
		r.eliminations = append(r.eliminations, step)
	}
}

func (r *Reduction) remainingUses(variable int) []use {
	return slices.DeleteFunc(slices.Clone(r.uses[variable]), func(u use) bool { return !r.states[u.entry].remains() })
}

// isDefinite also sets the sign and the rows of the step.
func (r *Reduction) isDefinite(step *elimination) bool {
	for _, u := range step.uses {
		e, sign := &r.entries[u.entry], math.Copysign(1, u.coefficient)
		if r.states[u.entry] == vanishes || e.isDiagonal() && step.sign == -sign {
			return false
		}
		if e.isDiagonal() {
			step.sign, step.rows = sign, append(step.rows, e.row)
		}
	}
	if len(step.rows) == len(step.uses) || len(step.rows) > largestTested {
		return len(step.rows) == len(step.uses) && len(step.rows) > 0
	}
	a := linalg.NewMatrix(len(step.rows), len(step.rows))
	for _, u := range step.uses {
		e := &r.entries[u.entry]
		i, j := slices.Index(step.rows, e.row), slices.Index(step.rows, e.col)
		if i < 0 || j < 0 {
			return false
		}
		if a.Row(max(i, j))[min(i, j)] = step.sign * u.coefficient; i == j {
			a.Row(i)[i] *= 1 - distinct
		}
	}
	return linalg.Cholesky(a)
}
