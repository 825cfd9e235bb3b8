// Package plan arranges the solves behind one result: the cheapest routes to a solution, and several starts.
package plan

import (
	"cmp"
	"slices"

	"github.com/labrun-opt/labrun/components/internal/chordal"
	"github.com/labrun-opt/labrun/components/internal/dual"
	"github.com/labrun-opt/labrun/components/internal/work"
	"github.com/labrun-opt/labrun/core/method/lowrank"
	"github.com/labrun-opt/labrun/core/method/projection"
	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/core/slot"
	"github.com/labrun-opt/labrun/internal/limits"
)

// Route is one way to a solution.
type Route struct {
	Dualise, Decompose bool
	Trial              string  // a method in place of primal-dual
	MaxWork            float64 // that method's limit, or 0 for none
	LastResort         bool    // it is taken only if the route before it turns out not to fit in memory

	cost work.Cost
}

// Rewrites reports whether a route adds a presolve.
func (r Route) Rewrites() bool { return r.Dualise || r.Decompose }

// trialMethods are far cheaper than factorisations if they converge, which only running them shows. Each has the option max_work.
var trialMethods = []struct {
	name string
	// estimate gives the cost of a solve that goes well, and whether one is likely to.
	estimate func(problem.Structure) (work, bytes float64, suits bool)
}{{lowrank.Spec.Name, lowrank.Estimate}, {projection.Spec.Name, projection.Estimate}}

// Choices is what the user has left open.
type Choices struct {
	Rewrite bool // dualisation and chordal decomposition
	Trials  bool // other methods than primal-dual
}

const (
	// Below these sizes every route takes a few milliseconds, so that a choice would cost more than it saves.
	leastOrder, leastVariables = 64, 100
	// The estimates are good to about this factor. Any other route is less robust than the plain one, so it must gain as much.
	clearGain = 2
	// A dual whose Newton matrix has more than this share of the order cannot be a clear gain.
	dualShare = 0.8
	// After a rewriting has failed, the plain route is worth this multiple of its work, and in any case about half a minute.
	fallbackMultiple, fallbackWork = 30, 1e12
)

// IsSmall reports whether a problem's matrix constraints are not worth an estimate.
func IsSmall(s problem.Structure) bool {
	return len(s.Blocks) == 0 || len(s.Start) < leastVariables && !slices.ContainsFunc(s.Blocks, func(b problem.Block) bool { return b.Const.N >= leastOrder })
}

// Routes lists the ways to solve a valid convex problem that fit in memory, to be followed until one gives a verdict:
// a trial, the cheapest factorisations, and the problem as given if that is another one. If none fits, the error says so.
func (open Choices) Routes(p problem.Problem, s problem.Structure) ([]Route, error) {
	direct, trials := open.candidates(s, false)
	plain := direct[0]
	// Dualising makes matrices of second-order cones, so without a matrix to gain on it is only a way to save memory.
	if open.Rewrite && (plain.cost.Matrices || !fits(plain.cost.Bytes)) {
		d, err := dual.Of(p, dualShare)
		if err != nil {
			return nil, err
		}
		if d != nil {
			moreDirect, moreTrials := open.candidates(d.Structure, true)
			direct, trials = append(direct, moreDirect...), append(trials, moreTrials...)
		}
	}
	best, hasDirect := cheapest(direct)
	trial, hasTrial := cheapest(trials)
	switch {
	case !hasDirect && !hasTrial:
		least := slices.MinFunc(slices.Concat(direct, trials), func(a, b Route) int { return cmp.Compare(a.cost.Bytes, b.cost.Bytes) })
		need := "no method fits in memory: the thriftiest needs about"
		if !open.Trials {
			need = "the primal-dual method, which the settings ask for, does not fit in memory: it needs about"
		}
		return nil, &limits.Refusal{Need: need, Bytes: least.cost.Bytes, Limit: limits.Available()}
	case !hasDirect:
		return []Route{trial}, nil
	}
	var routes []Route
	// A trial that fails makes the whole at most half as long again.
	if trial.MaxWork = best.cost.Work / clearGain; hasTrial && trial.cost.Work < trial.MaxWork {
		routes = append(routes, trial)
	}
	routes = append(routes, best)
	if best.Rewrites() && fits(plain.cost.Bytes) && plain.cost.Work < max(fallbackMultiple*best.cost.Work, fallbackWork) {
		routes = append(routes, plain)
	}
	return routes, nil
}

// WithFallback ends some routes with the projection method on the problem as given, which factors nothing. It gets a trial if
// they all take the dual, since that cannot show a problem to be unbounded. Otherwise it is the last resort after a factorisation.
func (open Choices) WithFallback(routes []Route, s problem.Structure) []Route {
	if !open.Trials || slot.Refusal(projection.Spec.Name, projection.Spec.Needs, s) != nil {
		return routes
	}
	last := routes[len(routes)-1]
	if !slices.ContainsFunc(routes, func(r Route) bool { return !r.Dualise }) {
		if _, bytes, suits := projection.Estimate(s); suits && fits(bytes) {
			return append(routes, Route{Trial: projection.Spec.Name, MaxWork: max(last.cost.Work, fallbackWork)})
		}
	}
	if last.Trial == "" {
		return append(routes, Route{Trial: projection.Spec.Name, LastResort: true})
	}
	return routes
}

// candidates estimates the routes on a problem, which may be the dual of the given one. The first direct one does not decompose it.
func (open Choices) candidates(s problem.Structure, isDual bool) (direct, trials []Route) {
	var decomposition *chordal.Decomposition
	if open.Rewrite {
		decomposition = chordal.Cheapest(s)
	}
	if decomposition == nil {
		direct = []Route{{Dualise: isDual, cost: work.PrimalDual(s)}}
	} else {
		direct = []Route{{Dualise: isDual, cost: decomposition.Whole}, {Dualise: isDual, Decompose: true, cost: decomposition.Cost}}
	}
	if !open.Trials {
		return direct, nil
	}
	for _, method := range trialMethods {
		if usual, bytes, suits := method.estimate(s); suits {
			trials = append(trials, Route{Dualise: isDual, Trial: method.name, cost: work.Cost{Work: usual, Bytes: bytes}})
		}
	}
	return direct, trials
}

// cheapest returns the route of least work among those that fit in memory.
func cheapest(routes []Route) (Route, bool) {
	routes = slices.DeleteFunc(slices.Clone(routes), func(r Route) bool { return !fits(r.cost.Bytes) })
	if len(routes) == 0 {
		return Route{}, false
	}
	weighted := func(r Route) float64 {
		if r.Rewrites() {
			return clearGain * r.cost.Work
		}
		return r.cost.Work
	}
	return slices.MinFunc(routes, func(a, b Route) int { return cmp.Compare(weighted(a), weighted(b)) }), true
}

func fits(bytes float64) bool { return bytes <= limits.Available().Bytes }
