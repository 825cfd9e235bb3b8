// Package stop holds the built-in stopping tests.
package stop

import (
	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/registry"
)

// Specs lists the components of this package.
var Specs = []registry.Spec{kktSpec, paperSpec}

// KKT stops when every optimality error is small.
type KKT struct {
	Tolerance float64 `toml:"tolerance" range:"(0,1)" doc:"The largest error allowed."`
}

var kktSpec = registry.Define(core.StopSlot, "kkt", "All KKT errors are small; for a linear SDP these are the DIMACS errors.",
	func() core.StoppingTest { return &KKT{Tolerance: 1e-7} })

// Stop implements core.StoppingTest.
func (k *KKT) Stop(at core.Progress) (bool, error) { return at.Errors.Worst() <= k.Tolerance, nil }
