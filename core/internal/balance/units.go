// Package balance puts a problem into units in which its derivatives are near 1. A method compares
// all rows with the largest, so in the given units it can overlook a small row altogether.
package balance

import (
	"cmp"
	"iter"
	"math"
	"slices"

	"github.com/labrun-opt/labrun/core/internal/gauge"
	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/core/slot"
)

// Units changes the units of the variables and constraints. Its lists are complete. The objective keeps its value: its factor is for the form.
type Units struct {
	slot.Units
	Origin []float64 // the given x at which the new one is zero; nil for zero
}

// Tolerated is the usual spread. Rows and variables that differ by less keep their units, which tend to
// mean something and then take fewer steps. An error of 1e-7 leaves the least row over two digits.
const Tolerated = 3e4

// Find returns powers of two as the units of a problem, or nil if its data lie within the spread.
func Find(s problem.Structure, gradients problem.Gradients, spread float64) *Units {
	n, rows := len(s.Start), numberRows(s)
	data := coefficients(s, gradients, rows)
	if isBalanced(data, rows, spread, s.Class == problem.Linear) {
		return nil
	}
	var terms []term
	for at, value := range data {
		terms = append(terms, term{at, float32(math.Log2(value))})
	}
	for i, v := range s.Start { // slopes at one point say little about a curved function, and a start says how large a variable is
		if s.Class == problem.Nonlinear && v != 0 && linalg.Finite(v) {
			terms = append(terms, term{place{variable: int32(1 + i)}, float32(-math.Log2(math.Abs(v)))})
		}
	}
	u := fit(terms, rows.end)
	units := &Units{Units: slot.Units{Objective: power(u[rows.objective])}}
	for i := range n {
		units.Variable = append(units.Variable, power(u[1+i]))
	}
	for j := range s.G {
		units.Constraint = append(units.Constraint, power(u[1+n+j]))
	}
	for k, b := range s.Blocks {
		diagonal := make([]float64, b.Const.N)
		for r := range diagonal {
			diagonal[r] = power(u[rows.of(k, int32(r))] / 2)
		}
		units.Block = append(units.Block, diagonal)
	}
	return units
}

func power(exponent float64) float64 { return math.Exp2(math.Round(min(max(exponent, -200), 200))) }

// Of returns the powers of two that bring some sizes nearest to 1.
func Of(sizes gauge.Sizes, s problem.Structure) slot.Units {
	powers := func(sizes []float64, exponent float64) (all []float64) {
		for _, size := range sizes {
			all = append(all, power(exponent*math.Log2(size)))
		}
		return all
	}
	units := slot.Units{Objective: power(-math.Log2(cmp.Or(sizes.Objective, 1))), Variable: powers(sizes.Variable, 1), Constraint: powers(sizes.Constraint, -1)}
	for k, diagonal := range sizes.Block {
		if boundsEigenvalues(s.Blocks[k]) {
			diagonal = slices.Repeat([]float64{slices.Max(diagonal)}, len(diagonal))
		}
		units.Block = append(units.Block, powers(diagonal, -0.5))
	}
	return units
}

// boundsEigenvalues reports whether a block has a limit other than 0, which only a multiple of the identity keeps.
func boundsEigenvalues(b problem.Block) bool {
	for side := range b.Sides {
		if side.Limit != 0 {
			return true
		}
	}
	return false
}

// isBalanced compares the largest coefficients of all variables and rows with each other and with 1,
// and likewise the costs, of which it is enough that the least is noticed.
func isBalanced(data iter.Seq2[place, float64], rows rowNumbers, spread float64, fixedCosts bool) bool {
	peaks, leastCost, largestCost := make([]float64, rows.end), math.Inf(1), 0.0
	for at, value := range data {
		if at.row != rows.objective {
			peaks[at.variable], peaks[at.row], peaks[at.col] = max(peaks[at.variable], value), max(peaks[at.row], value), max(peaks[at.col], value)
		} else {
			leastCost, largestCost = min(leastCost, value), max(largestCost, value)
		}
	}
	if peaks[0] = 1; !fixedCosts { // a slope can be small by chance
		leastCost = cmp.Or(largestCost, 1)
	}
	peaks = slices.DeleteFunc(peaks, func(peak float64) bool { return peak == 0 })
	return slices.Max(peaks) <= spread*slices.Min(peaks) && max(1, largestCost) <= 10*spread*min(1, leastCost)
}

// rowNumbers gives each row of a block its unknown, after those of the variables and scalar constraints.
type rowNumbers struct {
	first, step []int32
	objective   int32
	end         int
}

func numberRows(s problem.Structure) rowNumbers {
	rows := rowNumbers{end: 1 + len(s.Start) + len(s.G)}
	for _, b := range s.Blocks {
		step := 1
		if boundsEigenvalues(b) {
			step = 0
		}
		rows.first, rows.step = append(rows.first, int32(rows.end)), append(rows.step, int32(step))
		rows.end += max(1, step*b.Const.N)
	}
	rows.objective, rows.end = int32(rows.end), rows.end+1
	return rows
}

func (r rowNumbers) of(block int, row int32) int32 { return r.first[block] + r.step[block]*row }

// coefficients yields the sizes of the nonzero data, without the limits of bounds, which are often huge on purpose.
func coefficients(s problem.Structure, gradients problem.Gradients, rows rowNumbers) iter.Seq2[place, float64] {
	return func(yield func(place, float64) bool) {
		more := true
		add := func(variable int, row, col int32, value float64) {
			if size := math.Abs(value); more && size > 0 && size <= math.MaxFloat64 {
				more = yield(place{int32(1 + variable), row, col}, size)
			}
		}
		noise := 1e-14 * linalg.NormInf(gradients.F)
		for i, cost := range gradients.F {
			if math.Abs(cost) > noise {
				add(i, rows.objective, rows.objective, cost)
			}
		}
		for j := range s.G {
			row := int32(1 + len(s.Start) + j)
			for at := s.Jacobian.Ptr[j]; at < s.Jacobian.Ptr[j+1]; at++ {
				add(int(s.Jacobian.Row[at]), row, row, gradients.G[at])
			}
		}
		for k, b := range s.Blocks {
			for e := range b.Const.Entries {
				add(-1, rows.of(k, e.Row), rows.of(k, e.Col), e.Val)
			}
			for i, e := range b.Linear.Entries {
				add(i, rows.of(k, e.Row), rows.of(k, e.Col), e.Val)
			}
		}
	}
}
