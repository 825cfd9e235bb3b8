package components

import (
	"errors"
	"fmt"
	"io"

	"github.com/labrun-opt/labrun/components/observer"
	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/core/registry"
)

// Selection is what runs on one problem. It has only the slots that its method uses.
type Selection struct {
	Method string
	Parts  []Part
}

// Part is a component with the value of every one of its options.
type Part struct {
	Slot    Slot
	Spec    registry.Spec
	Options map[string]any
}

// Select works out what a Config means for a problem.
func (c *Catalog) Select(config Config, s problem.Structure) (Selection, error) {
	d, err := c.draft(config, s.IsLinearSDP())
	if err != nil {
		return Selection{}, err
	}
	selection := Selection{Method: d.settleMethod(s)}
	for _, slot := range c.slots {
		if !slot.usedBy(selection.Method) {
			continue
		}
		for _, spec := range d.chosen[slot.Name] {
			options := map[string]any{}
			for _, option := range spec.Options {
				options[option.Name] = option.Default
				if value, set := d.options[optionKey{slot.Name, spec.Name, option.Name}]; set {
					options[option.Name] = value
				}
			}
			selection.Parts = append(selection.Parts, Part{slot, spec, options})
		}
	}
	return selection, nil
}

// Pipeline makes new components for one run. Observers that print do so to log. The
// caller closes those that are an io.Closer, as a plugin's are.
func (s Selection) Pipeline(log io.Writer) (core.Pipeline, error) {
	made, err := s.create(log)
	if err != nil {
		return core.Pipeline{}, err
	}
	var pipe core.Pipeline
	for i, part := range s.Parts {
		part.Slot.fill(&pipe, made[i])
	}
	return pipe, nil
}

// create makes a component of its slot's type for each part.
func (s Selection) create(log io.Writer) (made []any, err error) {
	for _, part := range s.Parts {
		component, err := part.Spec.New(part.Options)
		if err != nil {
			return nil, errors.Join(err, closeAll(made))
		}
		if made = append(made, component); !part.Slot.fill(&core.Pipeline{}, component) {
			return nil, errors.Join(fmt.Errorf("component %s is a %T, which does not fit the slot %s", part.Spec.Name, component, part.Slot.Name), closeAll(made))
		}
		if printer, ok := component.(observer.Printer); ok {
			printer.SetOutput(log)
		}
	}
	return made, nil
}

func closeAll(components []any) (err error) {
	for _, component := range components {
		if closer, ok := component.(io.Closer); ok {
			err = errors.Join(err, closer.Close())
		}
	}
	return err
}
