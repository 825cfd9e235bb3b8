package check

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/labrun-opt/labrun/components"
	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/core/registry"
	"github.com/labrun-opt/labrun/core/slot"
)

// checkSolves only warns of an unsolved problem, as a sound idea may suit some and not
// others. To come near no solution at all, where the component acts, is a failure.
func checkSolves(s *suite) {
	create := func() (any, error) { return s.spec.New(s.options) }
	var repeated sample // the first on which it acts
	var first core.Result
	s.run("small problems are solved with it", func(p *probe) {
		var misses []string
		acted, near := false, false
		for _, sample := range s.runnable(s.samples...) {
			result, err := p.solve(sample, create)
			if err != nil && sample.hasEqualities() && (s.spec.Slot == core.LinsolveSlot.Name || s.spec.Slot == core.NewtonSlot.Name) {
				misses = append(misses, fmt.Sprintf("%s is refused: %v", sample.name, err))
				continue
			}
			if err != nil {
				p.must(fmt.Errorf("on %s: %w", sample.name, err))
			}
			idle := slices.Contains(result.Idle, s.spec.Slot)
			if repeated.name == "" || !idle && !acted {
				repeated, first = sample, result
			}
			if idle {
				continue
			}
			if acted, near = true, near || result.KKTError <= s.nearError; result.Status != core.Optimal {
				misses = append(misses, fmt.Sprintf("%s ends as %s with the KKT error %.2g: %s", sample.name, result.Status, result.KKTError, result.Message))
			}
		}
		switch {
		case repeated.name == "":
			p.must(errors.New("it takes none of them"))
		case acted && !near:
			p.failf("%s", strings.Join(misses, "\n"))
		case misses != nil:
			p.warnf("%s", strings.Join(misses, "\n"))
		}
	})
	s.run("a second solve gives the same bits", func(p *probe) {
		again, err := p.solve(repeated, create)
		if p.must(err); !slices.Equal(again.Solution.X, first.Solution.X) {
			p.warnf("x = %v, and then %v: the component is random, or keeps state outside its instance", first.Solution.X, again.Solution.X)
		}
	})
}

// checkedName is that of the component under test in a solve.
const checkedName = "checked"

// methodFor names a method that takes a sample and runs the component: itself if it is one,
// or else the first built-in that uses its slot. It is empty if there is none.
func (s *suite) methodFor(c sample) string {
	if s.spec.Slot == core.MethodSlot.Name {
		return checkedName
	}
	shared := slices.ContainsFunc(slot.All(), func(declared registry.Slot[any]) bool { return declared.Name == s.spec.Slot && declared.Shared })
	for _, method := range components.Builtin().Specs(core.MethodSlot.Name) {
		if (shared || slices.Contains(method.Uses, s.spec.Slot)) && slot.Refusal(method.Name, method.Needs, c.structure) == nil {
			return method.Name
		}
	}
	return ""
}

// runnable keeps the samples that the component and some method for it take.
func (s *suite) runnable(samples ...sample) []sample {
	return slices.DeleteFunc(s.taken(samples...), func(c sample) bool { return s.methodFor(c) == "" })
}

// configure returns the multiplier preset with a method for the sample, and what create makes in the slot under test.
func (p *probe) configure(s sample, create func() (any, error), settings []string) (*components.Catalog, components.Config) {
	spec, catalog := p.spec, components.Builtin()
	spec.Name, spec.Options, spec.New = checkedName, nil, func(map[string]any) (any, error) { return create() }
	p.must(catalog.Add(spec))
	parsed, err := components.ParseSettings(slices.Concat([]string{core.MethodSlot.Name + "=" + p.methodFor(s)}, settings, []string{spec.Slot + "=" + spec.Name}))
	p.must(err)
	return catalog, components.Config{Preset: "multiplier", Settings: parsed}
}

// solve runs a sample as a user would, and closes what create makes.
func (p *probe) solve(s sample, create func() (any, error), settings ...string) (core.Result, error) {
	catalog, config := p.configure(s, create, settings)
	_, result, err := catalog.Solve(p.ctx, p.problem(s), config, components.Run{})
	p.must(context.Cause(p.ctx))
	return result, err
}

// pipeline returns what solve would run with a component, for a test that changes it further.
func (p *probe) pipeline(s sample, component any, settings ...string) core.Pipeline {
	catalog, config := p.configure(s, func() (any, error) { return component, nil }, settings)
	selection, err := catalog.Select(config, s.structure)
	p.must(err)
	pipe, err := selection.Pipeline(io.Discard)
	p.must(err)
	return pipe
}

func (p *probe) problem(s sample) problem.Problem {
	made, err := problem.FromCallbacks(s.structure, s.callbacks)
	p.must(err)
	return made
}

func (p *probe) checked(made problem.Problem) *problem.Checked {
	checked, err := problem.Check(made)
	p.must(err)
	return checked
}

// solution is that of the default solver.
func (p *probe) solution(s sample) problem.Solution {
	result, err := components.Solve(p.ctx, p.problem(s), components.DefaultPreset)
	p.must(cmp.Or(err, context.Cause(p.ctx)))
	return result.Solution
}

// taken leaves out the samples that the component's Spec refuses.
func (s *suite) taken(samples ...sample) []sample {
	return slices.DeleteFunc(slices.Clone(samples), func(c sample) bool { return slot.Refusal("", s.spec.Needs, c.structure) != nil })
}

// strictProblem returns the problem of a sample, and fails the probe if it is called outside its strict bounds.
func (p *probe) strictProblem(s sample) problem.Problem {
	value, gradient := s.callbacks.ObjFun, s.callbacks.ObjGrad
	visit := func(x []float64) []float64 {
		if !s.isInside(x) {
			p.failf("on %s, the problem is called at x = %.4g, outside its strict bounds", s.name, x)
		}
		return x
	}
	s.callbacks.ObjFun = func(x []float64) float64 { return value(visit(x)) }
	s.callbacks.ObjGrad = func(x []float64) []float64 { return gradient(visit(x)) }
	return p.problem(s)
}
