package derivatives

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/labrun-opt/labrun/core/internal/spectrum"
	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
)

// settle chooses the point of the check and the steps around it.
func (c *checker) settle(x []float64) (err error) {
	if x == nil {
		c.x, err = c.nearStart()
	} else if err = c.CheckSolution(problem.Solution{X: x}); err == nil {
		c.x, err = slices.Clone(x), c.checkPoint(x)
	}
	if err != nil {
		return err
	}
	c.step = make([]float64, len(c.x))
	for i, v := range c.x {
		scale := max(1, math.Abs(v))
		if b := c.bound(i); b.Strict {
			scale = min(scale, min(v-b.Lower, b.Upper-v)/(2*lengths[0]))
		}
		c.step[i] = scale * randomFactor(c.random)
	}
	return nil
}

func (c *checker) bound(variable int) problem.Bound {
	if len(c.X) == 0 {
		return problem.Free()
	}
	return c.X[variable]
}

// nearStart draws points within the bounds, ever closer to the start until one will do.
func (c *checker) nearStart() (x []float64, err error) {
	const margin, reach, draws = 1e-2, 0.1, 30
	start := c.Inside(c.Start, margin)
	x = make([]float64, len(start))
	for draw := range draws {
		for i, v := range start {
			b := c.bound(i)
			centre := min(max(v, b.Lower), b.Upper)
			radius := reach * max(1, math.Abs(centre))
			low, high := max(b.Lower, centre-radius), min(b.Upper, centre+radius)
			target := low + (high-low)*(margin+(1-2*margin)*c.random.Float64())
			x[i] = v + math.Ldexp(target-v, -draw)
		}
		if err = c.checkPoint(x); !errors.Is(err, errUnusable) {
			return x, err
		}
	}
	return nil, fmt.Errorf("near the start: %w", err)
}

var errUnusable = errors.New("the derivatives cannot be compared")

func (c *checker) checkPoint(x []float64) error {
	if name := c.outside(x); name != "" {
		return fmt.Errorf("%w outside the strict bound of %s", errUnusable, name)
	}
	values, err := c.values(x)
	if k := slices.IndexFunc(values, func(v float64) bool { return !linalg.Finite(v) }); k >= 0 {
		return fmt.Errorf("%w where %s is not finite", errUnusable, c.name(k))
	}
	return err
}

// outside names a strict bound that x is not strictly inside, if there is one.
func (c *checker) outside(x []float64) string {
	for i, b := range c.X {
		if inside := b.Lower < x[i] && x[i] < b.Upper || b.IsEquality() && x[i] == b.Lower; b.Strict && !inside {
			return c.VariableName(i)
		}
	}
	for k, b := range c.Blocks {
		for side := range b.Sides {
			if b.Strict && !spectrum.IsNegativeDefinite(b.Const.N, b.Terms(side, x, linalg.Sym{})) {
				return fmt.Sprintf("block %d", k)
			}
		}
	}
	return ""
}
