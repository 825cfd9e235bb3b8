package problem

import (
	"cmp"
	"math"
	"slices"

	"github.com/labrun-opt/labrun/core/linalg"
)

// Shortfall estimates how much the Lagrangian would still fall, relative to 1 + |f|, if each
// variable moved by up to its own size. Far out, a gradient that Judge finds small can be
// worth much: that of -log x is 1e-7 at x = 1e7, and no minimum is near.
// No status rests on it: core.Judge has the errors that do.
func (c *Checked) Shortfall(s Solution) (float64, error) {
	slopes, objective, err := c.slopes(s)
	if err != nil {
		return 0, err
	}
	falls := make([]float64, len(slopes))
	for i, slope := range slopes {
		falls[i] = math.Abs(slope * s.X[i])
	}
	scale := 1 + math.Abs(objective)
	switch {
	case c.Class == Linear:
	case c.NoHessian:
		err = c.limitByDifferences(s, slopes, falls, scale)
	default:
		err = c.limitByHessian(s, slopes, falls)
	}
	sum := 0.0
	for _, fall := range falls {
		sum += fall
	}
	return sum / scale, err
}

// slopes returns the gradient of the Lagrangian, and f.
func (c *Checked) slopes(s Solution) ([]float64, float64, error) {
	t, err := c.tally(s)
	if err != nil {
		return nil, 0, err
	}
	linalg.Axpy(c.Sense(), t.cost, t.adjoint)
	return t.adjoint, t.objective, nil
}

// limitByHessian lowers each fall to what the curvature along its variable allows.
func (c *Checked) limitByHessian(s Solution, slopes, falls []float64) (err error) {
	hessian := c.Structure.Hessian
	if hessian.Val, err = c.Hessian(s.X, c.Weights(c.Sense(), s)); err != nil {
		return err
	}
	for i, slope := range slopes[:hessian.N] {
		if falls[i] > 0 {
			falls[i] = min(falls[i], slope*slope/math.Abs(hessian.At(i, i)))
		}
	}
	return nil
}

// limitByDifferences does the same for the largest falls, with a difference of gradients for each.
// The others stay as they are, which can deny a point its status but never grant one.
func (c *Checked) limitByDifferences(s Solution, slopes, falls []float64, scale float64) error {
	const (
		mostProbes = 20
		negligible = 1e-6 // a hundredth of the shortfall that an optimal point may have
		step       = 1e-3 // of the variable's size: long, so that rounding cannot pass for curvature
	)
	var largest []int
	for i, fall := range falls {
		if fall > negligible*scale {
			largest = append(largest, i)
		}
	}
	slices.SortStableFunc(largest, func(i, j int) int { return cmp.Compare(falls[j], falls[i]) })
	for _, i := range largest[:min(len(largest), mostProbes)] {
		move, moved := -math.Copysign(step*s.X[i], slopes[i]), s
		moved.X = slices.Clone(s.X)
		if moved.X[i] += move; !c.mayMove(i, moved.X[i]) {
			continue
		}
		there, _, err := c.slopes(moved)
		if err != nil {
			return err
		}
		if curvature := math.Abs((there[i] - slopes[i]) / move); curvature <= math.MaxFloat64 {
			falls[i] = min(falls[i], slopes[i]*slopes[i]/curvature)
		}
	}
	return nil
}

// mayMove reports whether giving a variable that value is sure to break no strict bound.
func (c *Checked) mayMove(i int, value float64) bool {
	if len(c.X) > 0 && c.X[i].Strict && !(c.X[i].Lower < value && value < c.X[i].Upper) {
		return false
	}
	return !slices.ContainsFunc(c.Blocks, func(b Block) bool { return b.Strict && slices.Contains(b.Linear.Var, int32(i)) })
}
