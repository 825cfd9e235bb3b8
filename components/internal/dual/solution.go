package dual

import (
	"slices"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
)

// Restore implements slot.Presolve: it returns the solution of the given problem p that one of the dual stands for.
// In a proof the costs have no part, so an improving ray of the dual gives multipliers that prove the given problem infeasible.
func (d *Dual) Restore(p problem.Problem, s problem.Solution, proof bool) (problem.Solution, error) {
	w := slices.Clone(d.constant)
	if proof {
		clear(w)
	}
	for _, t := range d.terms {
		w[t.entry] += t.coefficient * s.X[t.variable]
	}
	given := problem.Solution{
		X: d.point(s), Bounds: make([]float64, len(d.given.X)), Constraints: make([]float64, len(d.given.G)),
		Blocks: make([]problem.BlockMultipliers, len(d.given.Blocks)),
	}
	pieces := map[*linalg.Sym][]linalg.Entry{}
	for _, c := range d.cones {
		if c.from != block {
			c.scalars(given)[c.index] += c.Sign * w[c.first]
			continue
		}
		target := given.Blocks[c.index].Side(c.Side)
		if target.N = d.given.Blocks[c.index].Const.N; c.order() == target.N {
			*target = c.gather(w)
			continue
		}
		for entry, e := range c.places {
			pieces[target] = append(pieces[target], linalg.Entry{Row: c.rows[e.Row], Col: c.rows[e.Col], Val: w[entry]})
		}
	}
	for target, entries := range pieces {
		*target = linalg.SparseSym(target.N, entries)
	}
	if !slices.ContainsFunc(d.given.X, problem.Bound.IsEquality) {
		return given, nil
	}
	checked, err := problem.Check(p)
	if err != nil {
		return given, err
	}
	return given, checked.SetFixedMultipliers(given, !proof)
}

// point reads x from the multipliers of the dual: those of its cones are the given slacks, and those of its equations are variables.
func (d *Dual) point(s problem.Solution) []float64 {
	x, slack := slices.Clone(d.base), make([]float64, len(d.slack))
	for k, c := range d.cones {
		switch {
		case c.order() == 1 && d.unknown[c.first] == none && len(s.Constraints) > 0:
			slack[c.first] = -s.Constraints[d.image[k]]
		case c.order() > 1 && len(s.Blocks) > 0 && s.Blocks[d.image[k]].Lower.N > 0:
			z := s.Blocks[d.image[k]].Lower.Whole()
			for entry, e := range c.places {
				slack[entry] = z.At(int(e.Row), int(e.Col))
			}
		}
	}
	for i, t := range d.owned {
		if t.coefficient != 0 {
			x[i] += slack[t.entry] / t.coefficient
		} else if d.row[i] != none && len(s.Constraints) > 0 {
			x[i] += s.Constraints[d.row[i]]
		}
	}
	return x
}

// Start is the inverse of Restore. g holds the given scalar constraints at s.X. A point without multipliers says nothing about the dual.
func (d *Dual) Start(s problem.Solution, g []float64) problem.Solution {
	if !s.HasMultipliers() {
		return problem.Solution{}
	}
	start := problem.Solution{
		X: make([]float64, len(d.cost)), Bounds: make([]float64, len(d.cost)), Constraints: make([]float64, len(d.Structure.G)),
		Blocks: make([]problem.BlockMultipliers, len(d.Structure.Blocks)),
	}
	slack := make([]float64, len(d.slack))
	d.evaluate(s.X, g, slack)
	for k, c := range d.cones {
		for entry, e := range c.places {
			if u := d.unknown[entry]; u != none {
				start.X[u] = c.multiplier(s, e)
			}
		}
		switch u := d.unknown[c.first]; {
		case c.equation:
		case c.order() > 1:
			start.Blocks[d.image[k]].Lower = c.gather(slack)
		case u != none:
			start.Bounds[u] = -slack[c.first]
		default:
			start.Constraints[d.image[k]] = -slack[c.first]
		}
	}
	for i, j := range d.row {
		if j != none {
			start.Constraints[j] = s.X[i] - d.base[i]
		}
	}
	return start
}

// scalars returns the multipliers among which a scalar cone has its own.
func (c cone) scalars(s problem.Solution) []float64 {
	if c.from == variable {
		return s.Bounds
	}
	return s.Constraints
}

// multiplier returns an entry of the cone's W in a solution of the given problem.
func (c cone) multiplier(s problem.Solution, e linalg.Entry) float64 {
	switch {
	case c.from == block && len(s.Blocks) > 0 && s.Blocks[c.index].Side(c.Side).N > 0:
		return s.Blocks[c.index].Side(c.Side).At(int(c.rows[e.Row]), int(c.rows[e.Col]))
	case c.from == block || len(c.scalars(s)) == 0:
		return 0
	case c.equation:
		return c.Sign * c.scalars(s)[c.index]
	}
	return max(0, c.Sign*c.scalars(s)[c.index])
}

// gather returns the dense matrix that a vector of entries has in the cone.
func (c cone) gather(entries []float64) linalg.Sym {
	a := linalg.NewSym(c.order())
	for row := range c.order() {
		copy(a.Matrix().Row(row)[:row+1], entries[c.at(int32(row), 0):])
	}
	linalg.MirrorLower(a.Matrix())
	return a
}
