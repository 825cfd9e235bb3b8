// This plugin is a restriction of the multipliers for labrun.
package main

import (
	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/registry"
	"github.com/labrun-opt/labrun/plugins"
)

// Restriction bounds the factor by which a scalar multiplier, or the trace of a matrix
// multiplier, changes. Its tagged fields are its options.
type Restriction struct {
	Factor float64 `toml:"factor" range:"(1,inf)" doc:"The largest factor of growth or decay."`
}

var spec = registry.Define(core.RestrictionSlot, "starter", "Bound the factor by which a multiplier or its trace changes.",
	func() core.Restriction { return &Restriction{Factor: 4} })

// Restrict returns the multipliers to use in place of next. They must stay positive definite.
func (r *Restriction) Restrict(old, next core.Multipliers) (core.Multipliers, error) {
	next = next.Clone() // arguments are read-only
	for i, u := range old.Scalar {
		next.Scalar[i] = r.clamp(u, next.Scalar[i])
	}
	for k, u := range old.Matrix {
		w := next.Matrix[k]
		before, after := u.Matrix().Trace(), w.Matrix().Trace()
		if allowed := r.clamp(before, after); allowed != after {
			share := (allowed - before) / (after - before)
			linalg.Combine(w.Val, 1-share, u.Val, share, w.Val)
		}
	}
	return next, nil
}

func (r *Restriction) clamp(old, next float64) float64 {
	return min(max(next, old/r.Factor), old*r.Factor)
}

func main() { plugins.Serve(spec) }
