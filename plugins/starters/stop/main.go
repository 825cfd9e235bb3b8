// This plugin is a stopping test for labrun.
package main

import (
	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/registry"
	"github.com/labrun-opt/labrun/plugins"
)

// Test stops when every optimality error is small. Its tagged fields are its options.
type Test struct {
	Tolerance float64 `toml:"tolerance" range:"(0,1)" doc:"The largest error allowed."`
}

var spec = registry.Define(core.StopSlot, "starter", "Stop when every optimality error is small.",
	func() core.StoppingTest { return &Test{Tolerance: 1e-7} })

// Stop reports whether the run ends here. labrun judges the solution by itself afterwards.
func (t *Test) Stop(at core.Progress) (bool, error) {
	return at.Errors.Worst() <= t.Tolerance, nil
}

func main() { plugins.Serve(spec) }
