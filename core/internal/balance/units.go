// Package balance puts a problem with affine constraints into units in which its
// coefficients are near 1. Error measures and certificates compare all rows with the
// largest, so in the given units they can overlook a small row altogether.
package balance

import (
	"iter"
	"math"
	"slices"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
)

// Units are powers of two, which cause no rounding. The objective keeps its value.
type Units struct {
	variable   []float64   // the given x is this times the balanced one
	constraint []float64   // the balanced g is this times the given one
	block      [][]float64 // the balanced A is D·A·D for this diagonal D
}

// Find returns the units of a problem, or nil if it is nonlinear or balanced enough as it is.
// It calls the problem at x.
func Find(c *problem.Checked, x []float64) (*Units, error) {
	if c.Class == problem.Nonlinear {
		return nil, nil
	}
	gradients, err := c.Gradients(x)
	if err != nil {
		return nil, err
	}
	if rows := numberRows(c.Structure); isBalanced(coefficients(c.Structure, gradients, rows), rows.end) {
		return nil, nil
	}
	return unitsOf(c, gradients), nil
}

// ForConstraints returns the units that suit affine constraints alone, however well scaled they seem.
func ForConstraints(c *problem.Checked, x []float64) (*Units, error) {
	gradients, err := c.Gradients(x)
	if err != nil {
		return nil, err
	}
	return unitsOf(c, problem.Gradients{G: gradients.G}), nil
}

func unitsOf(c *problem.Checked, gradients problem.Gradients) *Units {
	n, rows := len(c.Start), numberRows(c.Structure)
	var terms []term
	for at, value := range coefficients(c.Structure, gradients, rows) {
		terms = append(terms, term{at, float32(math.Log2(value))})
	}
	u := fit(terms, rows.end)
	power := func(exponent float64) float64 { return math.Exp2(math.Round(min(max(exponent, -200), 200))) }
	units := &Units{}
	for i := range n {
		units.variable = append(units.variable, power(u[1+i]))
	}
	for j := range c.G {
		units.constraint = append(units.constraint, power(u[1+n+j]))
	}
	for k, b := range c.Blocks {
		diagonal := make([]float64, b.Const.N)
		for r := range diagonal {
			diagonal[r] = power(u[rows.of(k, int32(r))] / 2)
		}
		units.block = append(units.block, diagonal)
	}
	return units
}

// Rows and variables that differ by less than this factor keep their units, which tend to
// mean something and then take fewer steps. An error of 1e-7 leaves the least row over two digits.
const tolerated = 3e4

// isBalanced compares the largest coefficients of all variables and rows with each other and with 1,
// and likewise the costs, of which it is enough that the least is noticed.
func isBalanced(data iter.Seq2[place, float64], unknowns int) bool {
	peaks, leastCost, largestCost := make([]float64, unknowns), math.Inf(1), 1.0
	for at, value := range data {
		if at.row > 0 {
			peaks[at.variable], peaks[at.row], peaks[at.col] = max(peaks[at.variable], value), max(peaks[at.row], value), max(peaks[at.col], value)
		} else {
			leastCost, largestCost = min(leastCost, value), max(largestCost, value)
		}
	}
	peaks[0] = 1
	peaks = slices.DeleteFunc(peaks, func(peak float64) bool { return peak == 0 })
	return slices.Max(peaks) <= tolerated*slices.Min(peaks) && largestCost <= 10*tolerated*leastCost
}

// rowNumbers gives each row of a block its unknown, after those of the variables and scalar constraints.
type rowNumbers struct {
	first, step []int32
	end         int
}

func numberRows(s problem.Structure) rowNumbers {
	rows := rowNumbers{end: 1 + len(s.Start) + len(s.G)}
	for _, b := range s.Blocks {
		step := 1
		for side := range b.Sides {
			if side.Limit != 0 { // only a multiple of the identity keeps it a bound on eigenvalues
				step = 0
			}
		}
		rows.first, rows.step = append(rows.first, int32(rows.end)), append(rows.step, int32(step))
		rows.end += max(1, step*b.Const.N)
	}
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
			if s.Class == problem.Linear && math.Abs(cost) > noise {
				add(i, 0, 0, cost)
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
