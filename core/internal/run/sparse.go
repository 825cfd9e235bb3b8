package run

import (
	"cmp"
	"errors"
	"slices"
	"sync"

	"github.com/labrun-opt/labrun/core/host/form"
	"github.com/labrun-opt/labrun/core/problem"
)

func (a *attempt) StartSolution() problem.Solution { return a.start }

func (a *attempt) OfferSolution(s problem.Solution, own form.Measure) (stop bool, err error) {
	if s, err = a.accept(s); err != nil {
		return false, err
	}
	m := a.direct.Model
	p := m.NewPoint()
	copy(p.X, s.X)
	if err := m.Evaluate(p); err != nil {
		return false, err
	}
	solution := sync.OnceValues(func() (problem.Solution, error) { return a.inquiry.Unscaled(s, false) })
	return a.offer(own, func(verifyBelow float64) (bool, error) {
		at, verified, err := a.inquiry.TightenSolution(solution, own, verifyBelow)
		if err == nil && a.rank(p.F, own, at, verified) {
			a.best = solution
		}
		return verified, err
	})
}

func (a *attempt) ExamineSolution(s problem.Solution, d []float64) (stop bool, err error) {
	defer a.run.scope.Allow(a.allowVerdict())
	if s.HasMultipliers() {
		s, err = a.accept(s)
	}
	if len(d) > 0 {
		err = cmp.Or(err, a.direct.Model.CheckLength("the direction", d))
	}
	if err != nil {
		return false, err
	}
	return a.haltFor(a.inquiry.ExamineSolution(s, d))
}

// accept checks a method's solution, and gives it room for the multipliers of fixed variables.
func (a *attempt) accept(s problem.Solution) (problem.Solution, error) {
	source := a.direct.Model.Source
	if source.Class != problem.Linear {
		return s, errors.New("only a linear problem takes solutions in its own terms")
	}
	if s.Bounds = slices.Clone(s.Bounds); len(s.Bounds) == 0 && len(source.X) > 0 {
		s.Bounds = make([]float64, len(source.X))
	}
	return s, source.CheckSolution(s)
}
