// Package convex decides which class a problem made of expressions may promise.
package convex

import (
	"slices"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/linalg/factor"
	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/problems/expr"
	"github.com/labrun-opt/labrun/problems/internal/triangles"
)

// Class goes by the degrees of the objective, which comes first, and of the constraints.
// problem.Quadratic holds only if Objective then confirms it.
func Class(g *expr.Graph, functions []expr.Expr) problem.Class {
	isNonlinear := func(e expr.Expr) bool { return g.Degree(e) > expr.Affine }
	switch objective := functions[0]; {
	case g.Degree(objective) > expr.Quadratic || slices.ContainsFunc(functions[1:], isNonlinear):
		return problem.Nonlinear
	case isNonlinear(objective):
		return problem.Quadratic
	}
	return problem.Linear
}

// Objective reports whether the quadratic objective of p, whose structure is s, is convex
// up to rounding, in the sense of minimisation.
func Objective(p problem.Problem, s problem.Structure) bool {
	h := s.Hessian
	values, err := p.Hessian(s.Start, problem.Weights{F: s.Sense()})
	if err != nil {
		return false
	}
	h.Val = values
	entries := triangles.ScaledIdentity(h.N, 0)
	var cholesky factor.Cholesky
	definite, err := cholesky.Factor(linalg.SparseSym(h.N, slices.AppendSeq(entries, h.Entries)), func(_ int, diagonal float64) float64 {
		return diagonal*(1+1e-12) + 1e-100
	})
	return definite && err == nil
}
