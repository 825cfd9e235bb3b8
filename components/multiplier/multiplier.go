// Package multiplier holds the built-in multiplier updates and restrictions.
package multiplier

import "github.com/labrun-opt/labrun/core/registry"

// Specs lists the components of this package.
var Specs = []registry.Spec{plainSpec, dampedSpec, ratioSpec, noneSpec}
