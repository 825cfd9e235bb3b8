package components

import (
	"errors"
	"fmt"
	"slices"

	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/core/registry"
)

// AutoMethod is the value of the method slot that leaves the choice to Select.
const AutoMethod = "auto"

// AutoMethodDoc states the rule behind AutoMethod.
const AutoMethodDoc = "primal-dual if it applies, the linear solver is direct and it uses everything that you set; otherwise multiplier. Where factoring would be dear or not fit in memory, multiplier with cg is tried first."

func autoMethods() []string { return []string{core.PrimalDualSpec.Name, core.MultiplierSpec.Name} }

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
		slot, err := d.catalog.slot(s.Slot)
		if err != nil {
			return err
		}
		methods := d.chosen[methodSlot]
		left := slices.DeleteFunc(slices.Clone(methods), func(method registry.Spec) bool {
			return !slot.usedBy(method.Name) || s.Slot == methodSlot && i > lastNamed && !hasOption(method, s.Option)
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

// settleMethod leaves one method in the slot, and returns its name.
func (d *draft) settleMethod(s problem.Structure) string {
	methods := d.chosen[core.MethodSlot.Name]
	iterative := slices.ContainsFunc(d.chosen[core.LinsolveSlot.Name], func(spec registry.Spec) bool { return spec.Iterative })
	if len(methods) > 1 && (iterative || core.PrimalDualApplies(s) != nil) {
		methods = methods[1:]
	}
	d.chosen[core.MethodSlot.Name] = methods[:1]
	return methods[0].Name
}
