package experiment

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/labrun-opt/labrun/core/registry"
	"github.com/labrun-opt/labrun/internal/text/tomlfile"
)

// table is a decoded TOML table that knows where it stands in its file.
type table struct {
	file   *tomlfile.File
	path   tomlfile.Key
	values map[string]any
	origin origin
}

var textRule = registry.Option{Type: registry.String}

func (t table) name() string { return t.path[len(t.path)-1] }

func (t table) pathOf(key string) tomlfile.Key { return append(slices.Clone(t.path), key) }

func (t table) place(key string) string { return fmt.Sprintf("%s: %s", t.file, t.pathOf(key)) }

func (t table) blame(key string, err error) error { return t.file.Blame(err, t.pathOf(key)...) }

func (t table) blameSelf(err error) error { return t.file.Blame(err, t.path...) }

func (t table) has(key string) bool { return t.values[key] != nil }

// keys returns the table's own keys in the order of the file.
func (t table) keys() []string { return t.file.Keys(t.path, t.values) }

func (t table) allow(valid ...string) error { return t.blameSelf(tomlfile.Allow(t.keys(), valid)) }

// table returns a sub-table, which is empty if the key is absent.
func (t table) table(key string) (table, error) {
	values, ok := t.values[key].(map[string]any)
	if !ok && t.has(key) {
		return table{}, t.blame(key, fmt.Errorf("want a table, got %s", registry.Describe(t.values[key])))
	}
	return table{t.file, t.pathOf(key), values, t.origin}, nil
}

func (t table) duration(key string, into *time.Duration) error {
	if !t.has(key) {
		return nil
	}
	text, _ := t.values[key].(string)
	d, err := time.ParseDuration(text)
	if err != nil || d <= 0 {
		return t.blame(key, fmt.Errorf(`want a positive time with its unit, such as "60s" or "10m", got %s`, registry.Describe(t.values[key])))
	}
	*into = d
	return nil
}

// read checks a value against a rule whose Go type is T. An absent key leaves into as it is.
func read[T any](t table, key string, rule registry.Option, into *T) error {
	if !t.has(key) {
		return nil
	}
	value, err := rule.Check(t.values[key])
	if err != nil {
		return t.blame(key, err)
	}
	*into = value.(T)
	return nil
}

// readList is read for an array, or for one value in place of an array.
func readList[T any](t table, key string, rule registry.Option, into *[]T) error {
	if !t.has(key) {
		return nil
	}
	items, ok := t.values[key].([]any)
	if !ok {
		items = []any{t.values[key]}
	}
	*into = nil
	for _, item := range items {
		value, err := rule.Check(item)
		if err != nil {
			return t.blame(key, err)
		}
		*into = append(*into, value.(T))
	}
	return nil
}

// filePath makes a path from the file absolute.
func (t table) filePath(key, folder, path string) (string, error) {
	if _, err := os.Stat(filepath.Join(folder, t.origin.relocate(path))); err != nil {
		t.origin = origin{} // a bundle holds no installed solver
	}
	path, err := t.withSlashes(key, path)
	if err != nil || filepath.IsAbs(path) {
		return filepath.Clean(path), err
	}
	return filepath.Join(folder, path), nil
}

// withSlashes turns backslashes into slashes, so that a file means the same on every system, and in a bundle.
func (t table) withSlashes(key, path string) (string, error) {
	if strings.ContainsFunc(path, unicode.IsControl) {
		return "", t.blame(key, fmt.Errorf(`%q holds a control character; write a path with / or in single quotes, as in 'data\new'`, path))
	}
	return t.origin.relocate(strings.ReplaceAll(path, `\`, "/")), nil
}
