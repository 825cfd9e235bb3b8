package check

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/labrun-opt/labrun/components"
	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/problem"
)

// checkSolves only warns of an unsolved problem, as a sound idea may suit some and not
// others. To come near no solution at all is a failure.
func checkSolves(s *suite) {
	create := func() (any, error) { return s.spec.New(s.options) }
	samples := []sample{linearSDP(), nonlinearSDP(), circle()}
	var first core.Result
	s.run("small problems are solved with it", func(p *probe) {
		var misses []string
		near := false
		for i, sample := range samples {
			result, err := p.solve(sample, create)
			if i == 0 {
				first = result
			}
			if err != nil && sample.hasEqualities() && (s.spec.Slot == core.LinsolveSlot.Name || s.spec.Slot == core.NewtonSlot.Name) {
				misses = append(misses, fmt.Sprintf("%s is refused: %v", sample.name, err))
				continue
			}
			if err != nil {
				p.must(fmt.Errorf("on %s: %w", sample.name, err))
			}
			if near = near || result.KKTError <= core.InaccurateError; result.Status != core.Optimal {
				misses = append(misses, fmt.Sprintf("%s ends as %s with the KKT error %.2g: %s", sample.name, result.Status, result.KKTError, result.Message))
			}
		}
		if !near {
			p.failf("%s", strings.Join(misses, "\n"))
		} else if misses != nil {
			p.warnf("%s", strings.Join(misses, "\n"))
		}
	})
	s.run("a second solve gives the same bits", func(p *probe) {
		again, err := p.solve(samples[0], create)
		if p.must(err); !slices.Equal(again.Solution.X, first.Solution.X) {
			p.warnf("x = %v, and then %v: the component is random, or keeps state outside its instance", first.Solution.X, again.Solution.X)
		}
	})
}

func (s sample) hasEqualities() bool {
	return slices.ContainsFunc(s.structure.G, problem.Bound.IsEquality)
}

// solve runs the multiplier preset with what create makes in the slot under test.
func (p *probe) solve(s sample, create func() (any, error), settings ...string) (core.Result, error) {
	spec, catalog := p.spec, components.Builtin()
	spec.Name, spec.Options, spec.New = "checked", nil, func(map[string]any) (any, error) { return create() }
	p.must(catalog.Add(spec))
	parsed, err := components.ParseSettings(append(settings, spec.Slot+"="+spec.Name))
	p.must(err)
	instance, err := problem.FromCallbacks(s.structure, s.callbacks)
	p.must(err)
	_, result, err := catalog.Solve(p.ctx, instance, components.Config{Preset: "multiplier", Settings: parsed}, components.Run{})
	p.must(context.Cause(p.ctx))
	return result, err
}
