// This plugin is an observer for labrun.
package main

import (
	"fmt"
	"io"

	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/registry"
	"github.com/labrun-opt/labrun/plugins"
)

// Observer prints the objective and the largest error. Its tagged fields are its options.
type Observer struct {
	Every int `toml:"every" range:"[1,inf)" doc:"Outer iterations from one line to the next."`

	output io.Writer
}

var spec = registry.Define(core.ObserverSlot, "starter", "Print the objective and the largest error.",
	func() core.Observer { return &Observer{Every: 1, output: io.Discard} })

// SetOutput is told where the iteration table goes.
func (o *Observer) SetOutput(w io.Writer) { o.output = w }

// Observe takes the events of one outer iteration: its Newton steps, and its end.
func (o *Observer) Observe(events []core.Progress) error {
	for _, at := range events {
		if !at.Final || at.Outer%o.Every != 0 {
			continue
		}
		if _, err := fmt.Fprintf(o.output, "iteration %d: objective %.8g, error %.1e\n", at.Outer, at.Objective, at.Errors.Worst()); err != nil {
			return err
		}
	}
	return nil
}

func main() { plugins.Serve(spec) }
