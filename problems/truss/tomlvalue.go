package truss

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"

	"github.com/labrun-opt/labrun/core/registry"
	"github.com/labrun-opt/labrun/internal/text/tomlfile"
)

// field is a key that a TOML table may have.
type field struct {
	key  string
	read func(value any) error
}

func numberField(key string, dst *float64) field {
	return field{key, func(v any) (err error) { *dst, err = number(v); return err }}
}

// readFields refuses other keys, and reads those that are there in the order of the fields.
func readFields(value any, fields []field) error {
	table, err := as[map[string]any](value, "a table")
	if err != nil {
		return err
	}
	var valid []string
	for _, f := range fields {
		valid = append(valid, f.key)
	}
	if err := tomlfile.Allow(slices.Sorted(maps.Keys(table)), valid); err != nil {
		return err
	}
	for _, f := range fields {
		if value, given := table[f.key]; given {
			if err := f.read(value); err != nil {
				return tomlfile.At(err, f.key)
			}
		}
	}
	return nil
}

// eachItem takes an array in either of TOML's notations.
func eachItem(value any, read func(item any) error) error {
	if tables, ok := value.([]map[string]any); ok {
		var items []any
		for _, table := range tables {
			items = append(items, table)
		}
		value = items
	}
	items, err := as[[]any](value, "a list in brackets")
	if len(items) > maxBars {
		return fmt.Errorf("the list has more than the limit of %d items", maxBars)
	}
	for i, item := range items {
		if err := read(item); err != nil {
			return fmt.Errorf("item %d: %w", i+1, err)
		}
	}
	return err
}

func listOf[T any](value any, read func(any) (T, error)) (list []T, err error) {
	err = eachItem(value, func(item any) error {
		v, err := read(item)
		list = append(list, v)
		return err
	})
	return list, err
}

func as[T any](value any, want string) (T, error) {
	v, ok := value.(T)
	if !ok {
		return v, fmt.Errorf("want %s, got %s", want, registry.Describe(value))
	}
	return v, nil
}

// nameOf takes a name that may be written as a number.
func nameOf(value any, want string) (string, error) {
	if whole, ok := value.(int64); ok {
		return strconv.FormatInt(whole, 10), nil
	}
	return as[string](value, want)
}

func number(value any) (float64, error) {
	if whole, ok := value.(int64); ok {
		return float64(whole), nil
	}
	v, err := as[float64](value, "a number")
	if !isModerate(v) {
		return 0, fmt.Errorf("want a number of size at most %g, got %g", largest, v)
	}
	return v, err
}

func whole(value any) (int, error) {
	v, err := number(value)
	if err != nil || v != math.Trunc(v) || math.Abs(v) > math.MaxInt32 {
		return 0, fmt.Errorf("want a whole number, got %s", registry.Describe(value))
	}
	return int(v), nil
}
