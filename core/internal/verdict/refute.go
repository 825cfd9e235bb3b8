package verdict

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/labrun-opt/labrun/core/host/form"
	"github.com/labrun-opt/labrun/core/internal/gauge"
	"github.com/labrun-opt/labrun/core/problem"
)

// Refute looks for a feasible point from random ones ever further from the Suspicion. Products and exponentials
// can be so flat that the violation is stationary without being least. No sign or variable is preferred.
// m is the form of the presolved problem. It returns nil if it finds none.
func (c *Case) Refute(ctx context.Context, m *form.Model) (feasible []float64, err error) {
	centre, random := c.Suspicion(), rand.New(rand.NewPCG(1, 4))
	s := newSeeker(m)
	sizes, err := gauge.SizesAt(m.Source, problem.Solution{X: centre})
	if err != nil {
		return nil, err
	}
	s.size = sizes.Variable
	blamed, err := s.blame(centre)
	if err != nil {
		return nil, err
	}
	// The judge sees only points that are far better than the centre.
	nearly := InaccurateError * m.Violation(s.p)
	isFeasible := func() (bool, error) {
		if !(m.Violation(s.p) <= nearly) {
			return false, nil
		}
		v, err := c.Assess(m.Solution(s.p.X, m.NewBlockDiag()))
		return v.Strict.Feasibility <= OptimalError, err
	}
	for reach := 1.0; reach*problem.CertificateTolerance < 1 && ctx.Err() == nil; reach *= 2 {
		move := make([]float64, m.N)
		for _, i := range blamed {
			v := centre[i]
			// The sizes differ, so that a product's factors do not all change sign at once.
			move[i] = math.Copysign(reach*s.size[i]*(1+random.Float64()), random.Float64()-0.5)
			if math.Abs(s.within(i, v, -move[i])-v) > 2*math.Abs(s.within(i, v, move[i])-v) {
				move[i] = -move[i]
			}
		}
		copy(s.p.X, centre)
		if found, err := s.seek(move, 4*reach, isFeasible); err != nil {
			return nil, err
		} else if found {
			c.feasibleSeen = true
			return s.p.X, nil
		}
	}
	return nil, nil
}
