package linesearch

import (
	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/registry"
)

// Full is the undamped Newton method.
type Full struct{}

var fullSpec = registry.Define(core.LinesearchSlot, "full",
	"Always take the whole Newton step. The run ends, and says so, if that leaves the domain of a penalty.",
	func() core.LineSearch { return &Full{} })

// Search implements core.LineSearch.
func (*Full) Search(core.Line, core.Trial, core.Progress) (float64, error) { return 1, nil }
