package model

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/problems/internal/region"
)

const (
	leastRoom  = 1e-8 // less cannot be told from none by a solve, and would pin a barrier to its boundary
	ampleRoom  = 1    // as much as a start at ones has from zero
	mostRounds = 60   // of linearising a curved domain; each about halves the distance to it
)

var errEmptyDomain = errors.New("the model is undefined wherever its constraints hold: they leave no point at which " +
	"the arguments of log, logdet, sqrt and the like are all in their domains, and the strict bounds have room")

// Enter is called by a solve, which then uses the structure that it returns. Its Start is the given point if the model is
// defined there, and otherwise a near one inside the domain and the affine constraints. Those that keep the model
// on its side of a pole are strict in it, unless they have no interior. It has no Start if the model needs no such care.
//
// solve returns its best point for a convex problem, or nil, and whether that is optimal.
func (p *Problem) Enter(start problem.Solution, solve func(problem.Problem) ([]float64, bool)) (problem.Structure, error) {
	if err := p.checkPoint(start.X); err != nil || p.domain == nil {
		return problem.Structure{}, err
	}
	e := startSearch{Problem: p, warm: start.HasMultipliers(), solve: solve}
	plans := []plan{{p.structure, true}, {p.structure, false}}
	if strict, found := p.domain.withStrictInequalities(p.structure, start.X); found {
		plans = slices.Insert(plans, 0, plan{strict, true})
	}
	for k, plan := range plans {
		e.plan = plan
		x, room := e.from(start.X)
		if plan.Start = x; x != nil {
			return plan.Structure, nil
		}
		// With no room the constraints may still hold on the edge of the domain, as they can for a root.
		if empty := room < -100*leastRoom || room <= leastRoom && !plan.constrained; empty && k >= len(plans)-2 && !e.admits(start.X, 0) {
			return problem.Structure{}, errEmptyDomain
		}
	}
	e.plan.Start = start.X
	return e.plan.Structure, nil
}

// plan is what a start should satisfy: the strict bounds of a structure, and perhaps its other affine constraints.
// Those are given up last, and the solve is then left to show that they cannot hold.
type plan struct {
	problem.Structure
	constrained bool
}

// startSearch is a search for a start.
type startSearch struct {
	*Problem
	plan  plan
	warm  bool
	solve region.Solver
}

// from returns a start near x. If it finds none, it returns the most room that any point has, or NaN if that is unknown.
func (e *startSearch) from(given []float64) (start []float64, room float64) {
	x := e.plan.Inside(given, 1e-12)
	if e.warm && e.admits(x, 0) || !e.warm && (e.admits(e.plan.Inside(given, 1e-2), leastRoom) || e.admits(x, leastRoom)) {
		return given, 0
	}
	if start, room = e.search(x); start == nil || !e.warm {
		return start, room
	}
	// The multipliers are of use only near their point.
	for share := 1e-8; share < 1; share *= 10 {
		between := make([]float64, len(x))
		if linalg.Combine(between, 1-share, x, share, start); e.admits(between, 0) {
			return between, room
		}
	}
	return start, room
}

// search asks how much room there is, and goes to the nearest point that has half of it. One round is enough
// for an affine domain, unless it is so far away that the solves lack the digits.
func (e *startSearch) search(x []float64) (start []float64, room float64) {
	x = slices.Clone(x)
	var cuts []region.Condition // earlier linearisations of a curved domain, without which the rounds zigzag
	doubted := false
	for round := range mostRounds {
		domain := e.movable(e.domain.conditions(x))
		conditions := append(e.movable(e.affineConditions(e.plan.Structure, x)), domain...)
		if region.HasRoom(conditions, leastRoom) {
			return e.offThePoles(x), math.NaN()
		}
		conditions = append(conditions, cuts...)
		step := region.Deepest(conditions, len(x), math.Ldexp(ampleRoom, -round/3), e.solve)
		switch room = step.Room; {
		case step.Move == nil:
			return nil, math.NaN()
		case room > leastRoom:
			if nearest := region.Nearest(conditions, len(x), room/2, e.solve); nearest.Optimal {
				step = nearest
			}
			if !e.domain.affine {
				cuts = region.After(step.Move, append(cuts, region.Violated(domain)...))
			}
		case !doubted:
			doubted, cuts = true, nil
		case step.Optimal && e.domain.affine:
			return nil, room
		default:
			return nil, math.NaN()
		}
		if linalg.Axpy(1, step.Move, x); room > leastRoom && e.admits(x, leastRoom/4) {
			return x, room
		}
	}
	return nil, math.NaN()
}

// movable keeps the conditions of the plan that a step can change.
func (e *startSearch) movable(conditions []region.Condition) []region.Condition {
	for k, c := range conditions {
		conditions[k].Terms = slices.DeleteFunc(c.Terms, func(t region.Term) bool { return t.Val == 0 || e.plan.X[t.Variable].IsEquality() })
	}
	return slices.DeleteFunc(conditions, func(c region.Condition) bool {
		return len(c.Terms) == 0 || c.Kind != region.Definite && !e.plan.constrained
	})
}

// offThePoles returns x or a point near it at which the model is defined, or nil. Almost any move leaves a pole.
func (e *startSearch) offThePoles(x []float64) []float64 {
	y, random := slices.Clone(x), rand.New(rand.NewPCG(1, 3))
	for radius := 1.0; !e.admits(y, 0); radius /= 2 {
		if radius < leastRoom {
			return nil
		}
		for j, v := range x {
			if e.domain.confined[j] && !e.plan.X[j].IsEquality() {
				y[j] = v + radius*(2*random.Float64()-1)*(1+math.Abs(v))
			}
		}
	}
	return y
}

// admits reports whether x has that much room inside the strict bounds, and the model is smooth there.
func (e *startSearch) admits(x []float64, room float64) bool {
	return e.firstUndefined(x) < 0 && region.HasRoom(e.affineConditions(e.plan.Structure, x), room)
}
