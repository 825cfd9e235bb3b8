// Package linsolve holds the built-in solvers of Newton systems.
package linsolve

import (
	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/registry"
)

// Specs lists the components of this package.
var Specs = []registry.Spec{autoSpec, choleskySpec, cgSpec, hybridSpec}

var autoSpec = registry.Define(core.LinsolveSlot, "auto", "The direct solver that suits the system; today that is always cholesky.",
	func() core.LinearSolver { return &Cholesky{} })
