package experiment

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/labrun-opt/labrun/core/registry"
	"github.com/labrun-opt/labrun/internal/lab/store"
)

const gridKey = "grid"

// axis is one key of a grid with the values that it takes.
type axis struct {
	grid   table
	key    string // with its dots, however it was written
	values []any
}

// coordinate is an axis at one of its values.
type coordinate struct {
	*axis
	value any
}

type point []coordinate

// readGrid returns the axes of t's grid in the order of the file.
func readGrid(t table) ([]*axis, error) {
	grid, err := t.table(gridKey)
	if err != nil {
		return nil, err
	}
	return appendAxes(nil, grid, grid, "")
}

func appendAxes(axes []*axis, grid, t table, prefix string) ([]*axis, error) {
	for _, key := range t.keys() {
		if nested, err := t.table(key); err == nil {
			if axes, err = appendAxes(axes, grid, nested, prefix+key+"."); err != nil {
				return nil, err
			}
			continue
		}
		a := &axis{grid: grid, key: prefix + key}
		a.values, _ = t.values[key].([]any)
		if err := a.check(axes); err != nil {
			return nil, t.blame(key, err)
		}
		axes = append(axes, a)
	}
	return axes, nil
}

func (a *axis) check(earlier []*axis) error {
	const mostAxes = 32
	switch {
	case len(a.values) == 0:
		return errors.New("want an array of the values to try, such as [0.1, 0.3]")
	case len(earlier) == mostAxes:
		return fmt.Errorf("a grid may have at most %d keys", mostAxes)
	case slices.ContainsFunc(earlier, func(b *axis) bool { return b.key == a.key }):
		return errors.New("it is set twice")
	}
	return checkDistinct(a.values)
}

// points lists every combination, with the last axis changing fastest. No axes give one empty point.
func points(owner table, axes []*axis) ([]point, error) {
	count := 1.0
	for _, a := range axes {
		count *= float64(len(a.values))
	}
	if count > maxGridPoints {
		return nil, owner.blame(gridKey, fmt.Errorf("it has %.0f points; the limit is %d", count, maxGridPoints))
	}
	all := []point{nil}
	for _, a := range axes {
		var longer []point
		for _, p := range all {
			for _, value := range a.values {
				longer = append(longer, append(slices.Clip(p), coordinate{a, value}))
			}
		}
		all = longer
	}
	return all, nil
}

func (p point) values() []store.GridValue {
	var values []store.GridValue
	for _, c := range p {
		values = append(values, store.GridValue{Key: c.key, Value: Label(c.value)})
	}
	return values
}

// suffix is what the point adds to a name, such as "[schedule.factor=0.3,linsolve=cg]".
func (p point) suffix() string {
	if len(p) == 0 {
		return ""
	}
	var words []string
	for _, v := range p.values() {
		words = append(words, v.Key+"="+v.Value)
	}
	return "[" + strings.Join(words, ",") + "]"
}

// Label writes a value from the file for use in a name. A component with options gives "cg(memory=4)".
func Label(value any) string {
	options, isTable := value.(map[string]any)
	if !isTable {
		return fmt.Sprint(value)
	}
	name, words := "", []string{}
	for _, key := range slices.Sorted(maps.Keys(options)) {
		if key == registry.NameKey {
			name = Label(options[key])
		} else {
			words = append(words, key+"="+Label(options[key]))
		}
	}
	return name + "(" + strings.Join(words, ",") + ")"
}

// checkDistinct refuses a repeated value, which would be run and counted twice.
func checkDistinct[T any](values []T) error {
	seen := map[string]bool{}
	for _, value := range values {
		if seen[Label(value)] {
			return fmt.Errorf("%s is listed twice", Label(value))
		}
		seen[Label(value)] = true
	}
	return nil
}
