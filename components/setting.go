package components

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/labrun-opt/labrun/core/registry"
)

// Setting puts a component in a slot, or sets an option of the component that is there.
type Setting struct {
	Slot   string
	Option string // empty when Value names the component
	// Value is a Text, or a string, number or bool. For a list slot it may be a []string.
	Value any
	// Origin says where the setting was written, for error messages.
	Origin string
}

// Text is a value as typed on a command line, which takes the type of its option.
type Text string

// String returns the form that ParseSetting reads.
func (s Setting) String() string {
	value := s.Value
	if names, ok := value.([]string); ok {
		value = strings.Join(names, ",")
	}
	if s.Option == "" {
		return fmt.Sprintf("%s=%v", s.Slot, value)
	}
	return fmt.Sprintf("%s.%s=%v", s.Slot, s.Option, value)
}

func (s Setting) blame(err error) error {
	if s.Origin == "" {
		return fmt.Errorf("%s: %w", s, err)
	}
	return fmt.Errorf("%s: %w", s.Origin, err)
}

// ParseSetting reads SLOT=NAME or SLOT.OPTION=VALUE. A list slot takes names with commas between.
func ParseSetting(text string) (Setting, error) {
	key, value, found := strings.Cut(text, "=")
	slot, option, dotted := strings.Cut(strings.TrimSpace(key), ".")
	if !found || slot == "" || dotted && option == "" {
		return Setting{}, fmt.Errorf("%q: want SLOT=NAME or SLOT.OPTION=VALUE", text)
	}
	if option == registry.NameKey {
		option = ""
	}
	return Setting{Slot: slot, Option: option, Value: Text(strings.TrimSpace(value))}, nil
}

// ParseSettings reads settings that were given together. The components come first
// in the result, so an option may be written before the component it belongs to.
func ParseSettings(texts []string) ([]Setting, error) {
	settings := make([]Setting, len(texts))
	for i, text := range texts {
		var err error
		if settings[i], err = ParseSetting(text); err != nil {
			return nil, err
		}
	}
	return componentsFirst(settings), nil
}

func componentsFirst(settings []Setting) []Setting {
	slices.SortStableFunc(settings, func(a, b Setting) int { return min(len(a.Option), 1) - min(len(b.Option), 1) })
	return settings
}

// ReadSettings reads the decoded TOML table of a variant or preset. Each origin is
// prefix followed by the key. The keys in others are left to the caller.
func (c *Catalog) ReadSettings(table map[string]any, prefix string, others ...string) ([]Setting, error) {
	var settings []Setting
	add := func(slot, option string, value any, key string) error {
		if option == registry.NameKey {
			option = ""
		}
		s := Setting{Slot: slot, Option: option, Value: namesIfList(value), Origin: prefix + key}
		if slices.ContainsFunc(settings, func(o Setting) bool { return o.Slot == slot && o.Option == option }) {
			return s.blame(errSetTwice)
		}
		settings = append(settings, s)
		return nil
	}
	for _, key := range slices.Sorted(maps.Keys(table)) {
		if slices.Contains(others, key) {
			continue
		}
		slot, option, dotted := strings.Cut(key, ".") // a key in quotes keeps its dot
		if _, err := c.slot(slot); err != nil || dotted && option == "" {
			return nil, fmt.Errorf("%s%s: %w", prefix, key, c.unknownSlot("key", slot, others...))
		}
		options, isTable := table[key].(map[string]any)
		if !isTable || dotted {
			if err := add(slot, option, table[key], key); err != nil {
				return nil, err
			}
			continue
		}
		for _, name := range slices.Sorted(maps.Keys(options)) {
			if err := add(slot, name, options[name], key+"."+name); err != nil {
				return nil, err
			}
		}
	}
	return componentsFirst(settings), nil
}

var errSetTwice = errors.New("it is set twice")

// namesIfList turns a decoded array of strings into a []string.
func namesIfList(value any) any {
	items, ok := value.([]any)
	if !ok {
		return value
	}
	names := make([]string, len(items))
	for i, item := range items {
		if names[i], ok = item.(string); !ok {
			return value
		}
	}
	return names
}
