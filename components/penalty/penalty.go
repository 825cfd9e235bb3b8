// Package penalty holds the built-in scalar and matrix penalty functions.
package penalty

import (
	"slices"

	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/registry"
)

// Specs lists the components of this package.
var Specs = []registry.Spec{quadLogSpec, exponentialSpec, logSpec, hyperbolicSpec, reciprocalSpec, spectralSpec}

// table applies a penalty function to a vector, reusing its storage.
type table struct{ phi core.Phi }

func (tb *table) fill(t []float64, pole float64, phi func(float64) (value, d1, d2 float64)) (core.Phi, error) {
	sized := func(v []float64) []float64 { return slices.Grow(v[:0], len(t))[:len(t)] }
	tb.phi = core.Phi{Value: sized(tb.phi.Value), D1: sized(tb.phi.D1), D2: sized(tb.phi.D2), Pole: pole}
	for i, v := range t {
		tb.phi.Value[i], tb.phi.D1[i], tb.phi.D2[i] = phi(v)
	}
	return tb.phi, nil
}
