package generate

import (
	"math"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
)

// nonlinear is a drawn problem. Its solution, if known, makes the Lagrangian stationary,
// and the Lagrangian is strictly convex with those multipliers. The solution is thus the
// only global minimum, whether or not the problem is convex.
type nonlinear struct {
	structure problem.Structure
	callbacks problem.Callbacks
	solution  problem.Solution
	optimum   float64
}

func (d nonlinear) build() (problem.Problem, float64, error) {
	p, err := problem.FromCallbacks(d.structure, d.callbacks)
	return p, d.optimum, err
}

// separable is Σ slope_i·x_i + curvature_i·(x_i - centre_i)²/2.
type separable struct{ slope, curvature, centre []float64 }

// newSeparable draws a strictly convex objective with no slope at the centre.
func newSeparable(centre []float64, r random) separable {
	f := separable{make([]float64, len(centre)), make([]float64, len(centre)), centre}
	for i := range centre {
		f.curvature[i] = 0.5 + r.positive()
	}
	return f
}

// outweigh keeps the Lagrangian convex when its Hessian gains this entry at (i, j) and (j, i).
func (f separable) outweigh(i, j int, mixed float64) {
	f.curvature[i] += math.Abs(mixed)
	f.curvature[j] += math.Abs(mixed)
}

// callbacks returns those of the objective.
func (f separable) callbacks() problem.Callbacks {
	return problem.Callbacks{
		ObjFun: func(x []float64) float64 {
			sum := linalg.Dot(f.slope, x)
			for i, q := range f.curvature {
				sum += q * (x[i] - f.centre[i]) * (x[i] - f.centre[i]) / 2
			}
			return sum
		},
		ObjGrad: func(x []float64) []float64 {
			g := make([]float64, len(x))
			for i, q := range f.curvature {
				g[i] = f.slope[i] + q*(x[i]-f.centre[i])
			}
			return g
		},
		ObjHess: func(_ []float64, add problem.AddEntry) {
			for i, q := range f.curvature {
				add(i, i, q)
			}
		},
	}
}
