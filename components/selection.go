package components

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"sync"

	"github.com/labrun-opt/labrun/components/internal/plan"
	"github.com/labrun-opt/labrun/components/observer"
	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/core/registry"
	"github.com/labrun-opt/labrun/core/slot"
)

// Selection is what runs on one problem. It has only the slots that its method uses.
type Selection struct {
	Method string
	Parts  []Part

	alternatives []registry.Spec // other methods that the recovery may call on
	open         plan.Choices    // what AutoMethod may still decide
	lastResort   bool            // as in plan.Route
}

// Part is a component with the value of every one of its options.
type Part struct {
	Slot    Slot
	Spec    registry.Spec
	Options map[string]any
}

// newPart returns a part with the defaults of its options.
func newPart(slot Slot, spec registry.Spec) Part {
	options := map[string]any{}
	for _, option := range spec.Options {
		options[option.Name] = option.Default
	}
	return Part{slot, spec, options}
}

// Select works out what a Config means for a problem.
func (c *Catalog) Select(config Config, s problem.Structure) (Selection, error) {
	d, err := c.draft(config, s.IsLinearSDP())
	if err != nil {
		return Selection{}, err
	}
	selection := Selection{alternatives: d.alternatives(s), open: d.leftOpen(config.Settings)}
	method := d.settleMethod(s)
	selection.Method = method.Name
	for _, slot := range c.Slots() {
		if !slot.usedBy(method) {
			continue
		}
		for _, spec := range d.chosen[slot.Name] {
			// A component that the user did not name gives way to one that takes the problem.
			named := slices.ContainsFunc(config.Settings, func(set Setting) bool { return set.Slot == slot.Name })
			if !named && slot.Name != core.MethodSlot.Name && refusal(spec, s) != nil {
				spec = append(c.taking(slot.Name, s), spec)[0]
			}
			part := newPart(slot, spec)
			for option := range part.Options {
				if value, set := d.options[optionKey{slot.Name, spec.Name, option}]; set {
					part.Options[option] = value
				}
			}
			selection.Parts = append(selection.Parts, part)
		}
	}
	return selection, nil
}

func refusal(spec registry.Spec, s problem.Structure) error {
	if spec.Slot == core.MethodSlot.Name {
		return slot.Refusal("the "+spec.Name+" method", spec.Needs, s)
	}
	return slot.Refusal(spec.Name, spec.Needs, s)
}

// taking lists the components of a slot that take a problem.
func (c *Catalog) taking(slot string, s problem.Structure) []registry.Spec {
	return slices.DeleteFunc(c.Specs(slot), func(spec registry.Spec) bool { return refusal(spec, s) != nil })
}

// checkNeeds refuses before the run what a component would refuse during it.
func (c *Catalog) checkNeeds(selection Selection, s problem.Structure) error {
	for _, part := range selection.Parts {
		if err := refusal(part.Spec, s); err != nil {
			return fmt.Errorf("%w; use %s", err, joinNames(c.taking(part.Slot.Name, s)))
		}
	}
	return nil
}

// names lists the components of a slot.
func (s Selection) names(slot string) (names []string) {
	for _, part := range s.Parts {
		if part.Slot.Name == slot {
			names = append(names, part.Spec.Name)
		}
	}
	return names
}

// Pipeline makes new components for one run. Observers that print do so to log. The
// caller closes those that are an io.Closer, as a plugin's are.
func (s Selection) Pipeline(log io.Writer) (core.Pipeline, error) {
	pipe, _, err := s.create(log)
	return pipe, err
}

// create makes a component of its slot's type for each part.
func (s Selection) create(log io.Writer) (pipe core.Pipeline, made []any, err error) {
	pipe = core.Pipeline{MethodName: s.Method, Presolve: []slot.Presolve{}, Subsolver: subsolver}
	for _, part := range s.Parts {
		component, err := part.Spec.New(part.Options)
		if err != nil {
			return core.Pipeline{}, nil, errors.Join(err, closeAll(made))
		}
		components := []any{component}
		if part.Slot.List {
			components = append(pipe.Get(part.Slot.Name), component)
		}
		if made = append(made, component); !pipe.Set(part.Slot.Name, components...) {
			return core.Pipeline{}, nil, errors.Join(fmt.Errorf("component %s is a %T, which does not fit the slot %s", part.Spec.Name, component, part.Slot.Name), closeAll(made))
		}
		if printer, ok := component.(observer.Printer); ok {
			printer.SetOutput(log)
		}
	}
	pipe.Alternatives = map[string]slot.Method{}
	for _, spec := range s.alternatives {
		method, err := spec.New(nil)
		if err != nil {
			return core.Pipeline{}, nil, errors.Join(err, closeAll(made))
		}
		pipe.Alternatives[spec.Name] = method.(slot.Method)
	}
	return pipe, made, nil
}

// convexSelection is what the default preset runs on a convex problem.
var convexSelection = sync.OnceValues(func() (Selection, error) {
	return Builtin().Select(Config{}, problem.Structure{Class: problem.Linear})
})

func subsolver() (core.Pipeline, error) {
	selection, err := convexSelection()
	if err != nil {
		return core.Pipeline{}, err
	}
	return selection.Pipeline(io.Discard)
}

func closeAll(components []any) (err error) {
	for _, component := range components {
		if closer, ok := component.(io.Closer); ok {
			err = errors.Join(err, closer.Close())
		}
	}
	return err
}
