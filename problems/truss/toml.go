package truss

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/labrun-opt/labrun/core/registry"
	"github.com/labrun-opt/labrun/internal/text/tomlfile"
)

const tomlVersion = 1

// HoldsTOML reports whether a TOML file is meant as a truss: it has nodes or a grid.
func HoldsTOML(name string, text []byte) (bool, error) {
	file, err := tomlfile.Decode(name, text)
	return err == nil && (file.Root["nodes"] != nil || file.Root["grid"] != nil), err
}

// ParseTOML reads a truss in the TOML form of docs/applications.md, from text as textfile.Read returns it.
// Options that the file leaves out are those of DefaultOptions. Errors name the file and the key.
func ParseTOML(name string, text []byte) (*Truss, Options, error) {
	file, err := tomlfile.Decode(name, text)
	if err != nil {
		return nil, Options{}, err
	}
	r := &tomlReader{Truss: &Truss{}, options: DefaultOptions(), file: file}
	if err := r.read(file.Root); err != nil {
		return nil, Options{}, file.Blame(err)
	}
	return r.Truss, r.options, nil
}

type tomlReader struct {
	*Truss
	options Options
	file    *tomlfile.File
	byName  map[string]int
}

func (r *tomlReader) read(root map[string]any) error {
	if version, given := root["version"]; given && version != int64(tomlVersion) {
		return fmt.Errorf("the file has version %v, but this labrun reads only version %d", version, tomlVersion)
	}
	if (root["grid"] == nil) == (root["nodes"] == nil) {
		return errors.New("give either [nodes] or [grid]")
	}
	return readFields(root, []field{
		{"version", func(any) error { return nil }},
		numberField("young", &r.options.Young),
		numberField("compliance", &r.options.Compliance),
		numberField("robust", &r.options.Robust),
		numberField("frequency", &r.options.Frequency),
		numberField("density", &r.options.Density),
		numberField("payload", &r.options.Payload),
		{"buckling", func(v any) (err error) { r.options.Buckling, err = as[bool](v, "true or false"); return err }},
		{"grid", r.readGrid},
		{"nodes", r.readNodes},
		{"bars", r.readBars},
		{"supports", func(v any) error { return eachItem(v, r.readSupport) }},
		{"loads", func(v any) error { return eachItem(v, r.readLoad) }},
		{"masses", func(v any) error { return eachItem(v, r.readMass) }},
	})
}

func (r *tomlReader) readGrid(value any) error {
	var counts []int
	var size []float64
	reach := 1
	err := readFields(value, []field{
		{"nodes", func(v any) (err error) { counts, err = listOf(v, whole); return err }},
		{"size", func(v any) (err error) { size, err = listOf(v, number); return err }},
		{"reach", func(v any) (err error) { reach, err = whole(v); return err }},
	})
	if err != nil {
		return err
	}
	r.Truss, err = Grid(counts, size, reach)
	return err
}

func (r *tomlReader) readNodes(value any) error {
	places, err := as[map[string]any](value, "a table with lines such as a = [0, 1]")
	if err != nil {
		return err
	}
	if len(places) < 2 || len(places) > maxNodes {
		return fmt.Errorf("want from 2 to %d nodes, got %d", maxNodes, len(places))
	}
	for _, name := range r.file.Keys(tomlfile.Key{"nodes"}, places) {
		node := Node{Name: name}
		if first, _ := places[node.Name].([]any); r.Dimension == 0 {
			r.Dimension = min(max(len(first), 2), 3)
		}
		if node.At, err = r.vector(places[node.Name]); err != nil {
			if slices.Contains([]string{"bars", "supports", "loads", "masses", "robust", "frequency", "density", "payload"}, node.Name) {
				return fmt.Errorf("%s must stand above the line [nodes], or TOML takes it for a node", node.Name)
			}
			return tomlfile.At(err, node.Name)
		}
		r.Nodes = append(r.Nodes, node)
	}
	return nil
}

func (r *tomlReader) readBars(value any) error {
	if value == "all" {
		r.Bars = nil
		return r.joinInSight()
	}
	if _, err := as[[]any](value, `"all", or a list of pairs such as [["a", "b"], ["b", "c"]]`); err != nil {
		return err
	}
	return eachItem(value, func(item any) error {
		ends, err := listOf(item, r.node)
		if err == nil && len(ends) != 2 {
			err = fmt.Errorf("want two nodes, got %d", len(ends))
		}
		if err == nil {
			r.Bars = append(r.Bars, [2]int(ends))
		}
		return err
	})
}

func (r *tomlReader) readSupport(item any) error {
	fix := axes[:r.Dimension]
	nodes, err := r.selection(item, field{"fix", func(v any) error {
		if text, _ := v.(string); text != "" && strings.Trim(strings.ToLower(text), fix) == "" {
			fix = strings.ToLower(text)
			return nil
		}
		return fmt.Errorf(`want some of the letters %q, got %s`, fix, registry.Describe(v))
	}})
	for _, k := range nodes {
		for _, axis := range fix {
			r.Nodes[k].Fixed[axis-'x'] = true
		}
	}
	return err
}

func (r *tomlReader) readLoad(item any) error {
	var force [3]float64
	given := false
	var loads map[int][3]float64 // of its case, if it names one
	nodes, err := r.selection(item,
		field{"force", func(v any) (err error) { force, err = r.vector(v); given = true; return err }},
		field{"case", func(v any) (err error) { loads, err = r.loadsOfCase(v); return err }})
	if err == nil && !given {
		return errors.New("force is missing")
	}
	for _, k := range nodes {
		if loads != nil {
			loads[k] = plus(loads[k], force)
		} else {
			r.Nodes[k].Load = plus(r.Nodes[k].Load, force)
		}
	}
	return err
}

// loadsOfCase begins a case at the first use of its name.
func (r *tomlReader) loadsOfCase(value any) (map[int][3]float64, error) {
	name, err := nameOf(value, "a load case's name")
	if err != nil || name == "" {
		return nil, cmp.Or(err, errors.New("the name is empty"))
	}
	at := slices.IndexFunc(r.Cases, func(c LoadCase) bool { return c.Name == name })
	if at < 0 {
		at, r.Cases = len(r.Cases), append(r.Cases, LoadCase{name, map[int][3]float64{}})
	}
	if len(r.Cases) > maxCases {
		return nil, fmt.Errorf("there are more than the limit of %d load cases", maxCases)
	}
	return r.Cases[at].Loads, nil
}

func (r *tomlReader) readMass(item any) error {
	mass := 0.0
	nodes, err := r.selection(item, numberField("mass", &mass))
	if err == nil && mass <= 0 {
		return errors.New("want a positive mass")
	}
	for _, k := range nodes {
		r.Nodes[k].Mass += mass
	}
	return err
}

// selection reads a table with its own fields, and returns the nodes that its other keys pick.
func (r *tomlReader) selection(item any, own ...field) (nodes []int, err error) {
	var tests []func(k int) bool
	fields := append(own, field{"node", func(v any) error {
		named, err := r.node(v)
		tests = append(tests, func(k int) bool { return k == named })
		return err
	}})
	for d := range r.Dimension {
		fields = append(fields, field{axes[d : d+1], func(v any) error {
			at, err := number(v)
			near := r.nearness(d)
			tests = append(tests, func(k int) bool { return math.Abs(r.Nodes[k].At[d]-at) <= near })
			return err
		}})
	}
	if err := readFields(item, fields); err != nil {
		return nil, err
	}
	if tests == nil {
		return nil, errors.New(`say where, as in node = "a" or x = 0`)
	}
	for k := range r.Nodes {
		if !slices.ContainsFunc(tests, func(holds func(int) bool) bool { return !holds(k) }) {
			nodes = append(nodes, k)
		}
	}
	if nodes == nil {
		return nil, errors.New("there is no node at that place")
	}
	return nodes, nil
}

// nearness lets a typed 0.33333 find the node at a third.
func (r *tomlReader) nearness(d int) float64 {
	least, most := math.Inf(1), math.Inf(-1)
	for _, node := range r.Nodes {
		least, most = min(least, node.At[d]), max(most, node.At[d])
	}
	return 1e-5 * (most - least)
}

// node finds a node by its name.
func (r *tomlReader) node(value any) (int, error) {
	name, err := nameOf(value, "a node's name")
	if err != nil {
		return 0, err
	}
	if r.byName == nil {
		r.byName = map[string]int{}
		for k := range r.Nodes {
			r.byName[r.nodeName(k)] = k
		}
	}
	k, found := r.byName[name]
	if !found {
		return 0, fmt.Errorf("there is no node %.40q", name)
	}
	return k, nil
}

func (r *tomlReader) vector(value any) (v [3]float64, err error) {
	list, err := listOf(value, number)
	if err == nil && len(list) != r.Dimension {
		err = fmt.Errorf("want %d numbers, got %d", r.Dimension, len(list))
	}
	copy(v[:], list)
	return v, err
}
