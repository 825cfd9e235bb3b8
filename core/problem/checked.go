package problem

import (
	"errors"
	"fmt"

	"github.com/labrun-opt/labrun/core/linalg"
)

// Checked is a Problem whose structure is known to be sound, and whose results are
// checked against that structure on every call.
type Checked struct {
	Structure
	source Problem
}

var errNoHessian = errors.New("the problem has no second derivatives")

// Check asks p for its structure and validates it.
func Check(p Problem) (*Checked, error) {
	if p == nil {
		return nil, errors.New("no problem given")
	}
	s, err := p.Structure()
	if err != nil {
		return nil, err
	}
	if s.NoHessian {
		s.Hessian = linalg.Sym{}
	}
	if err := s.validate(); err != nil {
		return nil, fmt.Errorf("invalid problem: %w", err)
	}
	return &Checked{Structure: s, source: p}, nil
}

// Values calls the problem's Values.
func (c *Checked) Values(x []float64) (Values, error) {
	v, err := c.source.Values(x)
	if err == nil {
		err = linalg.CheckLength("G", len(v.G), len(c.G))
	}
	for k, b := range c.Blocks {
		if err != nil || b.IsAffine() {
			continue
		}
		if k >= len(v.Blocks) || v.Blocks[k].N != b.Const.N {
			err = fmt.Errorf("block %d needs a matrix of order %d", k, b.Const.N)
		} else if err = checkSym(v.Blocks[k], true); err != nil {
			err = fmt.Errorf("block %d: %w", k, err)
		}
	}
	return v, inMethod("Values", err)
}

// Gradients calls the problem's Gradients.
func (c *Checked) Gradients(x []float64) (Gradients, error) {
	g, err := c.source.Gradients(x)
	if err == nil {
		err = errors.Join(linalg.CheckLength("F", len(g.F), len(x)), linalg.CheckLength("G", len(g.G), len(c.Jacobian.Row)))
	}
	for k, b := range c.Blocks {
		if err == nil && !b.IsAffine() && (k >= len(g.Blocks) || len(g.Blocks[k]) != len(b.Nonlinear.Row)) {
			err = fmt.Errorf("block %d needs %d values", k, len(b.Nonlinear.Row))
		}
	}
	return g, inMethod("Gradients", err)
}

// Hessian calls the problem's Hessian, unless its structure says NoHessian.
func (c *Checked) Hessian(x []float64, w Weights) ([]float64, error) {
	if c.NoHessian {
		return nil, errNoHessian
	}
	h, err := c.source.Hessian(x, w)
	if err == nil {
		err = linalg.CheckLength("the result", len(h), storedValues(c.Structure.Hessian))
	}
	return h, inMethod("Hessian", err)
}

// Weights returns those of Hessian for a multiple of the objective and the multipliers of s, which may be absent.
func (c *Checked) Weights(objective float64, s Solution) Weights {
	w := Weights{F: objective, G: make([]float64, len(c.G)), Blocks: make([]linalg.Sym, len(c.Blocks))}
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

func inMethod(method string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("the problem's %s: %w", method, err)
}

// CheckSolution reports whether s has the sizes of this problem. Multipliers may be absent.
func (c *Checked) CheckSolution(s Solution) error { return c.Fits(s) }

// Fits reports whether a solution has the sizes of this structure. Multipliers may be absent.
func (s Structure) Fits(solution Solution) error {
	err := linalg.CheckLength("X", len(solution.X), len(s.Start))
	for _, part := range []struct {
		name      string
		got, want int
	}{{"Bounds", len(solution.Bounds), len(s.Start)}, {"Constraints", len(solution.Constraints), len(s.G)}, {"Blocks", len(solution.Blocks), len(s.Blocks)}} {
		if err == nil && part.got > 0 {
			err = linalg.CheckLength(part.name, part.got, part.want)
		}
	}
	for k := 0; err == nil && k < len(solution.Blocks); k++ {
		for side := range s.Blocks[k].Sides {
			w := solution.Blocks[k].Side(side)
			if n := s.Blocks[k].Const.N; w.N != 0 && w.N != n {
				err = fmt.Errorf("the multiplier of block %d has order %d, not %d", k, w.N, n)
			} else if cause := checkMultiplier(*w); cause != nil {
				err = fmt.Errorf("the multiplier of block %d: %w", k, cause)
			}
		}
	}
	if err != nil {
		return fmt.Errorf("the solution does not fit the problem: %w", err)
	}
	return nil
}

// CheckSym reports whether a matrix is laid out as linalg.Sym describes.
func CheckSym(a linalg.Sym) error { return checkSym(a, true) }
