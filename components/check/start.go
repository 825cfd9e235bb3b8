package check

import (
	"fmt"
	"slices"

	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/core/slot"
)

var _ = contract(slot.StartSlot, checkStart)

func checkStart(s *suite) {
	s.samples = append(s.samples, activeStrictBounds())
	s.run("the point is inside the strict bounds, and the functions are finite there", func(p *probe) {
		for _, sample := range s.taken(slices.Concat(s.samples, []sample{convexQuadratic(), zeroSlope(), squareRoot(), redundant(true)})...) {
			p.begin(sample, problem.Solution{X: sample.structure.Start})
		}
	})
	s.run("multipliers have the right sign", func(p *probe) {
		for _, sample := range s.taken(s.samples...) {
			if errors := p.begin(sample, problem.Solution{X: sample.structure.Start}); errors.Sign > core.OptimalError {
				p.warnf("on %s, a multiplier is %.4g on the wrong side of 0", sample.name, errors.Sign)
			}
		}
	})
	s.run("a warm start at a solution stays near it", func(p *probe) {
		for _, sample := range s.taken(linearSDP(), circle()) {
			if errors := p.begin(sample, p.solution(sample)); !(errors.Worst() <= core.InaccurateError) {
				p.warnf("from a solution of %s, it moves to the KKT error %.2g", sample.name, errors.Worst())
			}
		}
	})
}

// begin returns the errors of the start that the component chooses.
func (p *probe) begin(s sample, given problem.Solution) problem.Errors {
	made := p.strictProblem(s)
	first := mustCall(p, "the given start", given, func() (problem.Solution, error) { return instance(p, slot.StartSlot).Begin(made, given) })
	if err := slot.CheckStart(made, given, first); err != nil {
		p.must(fmt.Errorf("on %s: %w", s.name, err))
	}
	// The host moves each variable inside its own strict bounds, but cannot do that for a block.
	if first.X = s.structure.Inside(first.X, 1e-12); !s.isInside(first.X) {
		p.failf("on %s, x = %.4g is outside a strict matrix bound", s.name, first.X)
		return problem.Errors{}
	}
	checked := p.checked(made)
	values, err := checked.Values(first.X)
	if p.must(err); !linalg.Finite(values.F) || !linalg.Finite(values.G...) {
		p.failf("on %s, at x = %.4g, f = %g and ‖g‖∞ = %g", s.name, first.X, values.F, linalg.NormInf(values.G))
	}
	_, errors, err := checked.Judge(first)
	p.must(err)
	return errors
}
