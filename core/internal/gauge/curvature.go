package gauge

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
)

// curvature is how the slopes change, to first order, when each variable moves by its size.
type curvature struct {
	cost, force []float64 // the changes of ∇f and of ∇L, taken positive
	// length is the largest share of those sizes, up to 1, over which a curved constraint keeps its slopes.
	length float64
	// room is how far each variable must move to change a row that has a constant, by curvature alone.
	room []float64
}

// tangent is the share of the sizes over which a difference of gradients stands for the second derivatives.
const tangent = 1e-7

// curvature takes a difference of gradients over a share of the sizes, so that a verdict is the same with and without second derivatives.
func (g *Gauge) curvature(s problem.Solution, at *sample, z *sizes, step float64) *curvature {
	b := &curvature{cost: make([]float64, len(s.X)), force: make([]float64, len(s.X))}
	if g.p.Class == problem.Linear {
		return b
	}
	var near *sample
	for _, move := range g.moves(s.X, z.costed, step) {
		if s.X = move; near == nil {
			near = g.probe(s)
		}
	}
	if near == nil {
		return b
	}
	for i := range at.x {
		b.cost[i], b.force[i] = math.Abs(near.cost[i]-at.cost[i])/step, math.Abs(near.residual[i]-at.residual[i])/step
		if z.idle[i] {
			b.cost[i] = 0
		}
	}
	terms, change := make([]float64, g.rows), make([]float64, g.rows)
	b.room = slices.Repeat([]float64{math.Inf(1)}, len(at.x))
	for k, a := range at.slopes {
		terms[a.row] += math.Abs(a.val) * z.costed[a.variable]
		if turn := math.Abs(near.slopes[k].val-a.val) / step * z.costed[a.variable]; turn > 0 {
			if change[a.row] += turn; z.anchor[a.row] > 0 && a.row == a.col {
				b.room[a.variable] = min(b.room[a.variable], z.costed[a.variable]*math.Sqrt(z.anchor[a.row]/turn))
			}
		}
	}
	for row := range change {
		if change[row] > 0 {
			b.length = max(b.length, min(1, terms[row]/change[row]))
		}
	}
	return b
}

// shrinks reports whether the curvature shows some floor to be far too large. A slope of zero, as at the centre of a ball, sets none.
func (b *curvature) shrinks(at *sample, z *sizes) bool {
	const far = 30
	for i, room := range b.room {
		if far*max(room, math.Abs(at.x[i])) < z.variable[i] {
			return true
		}
	}
	return false
}

// limit lets the objective's curvature count no more than it does on the way from the origin, or from the start if there is no origin.
// Far along a valley whose bottom still falls, the steepness of its sides says nothing.
func (g *Gauge) limit(b *curvature, at *sample, z *sizes, slope float64) {
	const leastShare = 1e-12 // the way may run all along the bottom
	curve := linalg.Dot(b.cost, z.costed)
	if reach*curve <= slope || g.origin != nil && linalg.NormInf(g.origin.cost) == 0 {
		return
	}
	from, way, middle := make([]float64, len(at.x)), make([]float64, len(at.x)), make([]float64, len(at.x))
	if g.origin == nil {
		from = g.p.Start
	}
	linalg.Combine(way, 1, at.x, -1, from)
	linalg.Combine(middle, 0.5, at.x, 0.5, from)
	if there, length := g.probe(problem.Solution{X: middle}), min(1, linalg.Dot(b.cost, abs(way))/curve); there != nil && length > 0 {
		along := 2 * math.Abs(linalg.Dot(at.cost, way)-linalg.Dot(there.cost, way)) / (length * length)
		share := min(1, max(leastShare, along/curve))
		linalg.Scale(share, b.cost)
		linalg.Scale(share, b.force)
	}
}

// moves returns points near x, in the order in which to try them. The last leaves the variables of strict blocks alone.
func (g *Gauge) moves(x, sizes []float64, step float64) [3][]float64 {
	random, moves := rand.New(rand.NewPCG(1, 2)), [3][]float64{slices.Clone(x), slices.Clone(x)}
	for i, v := range x {
		// Unequal shares keep the changes of two variables from cancelling.
		move := math.Copysign(step*sizes[i]*(0.5+random.Float64()), random.Float64()-0.5)
		for k, to := range []float64{v + move, v - move} {
			if len(g.p.X) > 0 && !(g.p.X[i].Lower < to && to < g.p.X[i].Upper) {
				if to = 2*v - to; !(g.p.X[i].Lower < to && to < g.p.X[i].Upper) {
					continue
				}
			}
			moves[k][i] = to
		}
	}
	moves[2] = slices.Clone(moves[0])
	for _, b := range g.p.Blocks {
		for _, i := range b.Linear.Var {
			if b.Strict {
				moves[2][i] = x[i]
			}
		}
	}
	return moves
}
