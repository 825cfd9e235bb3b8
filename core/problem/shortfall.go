package problem

import (
	"math"

	"github.com/labrun-opt/labrun/core/linalg"
)

// Shortfall estimates how much the Lagrangian would still fall, relative to 1 + |f|, if each
// variable moved by up to its own size. Far out, a gradient that Judge finds small can be
// worth much: that of -log x is 1e-7 at x = 1e7, and no minimum is near.
func (c *Checked) Shortfall(s Solution) (float64, error) {
	t, err := c.tally(s)
	if err != nil {
		return 0, err
	}
	linalg.Axpy(c.Sense(), t.cost, t.adjoint)
	hessian := c.Structure.Hessian
	if c.Class == Linear {
		hessian.N = 0
	} else if hessian.Val, err = c.Hessian(s.X, c.weights(s)); err != nil {
		return 0, err
	}
	sum := 0.0
	for i, slope := range t.adjoint {
		fall := math.Abs(slope * s.X[i])
		if hessian.N > 0 && fall > 0 {
			fall = min(fall, slope*slope/math.Abs(hessian.At(i, i)))
		}
		sum += fall
	}
	return sum / (1 + math.Abs(t.objective)), nil
}

func (c *Checked) weights(s Solution) Weights {
	w := Weights{F: c.Sense(), G: make([]float64, len(c.G)), Blocks: make([]linalg.Sym, len(c.Blocks))}
	copy(w.G, s.Constraints)
	for k, b := range c.Blocks {
		if b.IsAffine() {
			continue
		}
		w.Blocks[k] = linalg.NewSym(b.Const.N)
		for side := range b.Sides {
			for e := range s.multiplier(k, side).Entries {
				w.Blocks[k].Matrix().Row(int(e.Row))[e.Col] += side.Sign * e.Val
			}
		}
		linalg.MirrorLower(w.Blocks[k].Matrix())
	}
	return w
}
