package components

import (
	"slices"

	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/registry"
)

// Slot is a field of core.Pipeline under the name that users know it by.
type Slot struct {
	Name, Doc string
	Methods   []string // the methods that have the slot; empty if all do
	List      bool     // it holds any number of components

	// fill reports whether the component has the slot's type.
	fill func(pipe *core.Pipeline, component any) bool
}

func (s Slot) usedBy(method string) bool {
	return len(s.Methods) == 0 || slices.Contains(s.Methods, method)
}

func single[T any](slot registry.Slot[T], field func(*core.Pipeline) *T, methods ...string) Slot {
	return Slot{Name: slot.Name, Doc: slot.Doc, Methods: methods, fill: func(pipe *core.Pipeline, component any) (ok bool) {
		*field(pipe), ok = component.(T)
		return ok
	}}
}

func list[T any](slot registry.Slot[T], field func(*core.Pipeline) *[]T) Slot {
	return Slot{Name: slot.Name, Doc: slot.Doc, List: true, fill: func(pipe *core.Pipeline, component any) bool {
		typed, ok := component.(T)
		*field(pipe) = append(*field(pipe), typed)
		return ok
	}}
}
