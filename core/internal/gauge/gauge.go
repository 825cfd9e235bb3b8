// Package gauge measures a solution in the sizes that the problem itself has there. Its errors do not change when the
// objective, a constraint or a variable is scaled, or a constant is added to the objective. docs/verdicts.md has the formulas.
package gauge

import (
	"math"
	"slices"

	"github.com/labrun-opt/labrun/core/internal/spectrum"
	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
)

// Gauge measures the solutions of one problem.
type Gauge struct {
	p     *problem.Checked
	sides []side
	rows  int

	origin, start *sample // nil if the problem is not defined there
	probed        bool
	slopes        []slope // of the first sample
}

// New does not call the problem.
func New(p *problem.Checked) *Gauge {
	g := &Gauge{p: p}
	g.listSides()
	return g
}

// Sizes are those of a problem at a point. All are positive, but Objective is 0 if f is flat there.
type Sizes struct {
	Objective  float64
	Variable   []float64
	Constraint []float64
	Block      [][]float64 // of the diagonal entries
	Faded      []int       // the variables that have moved to where f no longer depends on them
}

// SizesAt returns those of a problem at one solution.
func SizesAt(p *problem.Checked, s problem.Solution) (Sizes, error) {
	reading, err := New(p).Read(s, Limits{})
	return reading.Sizes, err
}

// Reading is a solution as the gauge sees it.
type Reading struct {
	Sizes
	Value  float64 // of the objective
	Errors problem.Errors
	// Violation is a rough upper bound on that of any constraint, in the given units. It may be NaN.
	Violation float64
	// Tight are the errors in the smaller sizes that hints suggest, which a solver's point should come near to meeting.
	// Tightest are larger again, and only worth some more steps.
	Tight, Tightest problem.Errors
}

// Limits are upper bounds, in the given units, that save the eigenvalues of a block if they are small enough.
type Limits struct{ Violation, WrongSign float64 }

// Unknown are the limits of a solution that nobody has measured.
var Unknown = Limits{math.Inf(1), math.Inf(1)}

const (
	// reach is the share of its size within which a variable's curvature counts as slope. At a free minimum the slope is zero.
	reach = 1e-2
	// ownShare loosens the test of a small cost against its own variable's terms, which is only to see that it is not ignored.
	ownShare = 1e-3
	// stride is the share of its size by which a variable moves in the test of stationarity.
	stride = 0.1
	// largestExcuse is the most by which curvature shortens that move.
	largestExcuse = 10
	// rounding is the share of the objective's size below which a cost may be the rounding of a zero.
	rounding = 1e-14
	// negligible is an error that no stopping test asks for.
	negligible = 1e-10
)

// Read measures a solution, whose multipliers may be absent.
func (g *Gauge) Read(s problem.Solution, known Limits) (Reading, error) {
	if err := g.p.CheckSolution(s); err != nil {
		return Reading{}, err
	}
	at, err := g.sample(s)
	if err != nil {
		return Reading{}, err
	}
	z := g.size(at, nil)
	curved := g.curvature(s, at, z, tangent)
	if curved.shrinks(at, z) {
		z = g.size(at, curved.room)
		curved = g.curvature(s, at, z, tangent)
	}
	violation, wrongSign := g.cones(s, at, z, known)
	sides := linalg.Dot(curved.force, z.costed)
	slope := linalg.Dot(abs(at.cost), z.costed)
	g.limit(curved, at, z, slope)
	curve := linalg.Dot(curved.cost, z.costed)

	errorsWith := func(theta float64) (e problem.Errors, objective float64) {
		e.Feasibility, objective = violation/theta, slope+min(reach, theta)*curve
		if objective == 0 { // so zero multipliers would do
			return e, 0
		}
		e.Stationarity = stationarity(at, z, curved, min(reach, theta), objective)
		e.Sign, e.Complementarity = wrongSign/objective, at.slackness/(theta*objective)
		return e, theta * objective
	}
	atVertex, _ := errorsWith(reach)
	theta := relativeSize(z.spread(at, curved), reach*atVertex.Worst())
	// Scaling the rows changes an eigenvalue by at most the largest size. The factor allows for rounding.
	r := Reading{Value: at.value, Violation: 2 * violation * linalg.NormInf(z.row)}
	r.Errors, r.Objective = errorsWith(theta)
	if reach*curve > slope && r.Errors.Stationarity < stride*ownShare {
		r.Errors.Stationarity = max(r.Errors.Stationarity, ownShare*g.alongValleys(s, at, z, theta, slope, sides))
	}
	// A minimum such as that of x⁴ has no curvature at all, but the slopes near it give it a size.
	if g.p.Class == problem.Nonlinear && reach*curve > slope && r.Errors.Complementarity > negligible {
		wider := g.curvature(s, at, z, reach*theta)
		if g.limit(wider, at, z, slope); linalg.Dot(wider.cost, z.costed) > 2*curve {
			stationarity := r.Errors.Stationarity
			curved, curve = wider, linalg.Dot(wider.cost, z.costed)
			r.Errors, r.Objective = errorsWith(theta)
			r.Errors.Stationarity = stationarity
		}
	}
	r.Sizes = g.export(at, z, curved, theta, r.Objective)
	r.Tight = g.tight(r, s, at, z, curved, theta)
	r.Tightest = g.tightest(r.Errors, r.Tight, at, z, curved)
	if !linalg.Finite(at.value) {
		r.Errors.Stationarity = math.NaN()
	}
	return r, nil
}

// relativeSize returns θ, the size of a problem as a share of that of its variables. Far from the origin it is much smaller, as its spread shows.
// A vertex with no other constraint near it has a spread like its error. It passes with two more digits.
func relativeSize(spread, worst float64) float64 {
	if spread <= worst || spread == 0 {
		return max(min(1, 10*spread), reach)
	}
	return max(min(1, 10*spread), reach*worst/spread)
}

// stationarity is the share of the objective's size by which the Lagrangian would fall if each variable moved by its own.
func stationarity(at *sample, z *sizes, curved *curvature, reach, objective float64) float64 {
	sum, ignored := 0.0, 0.0
	for i, residual := range at.residual {
		if residual == 0 {
			continue
		}
		// A variable that is small may have far to go.
		force := at.force[i] + reach*curved.force[i]
		move := max(z.costed[i], min(z.room[i], objective/force))
		// Curvature ends the fall sooner. But it may be that of a valley's sides or of a huge multiplier, so it excuses only so much.
		sum += math.Abs(residual) * max(move/largestExcuse, min(move, objective/(reach*curved.force[i]))) / objective
		if cost := math.Abs(at.cost[i]); cost > reach*curved.cost[i] && cost*move > rounding*objective {
			ignored = max(ignored, ownShare*math.Abs(residual)/force)
		}
	}
	return max(stride*sum, ignored)
}

// cones returns the largest violation of a constraint, and the largest product of its size with a multiplier of the wrong sign.
func (g *Gauge) cones(s problem.Solution, at *sample, z *sizes, known Limits) (violation, wrongSign float64) {
	for _, c := range g.sides {
		size := z.row[c.row : c.row+c.order]
		if c.of != block {
			excess := at.excess[c.row]
			if c.equality {
				excess = math.Abs(excess)
			}
			violation = max(violation, over(excess, size[0]))
			continue
		}
		if bound := over(known.Violation, slices.Min(size)); bound <= negligible {
			violation = max(violation, bound)
		} else {
			violation = max(violation, spectrum.RelativePositivePart(g.p.Blocks[c.index].Terms(c.Side, at.x, at.blocks[c.index]), size))
		}
		if w := c.matrixMultiplier(s); w.N > 0 && known.WrongSign != 0 {
			wrongSign = max(wrongSign, spectrum.NegativePart(w, size))
		}
	}
	return violation, wrongSign
}

// over is a quotient in which nothing is a share 0 of anything.
func over(part, whole float64) float64 {
	if part <= 0 {
		return 0
	}
	return part / whole
}

func abs(v []float64) []float64 {
	all := make([]float64, len(v))
	for i := range v {
		all[i] = math.Abs(v[i])
	}
	return all
}
