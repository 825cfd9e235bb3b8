package experiment

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/labrun-opt/labrun/components"
	"github.com/labrun-opt/labrun/core/registry"
	"github.com/labrun-opt/labrun/internal/solve"
)

// Variant is a named configuration, with those that it extends folded in.
type Variant struct {
	Name   string
	Config components.Config
	Starts int
	Seed   uint64
}

const extendsKey, startsKey, seedKey = "extends", "starts", "seed"

// declaration is a variant as written.
type declaration struct {
	table
	extends      string
	own          components.Config
	starts, seed int
}

func (e *Experiment) readVariants(root table, catalog *components.Catalog) error {
	tables, err := entries(root, "variants", `[variants.default] with preset = "auto"`)
	if err != nil {
		return err
	}
	var names []string
	for _, t := range tables {
		names = append(names, t.name())
	}
	declared := map[string]declaration{}
	for _, t := range tables {
		if declared[t.name()], err = declare(t, names, catalog); err != nil {
			return err
		}
	}
	for _, name := range names {
		v, err := inherit(declared, name)
		if err != nil {
			return err
		}
		v.Config = solve.WithTable(v.Config)
		if err := catalog.Check(v.Config, true); err != nil && catalog.Check(v.Config, false) != nil {
			return fmt.Errorf("%w (in the variant %q)", err, name)
		}
		e.Variants = append(e.Variants, v)
	}
	return nil
}

func declare(t table, variants []string, catalog *components.Catalog) (declaration, error) {
	d := declaration{table: t}
	err := errors.Join(
		read(t, extendsKey, registry.Option{Type: registry.String, Choices: variants}, &d.extends),
		read(t, components.PresetKey, registry.Option{Type: registry.String, Choices: catalog.PresetNames()}, &d.own.Preset),
		read(t, startsKey, countRule, &d.starts),
		read(t, seedKey, registry.Option{Type: registry.Int, Range: "[0,inf)"}, &d.seed),
	)
	if err != nil {
		return d, err
	}
	d.own.Settings, err = catalog.ReadSettings(t.values, t.file+": "+t.path.String()+".", components.PresetKey, extendsKey, startsKey, seedKey)
	return d, err
}

// inherit puts a variant's settings after its ancestors', with the nearest preset, starts and seed among them.
func inherit(declared map[string]declaration, name string) (Variant, error) {
	v, seeded := Variant{Name: name}, false
	for chain := []string{name}; name != ""; chain = append(chain, name) {
		d := declared[name]
		v.Config.Preset, v.Starts = cmp.Or(v.Config.Preset, d.own.Preset), cmp.Or(v.Starts, d.starts)
		v.Config.Settings = slices.Concat(d.own.Settings, v.Config.Settings)
		if !seeded {
			v.Seed, seeded = uint64(d.seed), d.has(seedKey)
		}
		if name = d.extends; slices.Contains(chain, name) {
			return v, d.blame(extendsKey, fmt.Errorf("a cycle: %s extends %s", strings.Join(chain, " extends "), name))
		}
	}
	return v, nil
}

// checkAgainst refuses a variant that suits only one kind of problem if there are
// problems of the other. Only then are the problems read.
func (v Variant) checkAgainst(problems []Problem, catalog *components.Catalog) error {
	unsuited := map[bool]error{true: catalog.Check(v.Config, true), false: catalog.Check(v.Config, false)}
	if unsuited[true] == nil && unsuited[false] == nil {
		return nil
	}
	for _, entry := range problems {
		p, err := entry.Open()
		if err != nil {
			continue // its runs will record the failure
		}
		if s, err := p.Structure(); err == nil && unsuited[s.IsLinearSDP()] != nil {
			return fmt.Errorf("%w (in the variant %q, on the problem %q)", unsuited[s.IsLinearSDP()], v.Name, entry.Name)
		}
	}
	return nil
}
