package core

import (
	"cmp"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/labrun-opt/labrun/core/problem"
)

// remedies change the options for a new attempt at a nonlinear problem. They keep the
// components, so that a comparison of components stays one.
var remedies = []func(m *MultiplierMethod, hasMatrices bool){
	// F can be unbounded below outside the feasible set, unless the penalties are stiff.
	stiffen,
	// The gradients at the start can be no guide to the scales at the solution.
	// Matrices are never scaled, so for them that alone would repeat the first attempt.
	// Their penalty gets softer, as Newton's method crawls along a stiff one that curves.
	func(m *MultiplierMethod, hasMatrices bool) {
		m.GradientLimit, m.EstimateV, m.InitialBarrier = 0, false, 100*m.InitialBarrier
		if hasMatrices {
			m.InitialMultiplier /= 10
		}
	},
	// A start such as the origin can be a saddle point of every function, by symmetry.
	func(m *MultiplierMethod, _ bool) { m.displaced = true },
}

func stiffen(m *MultiplierMethod, _ bool) {
	m.InitialMultiplier, m.InitialPenalty = 100*m.InitialMultiplier, m.InitialPenalty/100
}

// solve makes one attempt, and more while they fail.
func (method *MultiplierMethod) solve(r *run, start problem.Solution) error {
	first := method.attempt(r, start)
	last := first
	for _, remedy := range remedies[:min(max(method.Retries, 0), len(remedies))] {
		if !r.deservesRetry(last) {
			break
		}
		if err := r.flush(); err != nil {
			return err
		}
		options := *method
		remedy(&options, r.model.PenalizedBlocks > 0)
		from, valid := start, true
		if options.displaced {
			from, valid = r.displacedStart(start.X)
		}
		if !valid {
			break
		}
		r.progress.Retries++
		last = options.attempt(r, from)
	}
	if r.deservesRetry(last) && r.witness != nil && !r.feasibleSeen {
		return method.doubtInfeasibility(r, last)
	}
	if r.deservesRetry(last) && r.witness == nil {
		return first
	}
	if method.Retries > 0 && !start.HasMultipliers() && errors.Is(last, stopped) && r.mayBeSaddle(start.X) {
		return method.leaveSaddle(r, start.X)
	}
	return last
}

// doubtInfeasibility withdraws that verdict if a feasible point is easy to find, and makes an attempt from there.
func (method *MultiplierMethod) doubtInfeasibility(r *run, outcome error) error {
	x, err := r.findFeasibleOnDiagonal(r.witness.X)
	if x == nil {
		return cmp.Or(err, outcome)
	}
	r.feasibleSeen = true
	if _, err := r.startAt(x); err != nil || method.Retries == 0 {
		return outcome
	}
	if err := r.flush(); err != nil {
		return err
	}
	options := *method
	stiffen(&options, false)
	r.progress.Retries++
	return options.attempt(r, problem.Solution{X: x})
}

// mayBeSaddle reports whether the run ended with some variable never having moved, at a point
// where the Newton matrix is not definite. Symmetry does that: x·y has no slope at the origin.
func (r *run) mayBeSaddle(start []float64) bool {
	if r.model.Source.Class != problem.Nonlinear || r.best.error > OptimalError || r.progress.Shift == 0 {
		return false
	}
	for i, v := range r.best.x {
		if fixed := len(r.model.Source.X) > 0 && r.model.Source.X[i].IsEquality(); v == start[i] && !fixed {
			return true
		}
	}
	return false
}

// leaveSaddle makes an attempt from a displaced start, and keeps the first solution unless it finds a better one.
func (method *MultiplierMethod) leaveSaddle(r *run, start []float64) error {
	kept, keptError := r.model.Solution(r.best.x, r.best.w), r.best.error
	before, err := r.objectiveAt(kept.X)
	if err = cmp.Or(err, r.flush()); err != nil {
		return err
	}
	from, valid := r.displacedStart(start)
	if !valid {
		return stopped
	}
	r.best.forget()
	r.progress.Retries++
	outcome := method.attempt(r, from)
	after, err := r.objectiveAt(r.best.x)
	var end *ending
	if err != nil || errors.Is(outcome, fellForEver) || r.best.error <= OptimalError && after < before-OptimalError*(1+math.Abs(before)) {
		return cmp.Or(err, outcome)
	}
	w, ok := r.model.Multipliers(kept)
	if !ok {
		w = r.model.NewBlockDiag()
	}
	r.best.set(kept.X, w, keptError)
	if r.witness = nil; !errors.As(outcome, &end) {
		return outcome
	}
	return stopped
}

func (r *run) objectiveAt(x []float64) (float64, error) {
	values, err := r.model.Source.Values(x)
	return r.model.Source.Sense() * values.F, err
}

func (r *run) deservesRetry(outcome error) bool {
	var end *ending
	return !r.model.IsAffine() && r.best.error > OptimalError && errors.As(outcome, &end) &&
		end != stopped && end.status != TimeLimit && end.status != Unbounded
}

// displacedStart moves each variable by up to half its size, in the same way on every run.
func (r *run) displacedStart(x []float64) (start problem.Solution, valid bool) {
	random, x := rand.New(rand.NewPCG(1, 1)), slices.Clone(x)
	for i, v := range x {
		x[i] += (random.Float64() - 0.5) * (1 + math.Abs(v))
	}
	start.X = r.model.Source.Inside(x, coldMargin)
	_, err := r.startAt(start.X)
	return start, err == nil
}
