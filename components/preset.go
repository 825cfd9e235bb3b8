package components

import (
	"embed"
	"fmt"
	"io/fs"
	"path"
	"slices"
	"strings"

	"github.com/labrun-opt/labrun/core/registry"
	"github.com/labrun-opt/labrun/internal/text/tomlfile"
)

//go:embed presets/*.toml
var presetFiles embed.FS

// DefaultPreset serves a Config that names none.
const DefaultPreset = "auto"

// PresetKey is the key under which a variant or a preset names the preset it builds on.
const PresetKey = "preset"

const nonlinearKey = "nonlinear"

// Preset is a named list of settings.
type Preset struct {
	Name   string
	Doc    string // the comment that opens its file
	Parent string // the preset whose settings apply first, if any

	Settings []Setting
	// Nonlinear applies after Settings when the problem is not a linear SDP.
	Nonlinear []Setting
}

// PresetNames lists the presets in alphabetical order.
func (c *Catalog) PresetNames() []string {
	names, _ := fs.Glob(c.presets, "presets/*.toml") // it fails only on a malformed pattern
	for i, file := range names {
		names[i] = strings.TrimSuffix(path.Base(file), ".toml")
	}
	return names
}

// Preset reads one preset.
func (c *Catalog) Preset(name string) (Preset, error) {
	known, found := c.parsed.Load(name)
	if !found {
		preset, err := c.parsePreset(name)
		if err != nil {
			return Preset{}, err
		}
		known, _ = c.parsed.LoadOrStore(name, preset)
	}
	preset := known.(Preset)
	preset.Settings, preset.Nonlinear = slices.Clone(preset.Settings), slices.Clone(preset.Nonlinear)
	return preset, nil
}

func (c *Catalog) parsePreset(name string) (Preset, error) {
	text, err := fs.ReadFile(c.presets, "presets/"+name+".toml")
	if err != nil {
		return Preset{}, registry.Unknown("preset", name, c.PresetNames())
	}
	file, err := tomlfile.Decode("preset "+name, text)
	if err != nil {
		return Preset{}, err
	}
	table, prefix := file.Root, file.String()+": "
	parent, isName := table[PresetKey].(string)
	nonlinear, isTable := table[nonlinearKey].(map[string]any)
	if !isName && table[PresetKey] != nil || !isTable && table[nonlinearKey] != nil {
		return Preset{}, fmt.Errorf("%s%s must be a name, and %s a table", prefix, PresetKey, nonlinearKey)
	}
	preset := Preset{Name: name, Doc: openingComment(string(text)), Parent: parent}
	if preset.Settings, err = c.ReadSettings(table, prefix, PresetKey, nonlinearKey); err != nil {
		return Preset{}, err
	}
	preset.Nonlinear, err = c.ReadSettings(nonlinear, prefix+nonlinearKey+".")
	return preset, err
}

// presetSettings returns the settings of a preset after those of its ancestors.
func (c *Catalog) presetSettings(name string, linearSDP bool) ([]Setting, error) {
	var settings []Setting
	for seen := []string{}; name != ""; {
		if slices.Contains(seen, name) {
			return nil, fmt.Errorf("preset %s builds on itself", name)
		}
		preset, err := c.Preset(name)
		if err != nil {
			return nil, err
		}
		if linearSDP {
			preset.Nonlinear = nil
		}
		settings = slices.Concat(preset.Settings, preset.Nonlinear, settings)
		seen, name = append(seen, name), preset.Parent
	}
	return settings, nil
}

func openingComment(text string) string {
	var words []string
	for line := range strings.Lines(text) {
		comment, ok := strings.CutPrefix(line, "#")
		if !ok {
			break
		}
		words = append(words, strings.Fields(comment)...)
	}
	return strings.Join(words, " ")
}
