package core

import (
	"math"

	"github.com/labrun-opt/labrun/core/internal/model"
	"github.com/labrun-opt/labrun/core/linalg"
)

// line is the Line that a search sees: F from the iterate along d.
type line struct {
	*lagrangian
	d         []float64
	evaluated float64 // the length at which the trial point stands
}

// place puts the trial point at length t.
func (l *line) place(t float64) error {
	if t == l.evaluated {
		return nil
	}
	l.evaluated = t
	linalg.Combine(l.trial.X, 1, l.at.X, t, l.d)
	l.restamp(&l.trial)
	return l.model.Evaluate(l.trial.Point)
}

func (l *line) At(t float64, slope bool) (Trial, error) {
	if err := l.place(t); err != nil {
		return Trial{}, err
	}
	order := 0
	if slope {
		order = 1
	}
	if err := l.expand(l.trial, order); err != nil || !slope || math.IsInf(l.value, 1) {
		return Trial{F: l.value}, err
	}
	if err := l.model.Differentiate(l.trial.X); err != nil {
		return Trial{}, err
	}
	gradient := make([]float64, l.model.N)
	l.model.LagrangianGradient(l.Multipliers, gradient)
	return Trial{F: l.value, Slope: linalg.Dot(gradient, l.d)}, nil
}

func (l *line) Limit() (float64, error) {
	// A slope may have moved the derivatives to the trial point.
	if err := l.model.Differentiate(l.at.X); err != nil {
		return 0, err
	}
	return l.stepToWall(l.d, Params{}), nil
}

// walls is workspace for finding where the domain of F ends.
type walls struct {
	factors *model.Factors
	change  *model.Tangent
}

// stepToWall estimates how far x can go along d, and the penalties along change,
// before a penalty function meets its pole. It is exact for affine constraints.
func (f *lagrangian) stepToWall(d []float64, change Params) float64 {
	const far = 1e4 // as good as no wall
	limit := far
	for i := 0; f.scalarPole > 0 && i < f.model.Inequalities(); i++ {
		room := f.scalarPole*f.params.ScalarPenalty - f.at.C.Scalar[i]
		if rate := f.model.Rate(i, d) - f.scalarPole*change.ScalarPenalty; rate*limit > room {
			limit = room / rate
		}
	}
	if f.matrixPole > 0 {
		if f.walls == nil {
			f.walls = &walls{f.model.NewFactors(), f.model.NewTangent()}
		}
		if f.walls.factors.SetBlocks(f.matrixPole*f.params.MatrixPenalty, -1, f.at.C) {
			f.walls.change.Set(-1, d, f.matrixPole*change.MatrixPenalty)
			limit = f.walls.factors.MaxBlockStepAlong(f.walls.change, limit)
		}
	}
	if limit == far {
		return math.Inf(1)
	}
	return limit
}
