// Package amplsolver is labrun's side of the protocol by which AMPL, Pyomo and JuMP
// call a solver: the options and the reply. docs/ampl.md describes it.
package amplsolver

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/labrun-opt/labrun/components"
	"github.com/labrun-opt/labrun/core/registry"
	"github.com/labrun-opt/labrun/internal/command/solve"
)

// Variable is the environment variable that holds options.
const Variable = "labrun_options"

const warmStartKey = "warm_start"

// Options is what a caller asks for.
type Options struct {
	Request   solve.Request
	Threads   int  // 0 is all cores
	WarmStart bool // start from the file's duals too

	quiet bool // no iteration table
}

// keyword is an option that is not a slot.
type keyword struct {
	name, doc string
	set       func(o *Options, value string) error
}

var keywords = []keyword{
	{components.PresetKey, "The settings to start from; the default is " + components.DefaultPreset + ".", func(o *Options, value string) error {
		o.Request.Config.Preset = value
		return want(value != "", "the name of a preset")
	}},
	{"threads", "Use at most this many cores; the default, 0, is all.", func(o *Options, value string) error {
		return readWhole(value, 0, &o.Threads)
	}},
	{"time_limit", "Return the best point after this time: seconds, or with a unit such as 10m.", func(o *Options, value string) error {
		return readTime(value, &o.Request.TimeLimit)
	}},
	{"starts", "Solve from this many starts, all but the first random, and keep the best.", func(o *Options, value string) error {
		return readWhole(value, 1, &o.Request.Starts)
	}},
	{"seed", "The seed of the random starts; the default is 0.", func(o *Options, value string) (err error) {
		if o.Request.Seed, err = strconv.ParseUint(value, 10, 64); err != nil {
			var seed int
			err = readWhole(value, 0, &seed)
			o.Request.Seed = uint64(seed)
		}
		return err
	}},
	{warmStartKey, "1 starts from the model's dual values too; the default is 0.", func(o *Options, value string) error {
		on, err := boolean.Parse(cmp.Or(value, "1"))
		o.WarmStart = on == true
		return want(err == nil, "0 or 1")
	}},
	{"outlev", "0 turns the iteration table off; the default is 1.", func(o *Options, value string) error {
		level, err := readLevel(value)
		o.quiet = level == 0
		return err
	}},
	{"wantsol", "It has no effect, since -AMPL always asks for the .sol file.", func(_ *Options, value string) error {
		_, err := readLevel(value)
		return err
	}},
}

var boolean = registry.Option{Type: registry.Bool}

func want(ok bool, what string) error {
	if ok {
		return nil
	}
	return errors.New("want " + what)
}

// readWhole also takes 2.0, as callers may hold every number as a float.
func readWhole(value string, least int, into *int) error {
	number, err := registry.Option{Type: registry.Int}.Parse(value)
	*into, _ = number.(int)
	return want(err == nil && *into >= least, fmt.Sprint("a whole number from ", least))
}

// readLevel also takes True and False, which Pyomo passes on as they are written.
func readLevel(value string) (level int, err error) {
	if on, err := boolean.Parse(value); err == nil {
		if on == true {
			return 1, nil
		}
		return 0, nil
	}
	err = readWhole(value, 0, &level)
	return level, err
}

func readTime(value string, into *time.Duration) error {
	const what = "a positive number of seconds, or a time such as 10m"
	seconds, err := strconv.ParseFloat(value, 64)
	if err != nil {
		*into, err = time.ParseDuration(value)
		return want(err == nil && *into > 0, what)
	}
	// Callers write 1e20 for no limit, which a Duration cannot hold.
	*into = time.Duration(min(math.Ceil(seconds*float64(time.Second)), math.MaxInt64/2))
	return want(seconds > 0, what)
}

// ParseOptions reads the value of Variable and then the arguments. The last value of a key wins.
func ParseOptions(catalog *components.Catalog, variable string, arguments []string) (Options, error) {
	pairs, err := splitVariable(variable)
	if err != nil {
		return Options{}, fmt.Errorf("%s: %w", Variable, err)
	}
	for _, argument := range arguments {
		pairs = append(pairs, splitArgument(argument))
	}
	var o Options
	var settings []string
	keys := keyNames(catalog)
	for _, p := range pairs {
		slot, _, _ := strings.Cut(p.key, ".")
		switch at := slices.Index(keys, p.key); {
		case at >= 0 && at < len(keywords):
			if err := keywords[at].set(&o, p.value); err != nil {
				return Options{}, fmt.Errorf("%s=%s: %w", p.key, p.value, err)
			}
		case slices.Contains(keys[len(keywords):], slot):
			settings = append(settings, p.key+"="+p.value)
		default:
			return Options{}, registry.Unknown("option", p.key, keys)
		}
	}
	if o.Request.Config.Settings, err = components.ParseSettings(settings); err != nil {
		return Options{}, err
	}
	if !o.quiet {
		o.Request.Config = solve.WithTable(o.Request.Config)
	}
	return o, o.Request.CheckConfig(catalog)
}

// keyNames lists the keywords and then the slots.
func keyNames(catalog *components.Catalog) []string {
	var names []string
	for _, k := range keywords {
		names = append(names, k.name)
	}
	for _, slot := range catalog.Slots() {
		names = append(names, slot.Name)
	}
	return names
}

// ListOptions writes a line for each key, as "solver -=" does by custom.
func ListOptions(w io.Writer, catalog *components.Catalog) error {
	var text []byte
	line := func(key, doc string) { text = fmt.Appendf(text, "%-28s %s\n", key, doc) }
	for _, k := range keywords {
		line(k.name, k.doc)
	}
	for _, slot := range catalog.Slots() {
		line(slot.Name, fmt.Sprintf("%s Choices: %s.", slot.Doc, strings.Join(catalog.Names(slot.Name), ", ")))
		for _, spec := range catalog.Specs(slot.Name) {
			for _, option := range spec.Options {
				line(slot.Name+"."+option.Name, fmt.Sprintf("(%s) %s", spec.Name, option.Doc))
			}
		}
	}
	_, err := w.Write(text)
	return err
}
