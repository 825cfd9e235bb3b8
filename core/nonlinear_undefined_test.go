package core_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/labrun-opt/labrun/components"
	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
)

// Each problem has x0 - 2√x0 in it, whose Newton step from 25 leads far below zero.
func TestAnUndefinedTrialPointShortensTheStep(t *testing.T) {
	well, tail := powerSum{{1, 1}, {-2, 0.5}}, powerSum{{1, 0, 1}}
	excess := append(powerSum{{-1, 0, 1}}, well...)
	start := []float64{25, 15}
	for name, m := range map[string]formulas{
		"objective":  {Structure: problem.Structure{Start: start}, f: slices.Concat(well, powerSum{{1, 0, 2}, {2, 0, 1}})},
		"equality":   {Structure: problem.Structure{Start: start, G: []problem.Bound{problem.EqualTo(0)}}, f: tail, g: []powerSum{excess}},
		"inequality": {Structure: problem.Structure{Start: start, G: []problem.Bound{problem.AtMost(0)}}, f: tail, g: []powerSum{excess}},
		"block": {
			Structure: problem.Structure{Start: start, Blocks: []problem.Block{{Bound: problem.AtMost(0), Const: sym2(0, 0, -1)}}},
			f:         tail, n: [][]powerSum{{excess}},
		},
	} {
		for _, undefined := range []float64{math.NaN(), math.Inf(1), math.Inf(-1)} {
			t.Run(fmt.Sprint(name, "/", undefined), func(t *testing.T) {
				forEachInnerSolver(t, func(t *testing.T, s innerSolver) {
					p := &undefinedAs{Problem: m.problem(), value: undefined}
					result, err := components.Solve(t.Context(), p, "multiplier", s...)
					expectOptimum(t, result, err, m.f.at([]float64{1, -1}))
					if p.met == 0 || result.Retries > 0 {
						t.Errorf("%d undefined points were met, and there were %d retries", p.met, result.Retries)
					}
				})
			})
		}
	}
}

// undefinedAs counts the values that are NaN, and puts another value in their place.
type undefinedAs struct {
	problem.Problem
	value float64
	met   int
}

func (p *undefinedAs) Values(x []float64) (problem.Values, error) {
	v, err := p.Problem.Values(x)
	objective := []float64{v.F}
	groups := [][]float64{objective, v.G}
	for _, block := range v.Blocks {
		groups = append(groups, block.Val)
	}
	for _, group := range groups {
		if at := slices.IndexFunc(group, math.IsNaN); at >= 0 {
			group[at], p.met = p.value, p.met+1
		}
	}
	v.F = objective[0]
	return v, err
}

func TestAnUndefinedStartNamesTheFunction(t *testing.T) {
	fine, notANumber, infinite, steep := powerSum{{1, 2}}, powerSum{{1, 0.5}}, powerSum{{1, 0, -1}}, powerSum{{1, 0, 0.5}}
	forEachInnerSolver(t, func(t *testing.T, s innerSolver) {
		for _, c := range []struct {
			f, g, n powerSum
			want    string
		}{
			{notANumber, fine, fine, "the objective"},
			{infinite, fine, fine, "the objective"},
			{fine, notANumber, fine, "constraint 1"},
			{fine, infinite, fine, "constraint 1"},
			{fine, fine, notANumber, "matrix constraint 1"},
			{fine, fine, infinite, "matrix constraint 1"},
			{steep, fine, fine, "the derivative of the objective by variable 1"},
			{fine, steep, fine, "the derivative of constraint 1 by variable 1"},
			{fine, fine, steep, "a derivative of matrix constraint 1"},
		} {
			m := formulas{f: c.f, g: []powerSum{fine, c.g}, n: [][]powerSum{{fine}, {c.n}}}
			m.Start, m.G = []float64{-1, 0}, []problem.Bound{problem.EqualTo(1), between(-1, 1)}
			must(m.AddMatrixVariable(linalg.NewSym(1), problem.AtLeast(0)))
			m.Blocks = append(m.Blocks, problem.Block{Bound: problem.AtLeast(0), Const: linalg.NewSym(2)})
			_, err := s.solve(t, m, problem.Solution{})
			expectErrorWith(t, err, c.want+" is not finite at the start")
		}
	})
}
