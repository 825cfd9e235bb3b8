// Package region finds a step from a point to well inside a set of affine conditions.
package region

import (
	"math"
	"slices"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/linalg/factor"
	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/problems/internal/triangles"
)

// Kind says what a Condition asks of its matrix.
type Kind uint8

// The kinds of conditions.
const (
	Zero         Kind = iota // only for order 1
	Semidefinite             // the boundary is allowed
	Definite
)

// Condition restricts a step d by the symmetric matrix Value + Σ d[t.Variable]·t.Entry, given by its lower triangle.
// Entries at one position add up.
type Condition struct {
	Kind  Kind
	Order int
	Value []linalg.Entry
	Terms []Term // in the order of their variables
}

// Term is the derivative of an entry by a variable.
type Term struct {
	Variable int
	linalg.Entry
}

// normalized scales rows and columns alike, so that the largest derivative in each is about 1.
// The least eigenvalue, which is called the room, is then roughly the distance to the boundary.
func (c Condition) normalized() Condition {
	sizes := make([]float64, c.Order)
	for _, t := range c.Terms {
		sizes[t.Row], sizes[t.Col] = max(sizes[t.Row], math.Abs(t.Val)), max(sizes[t.Col], math.Abs(t.Val))
	}
	for _, e := range c.Value {
		if e.Row == e.Col && sizes[e.Row] == 0 {
			sizes[e.Row] = math.Abs(e.Val)
		}
	}
	scale := func(e *linalg.Entry) {
		if size := math.Sqrt(sizes[e.Row]) * math.Sqrt(sizes[e.Col]); size > 0 {
			e.Val /= size
		}
	}
	c.Value, c.Terms = slices.Clone(c.Value), slices.Clone(c.Terms)
	for k := range c.Value {
		scale(&c.Value[k])
	}
	for k := range c.Terms {
		scale(&c.Terms[k].Entry)
	}
	return c
}

func (c Condition) scalar() (value float64) {
	for _, e := range c.Value {
		value += e.Val
	}
	return value
}

// IsFinite reports whether all its numbers are.
func (c Condition) IsFinite() bool {
	isBad := func(e linalg.Entry) bool { return !linalg.Finite(e.Val) }
	return !slices.ContainsFunc(c.Value, isBad) && !slices.ContainsFunc(c.Terms, func(t Term) bool { return isBad(t.Entry) })
}

// KeepsSign reports whether sign times the matrix is sure to stay semidefinite while x + d is within the bounds.
// It is if it grows or falls with each variable, and is semidefinite at the corner where it is least.
func (c Condition) KeepsSign(sign float64, x []float64, bounds []problem.Bound) bool {
	corner := slices.Clone(c.Value)
	for variable, entries := range c.byVariable {
		limit := bounds[variable].Lower
		if !isSemidefinite(sign, entries) {
			if limit = bounds[variable].Upper; !isSemidefinite(-sign, entries) {
				return false
			}
		}
		if math.IsInf(limit, 0) {
			return false
		}
		for _, e := range entries {
			e.Val *= limit - x[variable]
			corner = append(corner, e)
		}
	}
	return isSemidefinite(sign, corner)
}

// byVariable yields the derivative by each variable.
func (c Condition) byVariable(yield func(int, []linalg.Entry) bool) {
	var entries []linalg.Entry
	for k, t := range c.Terms {
		if entries = append(entries, t.Entry); k+1 == len(c.Terms) || c.Terms[k+1].Variable != t.Variable {
			if !yield(t.Variable, entries) {
				return
			}
			entries = nil
		}
	}
}

// isSemidefinite tests sign times a matrix, up to the rounding of its entries. Its cost depends only on the rows that have any.
func isSemidefinite(sign float64, entries []linalg.Entry) bool {
	var c Condition
	rows, largest := map[int32]int32{}, 0.0
	renumber := func(row int32) int32 {
		if _, found := rows[row]; !found {
			rows[row], c.Order = int32(c.Order), c.Order+1
		}
		return rows[row]
	}
	for _, e := range entries {
		i, j := renumber(e.Row), renumber(e.Col)
		c.Value, largest = append(c.Value, linalg.Entry{Row: max(i, j), Col: min(i, j), Val: sign * e.Val}), max(largest, math.Abs(e.Val))
	}
	return largest == 0 || c.hasRoom(-1e-12*largest)
}

// After returns the conditions on a further step, once a move has been made.
func After(move []float64, conditions []Condition) (moved []Condition) {
	for _, c := range conditions {
		c.Value = slices.Clone(c.Value)
		for _, t := range c.Terms {
			t.Val *= move[t.Variable]
			c.Value = append(c.Value, t.Entry)
		}
		c.Value = slices.Collect(linalg.SparseSym(c.Order, c.Value).Entries)
		moved = append(moved, c)
	}
	return moved
}

// Violated returns the Definite conditions that do not hold before any step.
func Violated(conditions []Condition) []Condition {
	return slices.DeleteFunc(slices.Clone(conditions), func(c Condition) bool { return c.Kind != Definite || c.hasRoom(0) })
}

// HasRoom reports whether each Definite condition holds with more than that room before any step.
func HasRoom(conditions []Condition, room float64) bool {
	return !slices.ContainsFunc(conditions, func(c Condition) bool { return c.Kind == Definite && !c.normalized().hasRoom(room) })
}

func (c Condition) hasRoom(room float64) bool {
	if c.Order == 1 {
		return c.scalar() > room
	}
	var cholesky factor.Cholesky
	shifted := linalg.SparseSym(c.Order, append(triangles.ScaledIdentity(c.Order, -room), c.Value...))
	definite, err := cholesky.Factor(shifted, func(_ int, diagonal float64) float64 { return diagonal })
	return definite && err == nil
}
