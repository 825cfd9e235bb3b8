package components

import (
	"slices"

	"github.com/labrun-opt/labrun/core/registry"
	"github.com/labrun-opt/labrun/core/slot"
)

// Slot is a field of core.Pipeline under the name that users know it by.
type Slot struct {
	Name, Doc string
	Methods   []string // the methods that have the slot; empty if all do
	List      bool     // it holds any number of components

	shared bool
}

func (s Slot) usedBy(method registry.Spec) bool {
	return s.shared || slices.Contains(method.Uses, s.Name)
}

// declared lists the slots without their methods, which depend on the catalogue.
var declared = func() (slots []Slot) {
	for _, s := range slot.All() {
		slots = append(slots, Slot{Name: s.Name, Doc: s.Doc, List: s.List, shared: s.Shared})
	}
	return slots
}()

// slotIndex returns the place of a slot in the pipeline, or -1.
func slotIndex(name string) int {
	return slices.IndexFunc(declared, func(s Slot) bool { return s.Name == name })
}

// Slots lists the slots in the order of the pipeline.
func (c *Catalog) Slots() []Slot {
	slots, methods := slices.Clone(declared), c.Specs(slot.MethodSlot.Name)
	for i, s := range slots {
		for _, method := range methods {
			if !s.shared && s.usedBy(method) {
				slots[i].Methods = append(slots[i].Methods, method.Name)
			}
		}
	}
	return slots
}
