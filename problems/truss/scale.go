package truss

import (
	"errors"
	"math"

	"github.com/labrun-opt/labrun/core/linalg"
)

// scale makes x = 1 the lightest design with equal volumes that would be feasible if the bars had no mass.
// Volumes s times as large divide the compliance by s, and multiply the load factor and ω² by s.
func (p *Problem) scale() error {
	m := p.mechanics
	s := m.newEquilibrium()
	if !s.solve(m.uniform(1)) {
		return errors.New("the stiffness matrix is singular to working precision: the lengths of the bars differ too much")
	}
	p.unit = p.worstCompliance(s) / p.options.Compliance

	// The objective should be near 1 at the optimum, so that its tolerance is relative. Without
	// buckling, the load that needs the most volume says how much of the uniform design is needed.
	needed := 0.0
	for c, f := range m.f {
		for _, load := range append(m.disturbances(f, p.options.Robust), f) {
			needed = max(needed, s.volumeFor(load)/p.options.Compliance)
		}
		if p.options.Buckling {
			loadFactor, _ := s.criticalLoad(c)
			p.unit = max(p.unit, 1/loadFactor)
		}
	}
	if p.options.Frequency > 0 {
		// The bound allows the inertial load M·v of a mode a compliance of v'Mv/ω².
		bound := squaredAngular(p.options.Frequency)
		if lowest, mode := s.lowestMode(p.inertia.carried); mode != nil {
			load := make([]float64, m.n)
			for i, mass := range p.inertia.carried {
				load[i] = mass * mode[i]
			}
			p.unit, needed = max(p.unit, bound/lowest), max(needed, s.volumeFor(load)*bound/linalg.Dot(load, mode))
		}
	}
	if p.options.Buckling {
		needed = p.unit * float64(m.bars())
	}
	p.cost = m.uniform(p.unit / needed)

	// The softest motions decide all constraints, so they set the scale of K. Multiplying
	// E and f by one number multiplies K, G and the compliance by it.
	inverse := linalg.NewMatrix(m.n, m.n)
	linalg.CholeskyInverse(s.factor, inverse)
	p.softness = inverse.Trace() / float64(m.n)
	p.scaled = newMechanics(p.truss, p.options.Young*p.softness)
	for _, f := range p.scaled.f {
		linalg.Scale(p.softness/p.unit, f)
	}
	return nil
}

// volumeFor returns the least volume that gives a load the compliance 1, if the bars keep the forces
// that they have with volumes of 1. Their volumes are then in proportion to ℓ·|force|.
func (s *equilibrium) volumeFor(load []float64) float64 {
	elongations, sum := make([]float64, s.bars()), 0.0
	s.respond(load, make([]float64, s.n), elongations)
	for i, e := range elongations {
		sum += math.Sqrt(s.a[i]) * math.Abs(e)
	}
	return sum * sum
}
