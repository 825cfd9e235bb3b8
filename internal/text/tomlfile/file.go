package tomlfile

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/BurntSushi/toml"

	"github.com/labrun-opt/labrun/core/registry"
)

// Key is the path from the top of a file to a value. It prints as TOML writes it.
type Key = toml.Key

// File is a decoded file. It prints as its name.
type File struct {
	Root  map[string]any
	name  string
	order map[string]int // of the first mention of every key
}

func (f *File) String() string { return f.name }

// Keys returns the keys of the table at a path, in the order of the file.
func (f *File) Keys(path Key, table map[string]any) []string {
	place := map[string]int{}
	for key := range table {
		place[key] = f.order[append(slices.Clip(path), key).String()]
	}
	return slices.SortedFunc(maps.Keys(place), func(a, b string) int { return cmp.Or(place[a]-place[b], cmp.Compare(a, b)) })
}

// Blame puts the file and the path before an error, unless that is nil.
func (f *File) Blame(err error, path ...string) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: %w", f, At(err, path...))
}

// At puts a path before an error, unless that is nil. The paths of nested tables join into one dotted key.
func At(err error, path ...string) error {
	if err == nil || len(path) == 0 {
		return err
	}
	if inner, nested := err.(keyError); nested { //nolint:errorlint // words between two paths keep them apart
		return keyError{slices.Concat(path, inner.path), inner.cause}
	}
	return keyError{path, err}
}

type keyError struct {
	path  Key
	cause error
}

func (e keyError) Error() string { return fmt.Sprintf("%s: %v", e.path, e.cause) }

func (e keyError) Unwrap() error { return e.cause }

// Allow refuses the first of a table's keys that is not valid.
func Allow(keys, valid []string) error {
	for _, key := range keys {
		if !slices.Contains(valid, key) {
			return At(registry.Unknown("key", key, valid), key)
		}
	}
	return nil
}
