// Package convex decides whether a quadratic program may promise problem.Quadratic.
package convex

import (
	"slices"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/linalg/factor"
	"github.com/labrun-opt/labrun/core/problem"
)

// Objective reports whether the quadratic objective of p, whose structure is s, is convex
// up to rounding, in the sense of minimisation.
func Objective(p problem.Problem, s problem.Structure) bool {
	h := s.Hessian
	values, err := p.Hessian(s.Start, problem.Weights{F: s.Sense()})
	if err != nil {
		return false
	}
	h.Val = values
	entries := make([]linalg.Entry, 0, len(values)+h.N)
	for i := range int32(h.N) {
		entries = append(entries, linalg.Entry{Row: i, Col: i})
	}
	var cholesky factor.Cholesky
	definite, err := cholesky.Factor(linalg.SparseSym(h.N, slices.AppendSeq(entries, h.Entries)), func(_ int, diagonal float64) float64 {
		return diagonal*(1+1e-12) + 1e-100
	})
	return definite && err == nil
}
