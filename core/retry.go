package core

import (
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
	func(m *MultiplierMethod, _ bool) {
		m.InitialMultiplier, m.InitialPenalty = 100*m.InitialMultiplier, m.InitialPenalty/100
	},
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

// solve makes one attempt, and more while they fail.
func (method *MultiplierMethod) solve(r *run, start problem.Solution) error {
	first := method.attempt(r, start)
	last := first
	for _, remedy := range remedies[:method.Retries] {
		if !r.deservesRetry(last) {
			break
		}
		if err := r.flush(); err != nil {
			return err
		}
		options := *method
		remedy(&options, r.model.PenalizedBlocks > 0)
		from := start
		if options.displaced {
			from = problem.Solution{X: r.displace(start.X)}
			if _, err := r.startAt(from.X); err != nil {
				break
			}
		}
		r.progress.Retries++
		last = options.attempt(r, from)
	}
	if r.deservesRetry(last) && r.witness == nil {
		return first
	}
	return last
}

func (r *run) deservesRetry(outcome error) bool {
	var end *ending
	return !r.model.IsAffine() && r.best.error > OptimalError && errors.As(outcome, &end) &&
		end != stopped && end.status != TimeLimit && end.status != Unbounded
}

// displace moves each variable by up to half its size, in the same way on every run.
func (r *run) displace(x []float64) []float64 {
	random, x := rand.New(rand.NewPCG(1, 1)), slices.Clone(x)
	for i, v := range x {
		x[i] += (random.Float64() - 0.5) * (1 + math.Abs(v))
	}
	return r.model.Source.Inside(x, coldMargin)
}
