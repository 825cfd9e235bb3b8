package solve

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/labrun-opt/labrun/components"
	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/core/registry"
	"github.com/labrun-opt/labrun/internal/problemoptions"
	"github.com/labrun-opt/labrun/plugins"
	"github.com/labrun-opt/labrun/problems"
)

// Plugins is a set of running plugins. The zero value is empty.
type Plugins struct {
	running  []*plugins.Plugin
	paths    []string
	problems []offer
	opened   []*plugins.Problem
}

type offer struct {
	spec   registry.Spec
	plugin *plugins.Plugin
}

// LoadPlugins starts the plugins and adds their components to the catalogue. They take over
// the process's limit on cores, so set that first. The context bounds only their start.
func LoadPlugins(ctx context.Context, catalog *components.Catalog, paths []string) (*Plugins, error) {
	loaded := &Plugins{}
	for _, path := range paths {
		if err := loaded.Add(ctx, catalog, path); err != nil {
			loaded.Close()
			return nil, err
		}
	}
	return loaded, nil
}

// Add starts one more plugin, unless it is running already.
func (ps *Plugins) Add(ctx context.Context, catalog *components.Catalog, path string) error {
	if path == "" {
		return errors.New("the path of a plugin is empty")
	}
	if path = plugins.Locate(path); slices.ContainsFunc(ps.paths, func(earlier string) bool { return sameFile(earlier, path) }) {
		return nil
	}
	plugin, err := plugins.Open(ctx, path)
	if err != nil {
		return err
	}
	ps.paths = append(ps.paths, path)
	return ps.Adopt(catalog, path, plugin)
}

// Adopt adds a plugin that is open already, and closes it with the others.
func (ps *Plugins) Adopt(catalog *components.Catalog, path string, plugin *plugins.Plugin) error {
	ps.running = append(ps.running, plugin)
	if err := catalog.Add(plugin.Specs()...); err != nil {
		return fmt.Errorf("plugin %s: %w", path, err)
	}
	for _, spec := range plugin.Problems() {
		if slices.Contains(ps.problemNames(), spec.Name) {
			return fmt.Errorf("plugin %s: another plugin already has a problem named %s", path, spec.Name)
		}
		ps.problems = append(ps.problems, offer{spec, plugin})
	}
	return nil
}

// Close ends the plugins, and with them their problems.
func (ps *Plugins) Close() {
	for _, plugin := range ps.running {
		plugin.Close()
	}
	for _, p := range ps.opened {
		_ = p.Close() // with the plugin gone, it only frees memory
	}
}

// Unused returns a component if the plugins offer only components, and the settings name none of them.
func (ps *Plugins) Unused(settings []string) (registry.Spec, bool) {
	var specs []registry.Spec
	for _, plugin := range ps.running {
		specs = append(specs, plugin.Specs()...)
	}
	isNamed := func(s registry.Spec) bool { return strings.Contains(strings.Join(settings, " "), s.Name) }
	if len(specs) == 0 || len(ps.problems) > 0 || slices.ContainsFunc(specs, isNamed) {
		return registry.Spec{}, false
	}
	return specs[0], true
}

// Problems lists the problems that the plugins offer.
func (ps *Plugins) Problems() []registry.Spec {
	var specs []registry.Spec
	for _, o := range ps.problems {
		specs = append(specs, o.spec)
	}
	return specs
}

func (ps *Plugins) problemNames() []string {
	var names []string
	for _, o := range ps.problems {
		names = append(names, o.spec.Name)
	}
	return names
}

// OpenProblem makes a plugin's problem, which lasts until Close. The name may be empty
// if there is only one. The context bounds only this call.
func (ps *Plugins) OpenProblem(ctx context.Context, name string, options problems.Options) (problem.Problem, error) {
	o, resolved, err := ps.prepare(name, options)
	if err != nil {
		return nil, err
	}
	p, err := o.plugin.NewProblem(ctx, o.spec.Name, resolved)
	if err != nil {
		return nil, err
	}
	ps.opened = append(ps.opened, p)
	return p, nil
}

func (ps *Plugins) prepare(name string, options problems.Options) (offer, problems.Options, error) {
	names := ps.problemNames()
	at := slices.Index(names, name)
	switch {
	case len(names) == 0:
		return offer{}, nil, errors.New("no plugin offers a problem")
	case name == "" && len(names) == 1:
		at = 0
	case name == "":
		return offer{}, nil, fmt.Errorf("the plugins offer several problems, so name one of %v", names)
	case at < 0:
		return offer{}, nil, registry.Unknown("problem", name, names)
	}
	resolved, err := problemoptions.Resolve(ps.problems[at].spec.Options, options)
	if err != nil {
		return offer{}, nil, fmt.Errorf("problem %s: %w", names[at], err)
	}
	return ps.problems[at], resolved, nil
}
