package components

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/registry"
	"github.com/labrun-opt/labrun/core/slot"
)

// Config is what a user asks for: a preset, and settings that apply to it in order.
// An option stays with the component it was set for, so it has no effect on another
// that later takes the slot.
type Config struct {
	Preset   string // empty means DefaultPreset
	Settings []Setting
}

// draft is a Config applied for one kind of problem, with the method perhaps still open.
type draft struct {
	catalog *Catalog
	// chosen holds each slot's components. An open method holds all that could run.
	chosen  map[string][]registry.Spec
	options map[optionKey]any
	// automatic says that the method was left to AutoMethod, even if other settings have since decided it.
	automatic bool
}

type optionKey struct{ slot, component, option string }

// Check finds the mistakes in a Config that do not depend on more than the kind of problem.
func (c *Catalog) Check(config Config, linearSDP bool) error {
	_, err := c.draft(config, linearSDP)
	return err
}

func (c *Catalog) draft(config Config, linearSDP bool) (*draft, error) {
	preset, err := c.presetSettings(cmp.Or(config.Preset, DefaultPreset), linearSDP)
	if err != nil {
		return nil, err
	}
	d := &draft{catalog: c, chosen: map[string][]registry.Spec{}, options: map[optionKey]any{}}
	own := slices.Concat(defaults, preset, revivals(config.Settings))
	for i, s := range slices.Concat(own, config.Settings) {
		if err := d.apply(s, i < len(own)); err != nil {
			return nil, s.blame(err)
		}
	}
	return d, d.keepMethodsThatUse(config.Settings)
}

// defaults names the first of core's own components for each slot that has any, and all those of the presolve.
var defaults = func() (settings []Setting) {
	var presolve []string
	for _, spec := range core.DefaultSpecs() {
		if spec.Slot == slot.PresolveSlot.Name {
			presolve = append(presolve, spec.Name)
		} else if !slices.ContainsFunc(settings, func(s Setting) bool { return s.Slot == spec.Slot }) {
			settings = append(settings, Setting{Slot: spec.Slot, Value: spec.Name})
		}
	}
	return append(settings, Setting{Slot: slot.PresolveSlot.Name, Value: presolve})
}()

// revivals puts back the defaults that act on a method's wishes, so that setting one works under a preset that turns them off.
func revivals(settings []Setting) []Setting {
	servedBy := map[string]string{"retries": slot.RecoverySlot.Name, "gradient_limit": slot.ScalingSlot.Name}
	return slices.DeleteFunc(slices.Clone(defaults), func(fallback Setting) bool {
		return !slices.ContainsFunc(settings, func(s Setting) bool { return s.Slot == core.MethodSlot.Name && servedBy[s.Option] == fallback.Slot })
	})
}

func (d *draft) apply(s Setting, own bool) error {
	slot, err := d.catalog.slot(s.Slot)
	if err != nil {
		return err
	}
	if s.Option != "" {
		return d.setOption(s)
	}
	names, err := componentNames(slot, s.Value)
	if err != nil {
		return err
	}
	if slot.Name == core.MethodSlot.Name {
		if d.automatic = names[0] == AutoMethod; d.automatic {
			names = autoMethods
		}
	}
	if slot.List && slices.Equal(names, []string{emptyList}) && !slices.Contains(d.catalog.Names(slot.Name), emptyList) {
		names = nil
	}
	specs := make([]registry.Spec, len(names))
	for i, name := range names {
		if specs[i], err = d.catalog.spec(slot.Name, name, own); err != nil {
			return err
		}
	}
	d.chosen[slot.Name] = specs
	return nil
}

// emptyList is what a list slot may be set to in place of no names.
const emptyList = "none"

// componentNames returns exactly one name unless the slot is a list.
func componentNames(slot Slot, value any) ([]string, error) {
	switch v := value.(type) {
	case string:
		return []string{v}, nil
	case Text:
		if slot.List {
			return strings.FieldsFunc(string(v), func(r rune) bool { return r == ',' || r == ' ' }), nil
		}
		return []string{string(v)}, nil
	case []string:
		if slot.List {
			return v, nil
		}
	}
	return nil, fmt.Errorf("want a component's name or a table such as { %s = \"NAME\" }, got %s", registry.NameKey, registry.Describe(value))
}

// setOption sets the option of every component in the slot that has it.
func (d *draft) setOption(s Setting) error {
	found := false
	for _, spec := range d.chosen[s.Slot] {
		option, ok := spec.Option(s.Option)
		if !ok {
			continue
		}
		value, err := option.Check(s.Value)
		if text, isText := s.Value.(Text); isText {
			value, err = option.Parse(string(text))
		}
		if err != nil {
			return err
		}
		d.options[optionKey{s.Slot, spec.Name, s.Option}], found = value, true
	}
	if !found {
		return d.unknownOption(s)
	}
	return nil
}

func (d *draft) unknownOption(s Setting) error {
	var valid []string
	for _, spec := range d.chosen[s.Slot] {
		for _, option := range spec.Options {
			if !slices.Contains(valid, option.Name) {
				valid = append(valid, option.Name)
			}
		}
	}
	if _, isText := s.Value.(Text); !isText {
		valid = append(valid, registry.NameKey)
	}
	err := fmt.Errorf("%s is %s: %w", s.Slot, cmp.Or(joinNames(d.chosen[s.Slot]), "empty"), registry.Unknown("option", s.Option, valid))
	owners := slices.DeleteFunc(d.catalog.Specs(s.Slot), func(spec registry.Spec) bool { return !hasOption(spec, s.Option) })
	if len(owners) > 0 {
		return fmt.Errorf("%w; %s is an option of %s", err, s.Option, joinNames(owners))
	}
	return err
}

func hasOption(spec registry.Spec, name string) bool {
	_, ok := spec.Option(name)
	return ok
}

func joinNames(specs []registry.Spec) string {
	names := make([]string, len(specs))
	for i, spec := range specs {
		names[i] = spec.Name
	}
	return strings.Join(names, " or ")
}
