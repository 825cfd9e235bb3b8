package check

import (
	"fmt"
	"slices"

	"github.com/labrun-opt/labrun/core/slot"
)

var _ = contract(slot.ScalingSlot, checkScaling)

func checkScaling(s *suite) {
	s.samples = append(s.samples, activeStrictBounds(), badlyScaled())
	run := func(property string, samples ...sample) {
		s.run(property, func(p *probe) {
			for _, sample := range s.taken(samples...) {
				scaling, made, x := instance(p, slot.ScalingSlot), p.strictProblem(sample), slices.Clone(sample.structure.Start)
				for _, gradientLimit := range []float64{100, 0} { // as in a retry
					units := mustCall(p, "x", x, func() (slot.Units, error) { return scaling.Units(made, x, gradientLimit) })
					if err := slot.CheckScaling(made, x, gradientLimit, units); err != nil {
						p.must(fmt.Errorf("on %s, with the gradient limit %g: %w", sample.name, gradientLimit, err))
					}
				}
			}
		})
	}
	run("the factors are positive and finite, and fit the problem", s.samples...)
	flat := convexQuadratic()
	flat.name, flat.structure.Start = "a quadratic from its minimum", []float64{0, 0}
	run("a gradient may be 0", flat, zeroSlope(), redundant(false))
}
