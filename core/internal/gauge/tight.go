package gauge

import (
	"cmp"
	"math"
	"slices"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
)

// Sizes are distances from the origin. That may be far away for some variables only, and a method can drift far along
// a set of solutions. The errors are then too kind. No test can tell that from a change of units, but there are hints.
const (
	leastSlack  = 1e-8 // of a row's size; less may be an error
	leastMove   = 1e-6 // of a variable's size, which takes an error of 1e-7 near to rounding
	largestMove = 10   // in the given units
	tolerated   = 30   // the ratios that ordinary problems have, and should not pay for
)

// tight returns errors that a solver should make small too if it can: those against how far each variable
// can move, and how much the objective has changed.
func (g *Gauge) tight(r Reading, s problem.Solution, at *sample, z *sizes, curved *curvature, theta float64) problem.Errors {
	if !slices.ContainsFunc(g.sides, func(c side) bool { return !c.equality }) { // Newton's method converges fast anyway
		return r.Errors
	}
	// The objective's size, the same with the slopes within the moves, its change over them, and over moves of 1 at most.
	var all, force, gain, least float64
	for i, move := range z.moves(at) {
		if size := z.costed[i]; size > 0 {
			slope := math.Abs(at.cost[i]) + curved.cost[i]*min(reach, move/size)
			all, force = all+(math.Abs(at.cost[i])+curved.cost[i]*min(reach, theta))*size, force+slope*size
			gain, least = gain+slope*move, least+slope*min(move, 1)
		}
	}
	// The objective's own minimum is this share of the sizes away.
	slope, curve := linalg.Dot(abs(at.cost), z.costed), linalg.Dot(curved.cost, z.costed)
	if share := max(leastMove, slope/curve); slope > leastSlack*curve && share*theta < 100*leastMove {
		force, gain = min(force, slope+share*curve), min(gain, share*(slope+share*curve))
	}
	// Terms that cancel leave a small value, or the error of a zero. Those of huge variables leave only rounding.
	change, cancels := g.change(at), linalg.Dot(abs(at.cost), abs(at.x)) > reach*all
	if cancels && (change > 10*at.slackness && change > rounding*all || least < leastSlack*all) {
		least = min(least, change)
	} else if dual := g.dualTerms(s, at, z, all); dual > max(at.slackness, linalg.Roundoff*all) { // so it is no zero
		change = max(change, dual)
		least = min(least, change)
	}
	gain = min(gain, max(least, min(change, math.Abs(at.value))))

	tighten := func(ratio float64) float64 { return max(1, ratio*min(1, ratio/(tolerated*tolerated))) }
	e, factor := r.Errors, min(tighten(over(r.Objective, gain)), 1/linalg.Roundoff)
	e.Stationarity *= tighten(over(all, force))
	e.Complementarity = max(e.Complementarity, linalg.Roundoff) * factor
	e.Feasibility *= min(factor, 1/leastMove)
	return e
}

// moves returns how far each variable can move: by the share of its size that is the slack of its loosest constraint.
func (z *sizes) moves(at *sample) []float64 {
	shares, widest := make([]float64, len(at.x)), 0.0
	for _, a := range at.slopes {
		if share := min(over(-at.excess[a.row], z.row[a.row]), over(-at.excess[a.col], z.row[a.col]), 1); a.val != 0 && share > leastSlack {
			shares[a.variable], widest = max(shares[a.variable], share), max(widest, share)
		}
	}
	for i, size := range z.costed {
		move := min(shares[i]*size, largestMove)
		if shares[i] == 0 { // it goes by the others
			move = cmp.Or(min(widest*size, largestMove), reach*min(size, 1))
		}
		shares[i] = max(move, leastMove*size, size-math.Abs(at.x[i])) // a floor is no distance from the origin
	}
	return shares
}

// change returns that of the objective from the origin or from the start, whichever is less. It goes by the slopes, which no constant blurs.
func (g *Gauge) change(at *sample) float64 {
	change := math.Inf(1)
	for _, from := range g.references() {
		sum := 0.0
		for i, v := range at.x {
			sum += (at.cost[i] + from.cost[i]) / 2 * (v - from.x[i])
		}
		if linalg.Finite(sum) {
			change = min(change, math.Abs(sum))
		}
	}
	return change
}

// dualTerms returns the size of the dual objective's terms: Σ |multiplier · excess| at the origin or the start, whichever is less.
// The change of the objective is made of those too, but they do not grow as the variables drift. It counts only the
// scalar constraints that balance the objective's terms, whose size is all, and only a point that is far away in those.
func (g *Gauge) dualTerms(s problem.Solution, at *sample, z *sizes, all float64) float64 {
	var sums []float64
	for _, from := range g.references() {
		way, sum := 0.0, 0.0
		for i, v := range at.x {
			way += math.Abs(at.cost[i] * (v - from.x[i]))
		}
		for _, c := range g.sides {
			if c.of != block && math.Abs(c.multiplier(s))*z.row[c.row] > ownShare*all {
				sum += math.Abs(c.multiplier(s) * from.excess[c.row])
			}
		}
		if way > reach*all {
			sums = append(sums, sum)
		}
	}
	if len(sums) == 0 {
		return 0
	}
	return slices.Min(sums)
}

// references returns the origin and the start, as far as the problem is defined there.
func (g *Gauge) references() []*sample {
	return slices.DeleteFunc([]*sample{g.origin, g.start}, func(from *sample) bool { return from == nil })
}

// tightest measures against the objective's terms without their floors. A small optimum looks like zero until the errors are smaller still.
func (g *Gauge) tightest(errors, tight problem.Errors, at *sample, z *sizes, curved *curvature) problem.Errors {
	const mostDigits, farDigits = 1e10, 1e7
	var all, terms float64
	for i, size := range z.costed {
		slope := math.Abs(at.cost[i]) + reach*curved.cost[i]
		all, terms = all+slope*size, terms+slope*min(size, math.Abs(at.x[i]))
	}
	if ratio := min(over(all, terms), mostDigits); ratio > tolerated {
		tight.Complementarity, tight.Feasibility = tight.Complementarity*ratio/tolerated, tight.Feasibility*ratio/tolerated
	}
	// Beside a constant, nothing shows that large variables have drifted.
	if g.origin != nil && math.Abs(g.origin.value) > reach*terms {
		for i, size := range z.costed {
			if size > tolerated*largestMove && (math.Abs(at.cost[i])+reach*curved.cost[i])*size > leastMove*all {
				tight.Complementarity, tight.Feasibility = max(tight.Complementarity, farDigits*errors.Complementarity), max(tight.Feasibility, farDigits*errors.Feasibility)
			}
		}
	}
	return tight
}
