package experiment

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/labrun-opt/labrun/components"
	"github.com/labrun-opt/labrun/core/registry"
	"github.com/labrun-opt/labrun/internal/command/solve"
	"github.com/labrun-opt/labrun/internal/lab/baseline"
	"github.com/labrun-opt/labrun/internal/lab/store"
	"github.com/labrun-opt/labrun/problems"
)

// Variant is a baseline, or a configuration at one point of its grid with those that it extends folded in.
type Variant struct {
	Name  string
	Label string // for reports, in the form of package label; may be empty
	Group string // the name in the file
	Grid  []store.GridValue

	Config         components.Config
	Starts         int
	Seed           uint64
	StartFile      string // as written; see StartOf
	ProblemOptions problems.Options
	Plugins        []string // those whose components it names
	Baseline       *baseline.Solver
	// Programs are the files, apart from labrun, on which its runs depend.
	Programs []string
}

// UsesSeed reports whether another seed can give another result.
func (v Variant) UsesSeed() bool {
	return v.Starts > 1 || v.Baseline != nil && v.Baseline.Takes("{seed}")
}

const extendsKey, startsKey, seedKey, problemKey = "extends", "starts", "seed", "problem"

// layer is what one table says: that of a variant, or one coordinate of a grid.
type layer struct {
	components.Config
	starts, seed int
	seeded       bool
	startFile    string
	problem      problems.Options
}

// declaration is a variant as written.
type declaration struct {
	table
	layer
	extends string
	axes    []*axis
}

func (e *Experiment) readVariants(root table, catalog *components.Catalog) error {
	tables, err := entries(root, "variants")
	if err != nil {
		return err
	}
	if len(tables) > maxVariants {
		return root.blame("variants", fmt.Errorf("there are %d; the limit is %d", len(tables), maxVariants))
	}
	var names []string
	for _, t := range tables {
		names = append(names, t.name())
	}
	declared := map[string]declaration{}
	for _, t := range tables {
		if declared[t.name()], err = e.declare(t, names, catalog); err != nil {
			return err
		}
	}
	for _, name := range names {
		if err := e.addVariants(declared, name, catalog); err != nil {
			return err
		}
	}
	return nil
}

func (e *Experiment) declare(t table, variants []string, catalog *components.Catalog) (d declaration, err error) {
	d.table = t
	if err := read(t, extendsKey, registry.Option{Type: registry.String, Choices: variants}, &d.extends); err != nil {
		return d, err
	}
	if d.layer, err = e.readLayer(t, catalog, extendsKey, gridKey, labelKey); err != nil {
		return d, err
	}
	d.axes, err = readGrid(t)
	for _, a := range d.axes {
		if d.sets(a.key) {
			return d, a.grid.blame(a.key, errors.New("it is also set outside the grid"))
		}
	}
	return d, err
}

func (e *Experiment) readLayer(t table, catalog *components.Catalog, others ...string) (layer, error) {
	l := layer{seeded: t.has(seedKey), problem: problems.Options{}}
	if l.seeded && len(e.Seeds) > 0 {
		return l, t.blame(seedKey, errors.New("the experiment's seeds apply to every variant; remove one of the two"))
	}
	problem, err := t.table(problemKey)
	maps.Copy(l.problem, problem.values)
	rest := maps.Clone(t.values)
	for key, value := range t.values {
		if name, found := strings.CutPrefix(key, problemKey+"."); found {
			l.problem[name] = value
			delete(rest, key)
		}
	}
	var badStart error
	l.startFile, badStart = readStartFile(t)
	err = errors.Join(err, badStart,
		read(t, components.PresetKey, registry.Option{Type: registry.String, Choices: catalog.PresetNames()}, &l.Preset),
		read(t, startsKey, countRule, &l.starts),
		read(t, seedKey, registry.Option{Type: registry.Int, Range: seedRange}, &l.seed),
	)
	if err != nil {
		return l, err
	}
	l.Settings, err = catalog.ReadSettings(rest, fmt.Sprintf("%s: %s.", t.file, t.path), append(others, components.PresetKey, startsKey, seedKey, startFileKey, problemKey)...)
	return l, err
}

// sets reports whether the layer gives a value to a key of a grid.
func (l layer) sets(key string) bool {
	head, option, _ := strings.Cut(strings.TrimSuffix(key, "."+registry.NameKey), ".")
	switch head {
	case components.PresetKey:
		return l.Preset != ""
	case startsKey:
		return l.starts > 0
	case startFileKey:
		return l.startFile != ""
	case seedKey:
		return l.seeded
	case problemKey:
		return l.problem[option] != nil
	}
	return slices.ContainsFunc(l.Settings, func(s components.Setting) bool { return s.Slot == head && s.Option == option })
}

// lineage returns a variant after its ancestors, and the axes that no later one of them sets anew.
func lineage(declared map[string]declaration, name string) (line []declaration, axes []*axis, err error) {
	const longest = 100
	for chain := []string{name}; name != ""; chain = append(chain, name) {
		d := declared[name]
		own := slices.DeleteFunc(slices.Clone(d.axes), func(a *axis) bool {
			return slices.ContainsFunc(line, func(later declaration) bool { return later.sets(a.key) }) ||
				slices.ContainsFunc(axes, func(later *axis) bool { return later.key == a.key })
		})
		line, axes = slices.Insert(line, 0, d), append(own, axes...)
		if name = d.extends; slices.Contains(chain, name) {
			return nil, nil, d.blame(extendsKey, fmt.Errorf("a cycle: %s extends %s", strings.Join(chain, " extends "), name))
		}
		if len(line) > longest {
			return nil, nil, d.blame(extendsKey, fmt.Errorf("more than %d variants extend one another", longest))
		}
	}
	return line, axes, nil
}

// addVariants adds a variant for each point of a declared one's grid.
func (e *Experiment) addVariants(declared map[string]declaration, name string, catalog *components.Catalog) error {
	line, axes, err := lineage(declared, name)
	if err != nil {
		return err
	}
	all, err := points(declared[name].table, axes)
	if err != nil {
		return err
	}
	if len(e.Variants)+len(all) > maxVariants {
		return declared[name].blameSelf(fmt.Errorf("with it there are more than %d variants", maxVariants))
	}
	for _, at := range all {
		v := Variant{Name: name + at.suffix(), Group: name, Grid: at.values(), ProblemOptions: problems.Options{}}
		if err := v.readLabel(declared[name].table, at); err != nil {
			return err
		}
		for _, d := range line {
			layers := []layer{d.layer}
			for _, c := range at {
				if !slices.Contains(d.axes, c.axis) {
					continue
				}
				single := c.grid
				single.values = map[string]any{c.key: c.value}
				l, err := e.readLayer(single, catalog)
				if err != nil {
					return err
				}
				layers = append(layers, l)
			}
			v.apply(layers)
		}
		if err := e.complete(&v, catalog); err != nil {
			return fmt.Errorf("%w (in the variant %q)", err, v.Name)
		}
		e.Variants = append(e.Variants, v)
	}
	return nil
}

// complete adds what follows from a variant's settings, and checks them.
func (e *Experiment) complete(v *Variant, catalog *components.Catalog) error {
	v.Config = solve.WithTable(v.Config)
	v.Plugins = e.pluginsOf(v.Config)
	for _, plugin := range v.Plugins {
		v.Programs = append(v.Programs, pluginFiles(plugin)...)
	}
	return solve.Request{Config: v.Config}.CheckConfig(catalog)
}

// apply takes layers that were written together, so their components come before their options.
func (v *Variant) apply(layers []layer) {
	var options []components.Setting
	for _, l := range layers {
		v.Config.Preset, v.Starts = cmp.Or(l.Preset, v.Config.Preset), cmp.Or(l.starts, v.Starts)
		v.StartFile = cmp.Or(l.startFile, v.StartFile)
		if l.seeded {
			v.Seed = uint64(l.seed)
		}
		maps.Copy(v.ProblemOptions, l.problem)
		for _, s := range l.Settings {
			if s.Option == "" {
				v.Config.Settings = append(v.Config.Settings, s)
			} else {
				options = append(options, s)
			}
		}
	}
	v.Config.Settings = append(v.Config.Settings, options...)
}

// checkAgainst refuses a variant that suits only one kind of problem if there are
// problems of the other. Only then are the problems read.
func (v Variant) checkAgainst(problems []Problem, catalog *components.Catalog) error {
	unsuited := map[bool]error{true: catalog.Check(v.Config, true), false: catalog.Check(v.Config, false)}
	if unsuited[true] == nil && unsuited[false] == nil {
		return nil
	}
	for _, entry := range problems {
		// A problem that cannot be read is left for its runs to record.
		if s, err := entry.With(v.ProblemOptions).shape(); err == nil && unsuited[s.linearSDP] != nil {
			return fmt.Errorf("%w (in the variant %q, on the problem %q)", unsuited[s.linearSDP], v.Name, entry.Name)
		}
	}
	return nil
}
