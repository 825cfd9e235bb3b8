// Package linsolve holds the built-in solvers of Newton systems.
package linsolve

import (
	"errors"
	"fmt"

	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/registry"
)

// Specs lists the components of this package.
var Specs = []registry.Spec{autoSpec, choleskySpec, ldltSpec, cgSpec, hybridSpec}

var errNoFactors = errors.New("there are no factors to solve with, as the last factorisation did not finish")

// requireDefinite refuses, in the name of a component, a system with constraint rows.
func requireDefinite(component string, shift core.Shift) error {
	if shift.M == 0 {
		return nil
	}
	return fmt.Errorf("%s needs a positive definite system, but equalities or dense inequalities make this one indefinite (constraint rows: %d); use ldlt or auto",
		component, shift.M)
}
