package components

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/labrun-opt/labrun/components/internal/plan"
	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/core/slot"
	"github.com/labrun-opt/labrun/internal/limits"
)

// The presolves that AutoMethod may add, before and after the others.
const dualise, decompose = "dualise", "chordal"

// plan lists the selections to try in turn, until one gives a verdict. It refuses a problem that cannot fit in memory.
func (c *Catalog) plan(ctx context.Context, config Config, p problem.Problem, s problem.Structure) ([]Selection, error) {
	asked, err := c.Select(config, s)
	if err = cmp.Or(err, c.checkNeeds(asked, s)); err != nil {
		return nil, err
	}
	if asked.Method != core.PrimalDualSpec.Name {
		return []Selection{asked}, nil
	}
	presolve, routes := asked.names(slot.PresolveSlot.Name), []plan.Route{{}}
	if !plan.IsSmall(s) && !slices.Contains(presolve, dualise) && !slices.Contains(presolve, decompose) {
		if _, err := problem.Check(p); err != nil {
			return nil, err
		}
		limits.Announce(ctx, "choosing a method")
		// If a limit cuts this off, the solve as asked will meet the same limit, and answer for it.
		_ = limits.New(ctx, limits.None).Run(func() { routes, err = asked.open.Routes(p, s) })
		if limits.Met(err) != nil {
			err = fmt.Errorf("%w; allow more memory", err)
		}
		if err != nil {
			return nil, err
		}
	}
	var selections []Selection
	for _, route := range asked.open.WithFallback(routes, s) {
		selections = append(selections, c.along(asked, route))
	}
	return selections, nil
}

// leftOpen says what AutoMethod may decide. A trial must not ignore a setting, or be credited to one.
func (d *draft) leftOpen(settings []Setting) plan.Choices {
	setsPresolve := func(set Setting) bool { return set.Slot == slot.PresolveSlot.Name }
	settles := func(set Setting) bool {
		return set.Slot == core.LinsolveSlot.Name || set.Slot == core.MethodSlot.Name && set.Option != ""
	}
	return plan.Choices{
		Rewrite: d.automatic && !slices.ContainsFunc(settings, setsPresolve),
		Trials:  len(d.chosen[core.MethodSlot.Name]) > 1 && !slices.ContainsFunc(settings, settles),
	}
}

// along adds the components of a route to a selection. They are the built-in ones, whoever has taken their names.
func (c *Catalog) along(s Selection, route plan.Route) Selection {
	builtin := func(slot, name string) Part {
		spec, _ := c.spec(slot, name, true) // it is never missing
		return newPart(declared[slotIndex(slot)], spec)
	}
	s.Parts, s.lastResort = slices.Clone(s.Parts), route.LastResort
	if route.Dualise {
		s.Parts = slices.Insert(s.Parts, 0, builtin(slot.PresolveSlot.Name, dualise))
	}
	if route.Decompose {
		s.Parts = append(s.Parts, builtin(slot.PresolveSlot.Name, decompose))
	}
	if route.Trial != "" {
		method := builtin(core.MethodSlot.Name, route.Trial)
		s.Method, method.Options["max_work"] = route.Trial, route.MaxWork
		s.Parts = append(slices.DeleteFunc(s.Parts, func(p Part) bool { return p.Slot.Name == core.MethodSlot.Name || !p.Slot.usedBy(method.Spec) }), method)
	}
	slices.SortStableFunc(s.Parts, func(a, b Part) int { return slotIndex(a.Slot.Name) - slotIndex(b.Slot.Name) })
	return s
}

// follow makes the starts of a run, each along the selections until one gives a verdict. It returns the selection that gave
// the last start its point. One that gave no verdict is not tried again, and one that does not fit in memory is passed over.
func follow(ctx context.Context, selections []Selection, p problem.Problem, structure problem.Structure, run Run) (Selection, core.Result, error) {
	ran, passedOver := selections[0], []string(nil)
	starts := plan.Starts{Start: run.Start, Starts: run.Starts, Seed: run.Seed, AfterStart: run.AfterStart}
	result, err := starts.Make(ctx, structure, func(start problem.Solution) (result core.Result, err error) {
		left, refused := selections, false
		for k, selection := range left {
			if selection.lastResort && k > 0 && !refused {
				break
			}
			next, failure := selection.solve(ctx, p, structure, run, start)
			if refused = next.Status == "" && limits.Met(failure) != nil; refused {
				passedOver = append(passedOver, fmt.Sprintf("The %s method was passed over, as there is %v.", selection.Method, limits.Met(failure)))
				if k == 0 {
					err = failure // unless a later one runs
				}
				continue
			}
			var kept bool
			if result, kept = plan.Join(result, next); !kept {
				ran = selection
			}
			if selections, err = left[k:], failure; err != nil || plan.IsFinal(next) {
				break
			}
		}
		return result, err
	})
	if result.Status != "" {
		result.Warnings = append(result.Warnings, slices.Compact(passedOver)...)
	}
	return ran, result, err
}
