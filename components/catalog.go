package components

import (
	"fmt"
	"io/fs"
	"slices"
	"strings"
	"sync"

	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/registry"
)

// Catalog is the slots, components and presets that a Config may name. Apart from
// Add, its methods may be called concurrently.
type Catalog struct {
	specs    []registry.Spec
	builtins int             // how many of them are built in; they come first
	yielded  []registry.Spec // built-in components whose names others have taken
	presets  fs.FS
	parsed   sync.Map // of each Preset by its name, as one solve asks for it several times
}

// Add makes more components available. It refuses a name that its slot already has, unless that is
// of a built-in component younger than the first release: a user may have had the name first. Presets still mean the built-in one.
func (c *Catalog) Add(specs ...registry.Spec) error {
	for _, spec := range specs {
		if err := spec.Validate(); err != nil {
			return err
		}
		if _, err := c.slot(spec.Slot); err != nil {
			return fmt.Errorf("component %s: %w", spec.Name, err)
		}
		for _, name := range spec.Uses {
			if _, err := c.slot(name); err != nil {
				return fmt.Errorf("component %s uses an %w", spec.Name, err)
			}
		}
		c.yield(spec.Slot, spec.Name)
		if slices.Contains(c.Names(spec.Slot), spec.Name) {
			return fmt.Errorf("the slot %s already has a component named %s", spec.Slot, spec.Name)
		}
		c.specs = append(c.specs, spec)
	}
	return nil
}

// firstNames are those that the first release had in each slot.
var firstNames = map[string]string{
	"method": "multiplier primal-dual", "penalty": "quadlog exponential log hyperbolic", "matrix_penalty": "reciprocal spectral",
	"multiplier": "plain damped", "restriction": "ratio none", "newton": "primal primal-dual", "linsolve": "auto cholesky ldlt cg hybrid",
	"linesearch": "armijo goldstein exact filter full", "schedule": "geometric predictor", "stop": "kkt paper", "observers": "table trace",
}

// yield frees the name of a younger built-in component.
func (c *Catalog) yield(slot, name string) {
	if k := indexOf(c.specs[:c.builtins], slot, name); k >= 0 && !slices.Contains(strings.Fields(firstNames[slot]), name) {
		c.yielded = append(c.yielded, c.specs[k])
		c.specs, c.builtins = slices.Delete(c.specs, k, k+1), c.builtins-1
	}
}

func indexOf(specs []registry.Spec, slot, name string) int {
	return slices.IndexFunc(specs, func(spec registry.Spec) bool { return spec.Slot == slot && spec.Name == name })
}

// Specs lists the components of a slot.
func (c *Catalog) Specs(slot string) []registry.Spec {
	var specs []registry.Spec
	for _, spec := range c.specs {
		if spec.Slot == slot {
			specs = append(specs, spec)
		}
	}
	return specs
}

// Names lists what a slot may be set to.
func (c *Catalog) Names(slot string) []string {
	var names []string
	if slot == core.MethodSlot.Name {
		names = append(names, AutoMethod)
	}
	for _, spec := range c.Specs(slot) {
		names = append(names, spec.Name)
	}
	return names
}

func (c *Catalog) slot(name string) (Slot, error) {
	if k := slotIndex(name); k >= 0 {
		return declared[k], nil
	}
	return Slot{}, c.unknownSlot("slot", name)
}

// unknownSlot takes the name of an option for one whose slot was left out.
func (c *Catalog) unknownSlot(kind, name string, others ...string) error {
	var names, meant []string
	for _, slot := range declared {
		names = append(names, slot.Name)
		if slices.ContainsFunc(c.Specs(slot.Name), func(spec registry.Spec) bool { return hasOption(spec, name) }) {
			meant = append(meant, slot.Name+"."+name)
		}
	}
	if len(meant) > 0 {
		return fmt.Errorf("unknown %s %q; an option follows its slot, as in %s", kind, name, strings.Join(meant, " or "))
	}
	return registry.Unknown(kind, name, append(names, others...))
}

// spec finds a component. For one of labrun's own settings, that is the built-in one.
func (c *Catalog) spec(slot, name string, own bool) (registry.Spec, error) {
	if k := indexOf(c.yielded, slot, name); own && k >= 0 {
		return c.yielded[k], nil
	}
	if k := indexOf(c.specs, slot, name); k >= 0 {
		return c.specs[k], nil
	}
	return registry.Spec{}, registry.Unknown("component", name, c.Names(slot))
}
