package components

import (
	"errors"
	"fmt"
	"slices"

	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/method/interior"
	"github.com/labrun-opt/labrun/core/method/reduced"
	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/core/registry"
)

// AutoMethod is the value of the method slot that leaves the choice to Select.
const AutoMethod = "auto"

// AutoMethodDoc states the rule behind AutoMethod.
const AutoMethodDoc = "primal-dual if it applies, the linear solver is direct and it uses everything that you set; otherwise multiplier. Where a cost estimate favours it, the problem is dualised or decomposed, or lowrank or projection is tried first."

var (
	// autoMethods is what AutoMethod chooses from, in order of preference. Only the last is fit for an iterative linear solver.
	autoMethods = []string{core.PrimalDualSpec.Name, core.MultiplierSpec.Name}
	// portfolio is for the recovery to call on.
	portfolio = []registry.Spec{reduced.Spec, interior.Spec}
)

// keepMethodsThatUse rules out each method that would ignore one of the user's settings.
func (d *draft) keepMethodsThatUse(settings []Setting) error {
	methodSlot := core.MethodSlot.Name
	if len(d.chosen[methodSlot]) == 0 {
		return errors.New("no method is named")
	}
	lastNamed := -1 // options before it were meant for another method
	for i, s := range settings {
		if s.Slot == methodSlot && s.Option == "" {
			lastNamed = i
		}
	}
	because := ""
	for i, s := range settings {
		place, err := d.catalog.slot(s.Slot)
		if err != nil {
			return err
		}
		methods := d.chosen[methodSlot]
		left := slices.DeleteFunc(slices.Clone(methods), func(method registry.Spec) bool {
			return !place.usedBy(method) || s.Slot == methodSlot && i > lastNamed && !hasOption(method, s.Option)
		})
		switch {
		case len(left) == 0 && s.Slot == methodSlot:
			return s.blame(fmt.Errorf("the %s method%s has no option %s", joinNames(methods), because, s.Option))
		case len(left) == 0:
			return s.blame(fmt.Errorf("the %s method%s has no %s slot", joinNames(methods), because, s.Slot))
		case len(left) < len(methods):
			d.chosen[methodSlot], because = left, fmt.Sprintf(", which %s calls for,", s)
		}
	}
	return nil
}

// settleMethod leaves one method in the slot, and returns it.
func (d *draft) settleMethod(s problem.Structure) registry.Spec {
	methods := d.chosen[core.MethodSlot.Name]
	iterative := slices.ContainsFunc(d.chosen[core.LinsolveSlot.Name], func(spec registry.Spec) bool { return spec.Iterative })
	for len(methods) > 1 && (iterative || refusal(methods[0], s) != nil) {
		methods = methods[1:]
	}
	d.chosen[core.MethodSlot.Name] = methods[:1]
	return methods[0]
}

// alternatives lists the other methods, if all take the problem and it is nonlinear. There are none once a setting has
// settled the method, as one of a component of it does: that component would be credited with their results.
func (d *draft) alternatives(s problem.Structure) []registry.Spec {
	if len(d.chosen[core.MethodSlot.Name]) < 2 || s.Class != problem.Nonlinear || slices.ContainsFunc(portfolio, func(spec registry.Spec) bool { return refusal(spec, s) != nil }) {
		return nil
	}
	return portfolio
}
