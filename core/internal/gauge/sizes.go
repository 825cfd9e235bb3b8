package gauge

import (
	"cmp"
	"math"
	"slices"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
)

// sizes are the magnitudes of a problem's terms at a point. A variable that ends at zero has none of its own,
// so it gets a floor from the constraints that have a constant term.
type sizes struct {
	variable []float64 // max(|x|, floor)
	costed   []float64 // the same in the objective, which may know better
	room     []float64 // how far the variable must move to matter to a constraint that has others
	row      []float64
	idle     []bool    // nothing tells the size of the variable, and f has no slope in it
	anchor   []float64 // the size of each row that has a constant, without floors
}

const (
	// largestFloor keeps a constant that is huge on purpose from excusing an error.
	largestFloor = 1
	// constantShare is the most by which floors may outweigh a row's constant, so that a small margin is kept.
	constantShare = 100
	// faded is the share of the objective's size below which a variable has no say in it.
	faded = 1e-6
)

// size takes the most that each floor may be, or nil.
func (g *Gauge) size(at *sample, most []float64) *sizes {
	if !g.probed {
		g.probed, g.origin = true, g.probeOrigin()
		if linalg.NormInf(g.p.Start) > 0 {
			g.start = g.probe(problem.Solution{X: g.p.Start})
		}
	}
	n := len(at.x)
	terms, members := make([]float64, g.rows), make([]int32, g.rows)
	for _, a := range at.slopes {
		if a.row == a.col && a.val != 0 {
			terms[a.row] += math.Abs(a.val * at.x[a.variable])
			members[a.row]++
		}
	}
	constant := g.constants(at, terms)

	z := &sizes{variable: make([]float64, n), room: slices.Repeat([]float64{math.Inf(1)}, n), row: make([]float64, g.rows), anchor: make([]float64, g.rows)}
	f := floors{sample: at, variable: slices.Clone(z.room), root: make([]float64, g.rows)}
	for row, c := range constant {
		if c > 0 {
			z.anchor[row], f.root[row] = c+terms[row], math.Sqrt(c+terms[row])
		}
	}
	copy(f.variable, most)
	f.find(g.p.Start, g.origin)
	for _, a := range at.slopes {
		if members[a.row] > 1 || a.row != a.col {
			z.room[a.variable] = min(z.room[a.variable], f.candidate(a))
		}
	}
	for i, room := range most {
		z.room[i] = min(z.room[i], room)
	}
	for i, v := range at.x {
		if z.variable[i] = max(math.Abs(v), min(f.variable[i], largestFloor)); math.IsInf(z.room[i], 1) {
			z.room[i] = z.variable[i]
		}
	}
	g.sizeCosts(at, f.variable, z)

	for _, a := range at.slopes {
		if a.row == a.col {
			z.row[a.row] += math.Abs(a.val) * z.variable[a.variable]
		}
	}
	for row, c := range constant {
		if c > 0 {
			z.row[row] = min(z.row[row], terms[row]+constantShare*c)
		}
	}
	g.sizeBlocks(at, constant, z)
	return z
}

// constants returns the size of each row at the origin. A row of a matrix that has none on the diagonal takes those beside it.
func (g *Gauge) constants(at *sample, terms []float64) []float64 {
	constant := abs(cmp.Or(g.origin, at).intercepts())
	own := slices.Clone(constant)
	for _, c := range g.sides {
		if c.of != block {
			continue
		}
		beside := func(row, other int32, size float64) {
			switch {
			case own[row] > 0:
			case own[other] > 0:
				constant[row] = max(constant[row], size*size/(own[other]+terms[other]))
			case terms[row] > 0 && terms[other] > 0:
				constant[row] = max(constant[row], size*math.Sqrt(terms[row]/terms[other]))
			default:
				constant[row] = max(constant[row], size)
			}
		}
		parts := []linalg.Sym{g.p.Blocks[c.index].Const}
		if g.origin != nil {
			parts = append(parts, g.origin.blocks[c.index])
		}
		for _, part := range parts {
			for e := range part.Entries {
				if e.Row != e.Col && e.Val != 0 {
					beside(c.row+e.Row, c.row+e.Col, math.Abs(e.Val))
					beside(c.row+e.Col, c.row+e.Row, math.Abs(e.Val))
				}
			}
		}
	}
	return constant
}

// sizeBlocks adds the constants to the rows of the matrices. A row with nothing on its diagonal gets the size of the entries beside it.
func (g *Gauge) sizeBlocks(at *sample, constant []float64, z *sizes) {
	for _, c := range g.sides {
		if c.of == block {
			linalg.Axpy(1, constant[c.row:c.row+c.order], z.row[c.row:c.row+c.order])
		}
	}
	own := slices.Clone(z.row)
	for _, a := range at.slopes {
		for _, end := range [2][2]int32{{a.row, a.col}, {a.col, a.row}} {
			if row, other := end[0], end[1]; own[row] == 0 {
				size := math.Abs(a.val) * z.variable[a.variable]
				if own[other] > 0 {
					size *= size / own[other]
				}
				z.row[row] = max(z.row[row], size)
			}
		}
	}
}

// sizeCosts sets the sizes of the variables in the objective. Its slope at the origin can show one to be smaller
// than its floor. One that has no floor counts only as it is, unless that goes for all.
func (g *Gauge) sizeCosts(at *sample, floor []float64, z *sizes) {
	costed, anyFloor, sloped := abs(at.x), g.origin == nil, linalg.NormInf(at.cost) > 0
	z.costed, z.idle = costed, make([]bool, len(costed))
	for i, slope := range at.cost {
		least, first := floor[i], slope
		if g.origin != nil {
			first = g.origin.cost[i]
			// A root is infinitely steep at its minimum, which says nothing of its size.
			if root := math.Abs(first) > 1e100 && g.p.Sense()*(g.origin.value-at.value) <= 0; !root && first != 0 && first != slope && at.x[i] != 0 {
				least = min(least, math.Abs(at.x[i]*first/(slope-first)))
			}
		}
		if !math.IsInf(least, 1) {
			costed[i], anyFloor = max(costed[i], min(least, largestFloor)), anyFloor || slope != 0 || first != 0
		} else if slope == 0 && first == 0 {
			costed[i], z.idle[i] = z.variable[i], sloped
		}
	}
	// A point that is better than a stationary origin is not that origin, however near.
	if !anyFloor && !(linalg.NormInf(g.origin.cost) == 0 && g.p.Sense()*(at.value-g.origin.value) < 0) || sloped && linalg.Dot(abs(at.cost), costed) == 0 {
		z.costed = z.variable
	}
}

// spread returns the largest distance to a constraint, or over which one is straight, as a share of that to the origin.
func (z *sizes) spread(at *sample, curved *curvature) float64 {
	largest, origin := curved.length, 0.0
	for row, size := range z.row {
		if size > 0 {
			largest = max(largest, -at.excess[row]/size)
		}
	}
	for i, v := range at.x {
		origin = max(origin, over(math.Abs(v), z.costed[i]))
	}
	if origin == 0 {
		return 1
	}
	return largest / origin
}

func (g *Gauge) export(at *sample, z *sizes, curved *curvature, theta, objective float64) Sizes {
	all := Sizes{Objective: objective, Variable: make([]float64, len(z.variable)), Constraint: make([]float64, len(g.p.G)), Block: make([][]float64, len(g.p.Blocks))}
	for i, size := range z.variable {
		if force := at.force[i] + reach*curved.force[i]; objective > 0 && force > 0 {
			size = max(z.costed[i], min(size, objective/(theta*force)))
		}
		all.Variable[i] = theta * size
	}
	references := g.references()
	for i, slope := range at.cost {
		mattered := slices.ContainsFunc(references, func(from *sample) bool { return from.cost[i] != 0 })
		if mattered && at.x[i] != g.p.Start[i] && (math.Abs(slope)+curved.cost[i])*z.costed[i] <= faded*objective {
			all.Faded = append(all.Faded, i)
		}
	}
	for k, b := range g.p.Blocks {
		all.Block[k] = make([]float64, b.Const.N)
	}
	for _, c := range g.sides {
		to := all.Constraint[min(c.index, len(all.Constraint)):]
		if c.of == variable {
			continue
		} else if c.of == block {
			to = all.Block[c.index]
		}
		for r, size := range z.row[c.row : c.row+c.order] {
			if to[r] == 0 || size > 0 && theta*size < to[r] {
				to[r] = theta * size
			}
		}
	}
	for _, list := range append([][]float64{all.Variable, all.Constraint}, all.Block...) {
		for i, size := range list {
			if !(size > 0 && size <= math.MaxFloat64) {
				list[i] = 1
			}
		}
	}
	return all
}
