// Package work estimates what the primal-dual method spends on a problem, from its structure alone.
// Work is in multiplications at the speed of the dense product kernel.
package work

import (
	"slices"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/linalg/ordering"
	"github.com/labrun-opt/labrun/core/problem"
)

// Cost is that of a whole solve.
type Cost struct {
	Work, Bytes float64
	Matrices    bool // some constraint is neither a scalar nor a second-order cone
}

const usualSteps = 18

// PrimalDual estimates a solve with a direct linear solver, with affine blocks split into their parts, and with second-order cones as vectors.
// The structure must be valid. The time is about that of reading the data and ordering the sparse matrices once.
func PrimalDual(s problem.Structure) Cost {
	t := tally{newton: newton{variables: len(s.Start), hessian: s.Hessian}}
	for _, b := range s.Blocks {
		t.addBlock(b)
	}
	for j, bound := range s.G {
		t.addRow(s.Jacobian.Row[s.Jacobian.Ptr[j]:s.Jacobian.Ptr[j+1]], bound.IsEquality())
	}
	factor := t.newton.cost()
	return Cost{usualSteps * (t.step + factor.Work), t.bytes + factor.Bytes, t.matrices}
}

// tally sums up the constraints.
type tally struct {
	step, bytes float64
	matrices    bool
	newton      newton
}

func (t *tally) addRow(variables []int32, equality bool) {
	// The term of a long inequality is kept out of the matrix, as a row of its own.
	if n := len(variables); equality || n > leastBorder && n*n > 8*t.newton.variables {
		t.newton.borders = append(t.newton.borders, variables)
	} else {
		t.newton.cliques = append(t.newton.cliques, variables)
	}
	t.step += rowWork + entryWork*float64(len(variables))
}

// part is a part of a block.
type part struct {
	order, fill float64
	variables   []int32
	entries     []float64 // of each variable
	head        int32     // the row of a second-order cone's a, as in problem.Arrows, or -1
}

func partitionOf(b problem.Block) linalg.Partition {
	if b.IsAffine() {
		return b.Parts()
	}
	return linalg.Partition{Members: [][]int32{make([]int32, b.Const.N)}, Part: make([]int32, b.Const.N)}
}

func (t *tally) addBlock(b problem.Block) {
	partition := partitionOf(b)
	for side := range b.Sides {
		parts := partsOf(b, side, partition)
		t.addCones(b, partition, parts)
		for _, p := range parts {
			if p.order == 1 {
				t.addRow(p.variables, false)
			} else if p.head < 0 {
				t.addMatrix(p)
			}
		}
	}
}

func (t *tally) addMatrix(p part) {
	t.matrices = true
	slices.Sort(p.entries)
	sparser := 0.0
	for _, entries := range p.entries {
		sparser += entries
		t.step += Assembly(p.order, entries, sparser)
	}
	t.step += Block(p.order, p.fill, sparser)
	t.bytes += 8*blockCopies*p.order*p.order + entryBytes*sparser + blockBytes
	t.newton.cliques = append(t.newton.cliques, p.variables)
}

func partsOf(b problem.Block, side problem.Side, partition linalg.Partition) []part {
	heads := []int32{-1}
	if b.IsAffine() {
		heads = b.Arrows(side, partition).Head
	}
	parts, largest := withVariables(b, partition), 0
	for k, rows := range partition.Members {
		order := float64(len(rows))
		if parts[k].order, parts[k].fill, parts[k].head = order, order*order/2, heads[k]; heads[k] < 0 {
			largest = max(largest, len(rows))
		}
	}
	if b.IsAffine() && largest >= leastSparse {
		for k := range parts {
			parts[k].fill = 0
		}
		g := Pattern(b)
		tree := ordering.NewTree(g, ordering.MinimumDegree(g))
		for place, row := range tree.Order {
			parts[partition.Part[row]].fill += float64(tree.Below[place] + 1)
		}
	}
	return parts
}

// withVariables returns the parts with their variables and entries.
func withVariables(b problem.Block, partition linalg.Partition) []part {
	// runs yields each stretch of a variable's entries that lies in one part, and whether the part has just met that variable.
	runs := func(yield func(part, variable int32, entries int, first bool)) {
		latest := slices.Repeat([]int32{-1}, len(partition.Members))
		for _, stack := range []linalg.Stack{b.Linear, b.Nonlinear} {
			for k, variable := range stack.Var {
				for rows := stack.Row[stack.Ptr[k]:stack.Ptr[k+1]]; len(rows) > 0; {
					p, n := partition.Part[rows[0]], 1
					for n < len(rows) && partition.Part[rows[n]] == p {
						n++
					}
					yield(p, variable, n, latest[p] != variable)
					latest[p], rows = variable, rows[n:]
				}
			}
		}
	}
	parts, counts := make([]part, len(partition.Members)), make([]int32, len(partition.Members))
	runs(func(p, _ int32, _ int, first bool) {
		if first {
			counts[p]++
		}
	})
	variables, entries := emptyLists[int32](counts), emptyLists[float64](counts)
	runs(func(p, variable int32, n int, first bool) {
		if first {
			variables[p], entries[p] = append(variables[p], variable), append(entries[p], 0)
		}
		entries[p][len(entries[p])-1] += float64(n)
	})
	for k := range parts {
		parts[k].variables, parts[k].entries = variables[k], entries[k]
	}
	return parts
}

// emptyLists returns lists with the given capacities, in one allocation.
func emptyLists[T any](capacities []int32) [][]T {
	total := 0
	for _, n := range capacities {
		total += int(n)
	}
	lists, all := make([][]T, len(capacities)), make([]T, total)
	for k, n := range capacities {
		lists[k], all = all[:0:n], all[n:]
	}
	return lists
}
