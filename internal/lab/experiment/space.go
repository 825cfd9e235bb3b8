package experiment

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/labrun-opt/labrun/components"
	"github.com/labrun-opt/labrun/core/registry"
)

const withKey, maxParameters = "with", 200

// Parameter is a key of a variant whose value a tuning chooses, from Choices or else from a range.
type Parameter struct {
	Key          string // with its dots
	Choices      []any
	From, To     float64
	Log, Integer bool
	// It exists only if the earlier parameter Parent has its choice number Under. A Parent of -1 is none.
	Parent, Under int
}

// String describes the values.
func (p Parameter) String() string {
	var words []string
	for _, choice := range p.Choices {
		words = append(words, Label(choice))
	}
	if words != nil {
		return strings.Join(words, " or ")
	}
	text := fmt.Sprintf("from %v to %v", p.From, p.To)
	if p.Integer {
		text = "whole numbers " + text
	}
	if p.Log {
		text += ", logarithmic"
	}
	return text
}

// Assignment gives a value to the key of a parameter.
type Assignment struct {
	Key   string
	Value any
}

// readSpace adds the parameters of a table, whose keys continue that of within.
func (t *Tuning) readSpace(space table, within Parameter) error {
	for _, key := range space.keys() {
		p := Parameter{Key: strings.TrimSuffix(within.Key+key, "."+registry.NameKey), Parent: within.Parent, Under: within.Under}
		nested, notTable := space.table(key)
		var err error
		switch {
		case len(t.Space) == maxParameters:
			err = space.blame(key, fmt.Errorf("there may be at most %d parameters", maxParameters))
		case t.checkKey(p.Key) != nil:
			err = space.blame(key, t.checkKey(p.Key))
		case notTable != nil:
			err = t.readChoices(space, key, p)
		case isRange(p.Key, nested):
			err = t.readRange(nested, p)
		default:
			p.Key += "."
			err = t.readSpace(nested, p)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// isRange tells a range from the table of a slot's options.
func isRange(key string, t table) bool {
	return strings.Contains(key, ".") || key == startsKey || len(t.values) == 0 || t.has("from") && t.has("to")
}

func (t *Tuning) readRange(bounds table, p Parameter) error {
	number := registry.Option{Type: registry.Float, Range: "[-1e300,1e300]"}
	err := errors.Join(bounds.allow("from", "to", "log"), read(bounds, "from", number, &p.From), read(bounds, "to", number, &p.To),
		read(bounds, "log", registry.Option{Type: registry.Bool}, &p.Log))
	switch {
	case err != nil:
		return err
	case !bounds.has("from") || !bounds.has("to"):
		return bounds.blameSelf(errors.New("want both ends of the range, as in { from = 0.1, to = 0.9 }"))
	case p.From >= p.To:
		return bounds.blameSelf(fmt.Errorf("want from below to, got %v and %v", p.From, p.To))
	case p.Log && p.From <= 0:
		return bounds.blameSelf(fmt.Errorf("a logarithmic range must begin above 0, got %v", p.From))
	}
	t.Space = append(t.Space, p)
	return nil
}

// readChoices takes one value in place of an array only under a choice, where it fixes an option.
func (t *Tuning) readChoices(space table, key string, p Parameter) error {
	var items []any
	switch value := space.values[key].(type) {
	case []any:
		items = value
	case []map[string]any:
		for _, item := range value {
			items = append(items, item)
		}
	default:
		if p.Parent >= 0 {
			items = []any{value}
		}
	}
	if len(items) == 0 {
		return space.blame(key, errors.New(`want a range such as { from = 0.1, to = 0.9 }, or an array of choices; a fixed value belongs in the variant`))
	}
	if err := checkDistinct(items); err != nil {
		return space.blame(key, err)
	}
	index := len(t.Space)
	t.Space = append(t.Space, p)
	for i, item := range items {
		if values, isTable := item.(map[string]any); isTable {
			choice := space
			choice.path, choice.values = space.pathOf(key), values
			if err := t.readUnder(choice, index, i); err != nil {
				return err
			}
			item = values[registry.NameKey]
		}
		t.Space[index].Choices = append(t.Space[index].Choices, item)
	}
	return nil
}

// readUnder adds the parameters that exist only under one choice: options of the same slot, and any keys in "with".
func (t *Tuning) readUnder(choice table, parent, under int) error {
	with, err := choice.table(withKey)
	if err != nil {
		return err
	}
	if _, isTable := choice.values[registry.NameKey].(map[string]any); isTable || !choice.has(registry.NameKey) {
		return choice.blameSelf(fmt.Errorf(`a choice that is a table needs a name, as in { %s = "cg", memory = [4, 8] }`, registry.NameKey))
	}
	choice.values = maps.Clone(choice.values)
	delete(choice.values, registry.NameKey)
	delete(choice.values, withKey)
	slot, _, _ := strings.Cut(t.Space[parent].Key, ".")
	if err := t.readSpace(choice, Parameter{Key: slot + ".", Parent: parent, Under: under}); err != nil {
		return err
	}
	return t.readSpace(with, Parameter{Parent: parent, Under: under})
}

func (t *Tuning) checkKey(key string) error {
	tunable := []string{components.PresetKey, startsKey}
	for _, slot := range t.catalog.Slots() {
		tunable = append(tunable, slot.Name)
	}
	switch head, _, _ := strings.Cut(key, "."); {
	case head == problemKey || head == seedKey:
		return errors.New("it cannot be tuned, as an easier problem or a lucky seed is no better method")
	case !slices.Contains(tunable, head):
		return registry.Unknown("key", head, tunable)
	}
	return nil
}

// checkSpace tries every choice and both ends of every range, and learns which ranges are of whole numbers.
func (t *Tuning) checkSpace() error {
	for i := range t.Space {
		p := &t.Space[i]
		for number := range max(len(p.Choices), 2) {
			if _, err := t.Variant("", t.example(i, number)); err != nil {
				return fmt.Errorf("%w (in the setting %s). What suits only one choice goes inside that choice", err, Describe(t.example(i, number)))
			}
		}
		if p.Choices == nil {
			between := t.example(i, 0)
			between[slices.IndexFunc(between, func(a Assignment) bool { return a.Key == p.Key })].Value = min(p.From+0.5, p.To)
			_, refused := t.Variant("", between)
			p.Integer = refused != nil
		}
	}
	return nil
}

// example gives a parameter its choice or end of that number. The others get their first, unless it exists only under another.
func (t *Tuning) example(parameter, number int) (setting []Assignment) {
	numbers := make([]int, len(t.Space))
	for i := parameter; i >= 0; i, number = t.Space[i].Parent, t.Space[i].Under {
		numbers[i] = number
	}
	for i, p := range t.Space {
		if p.Parent >= 0 && numbers[p.Parent] != p.Under {
			numbers[i] = -1
			continue
		}
		values := p.Choices
		if values == nil {
			values = []any{p.From, p.To}
		}
		setting = append(setting, Assignment{p.Key, values[min(numbers[i], len(values)-1)]})
	}
	return setting
}

// Describe writes a setting as "linsolve=cg, linsolve.memory=4".
func Describe(setting []Assignment) string {
	var words []string
	for _, a := range setting {
		words = append(words, a.Key+"="+Label(a.Value))
	}
	return strings.Join(words, ", ")
}
