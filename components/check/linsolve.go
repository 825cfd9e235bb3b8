package check

import (
	"fmt"
	"slices"

	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
)

const variables = 8 // of every test system

var _ = contract(core.LinsolveSlot, checkLinearSolver)

func checkLinearSolver(s *suite) {
	run := func(property string, test func(solverProbe)) {
		s.run(property, func(p *probe) { test(solverProbe{p, instance(p, core.LinsolveSlot)}) })
	}
	run("residual and inertia of dense positive definite systems", func(p solverProbe) {
		for range 2 { // the factors of the first must not serve the second
			p.try(p.system(0), core.Shift{})
		}
	})
	run("residual and inertia of sparse systems", func(p solverProbe) {
		for range 2 {
			p.try(p.sparseSystem(false), core.Shift{})
		}
	})
	run("residual and inertia of systems with a border", func(p solverProbe) {
		p.try(p.sparseSystem(true), core.Shift{})
	})
	run("the shifts are added, each to the unshifted matrix", func(p solverProbe) {
		sys := p.system(0)
		for _, shift := range []core.Shift{{Primal: 2}, {Relative: 0.5}, {Primal: 0.3}, {}} {
			p.try(sys, shift)
		}
	})
	run("an indefinite Hessian is noticed", func(p solverProbe) {
		sys := p.system(0).lowered(-1)
		for _, primal := range []float64{0, 0.5, 1.5} {
			p.try(sys, core.Shift{Primal: primal})
		}
	})
	run("residual and inertia of systems with equalities", solverProbe.equalities)
}

type solverProbe struct {
	*probe
	solver core.LinearSolver
}

func (p solverProbe) equalities() {
	sys := p.system(2)
	if _, err := p.solver.Factor(sys, core.Shift{N: variables, M: 2}); err != nil {
		p.solver = instance(p.probe, core.LinsolveSlot)
		p.try(p.system(0), core.Shift{}) // a refusal is no crash
		p.warnf("it refuses them: %v", err)
		return
	}
	p.try(sys, core.Shift{})
	p.try(sys, core.Shift{Primal: 0.5, Dual: 0.25})
	// H gets a negative eigenvalue, in a direction that the first equality rules out.
	row := sys.whole.Matrix().Slice(variables, variables+1, 0, variables)
	p.try(sys.bent(-20, row), core.Shift{})
	p.try(p.system(2).lowered(-10), core.Shift{})
}

// try factors a system, and solves with it twice if the solver would go on to.
func (p solverProbe) try(sys *system, shift core.Shift) {
	if p.spec.Needs.Convex && sys.form.Class == problem.Nonlinear {
		return
	}
	shift.N, shift.M = variables, sys.whole.N-variables
	shifted := sys.sum()
	for i := range shifted.N {
		shifted.Val[i*shifted.N+i] = shift.Shifted(i, shifted.At(i, i))
	}
	truth := inertiaOf(shifted)
	what := "a matrix"
	if shift.Primal != 0 || shift.Relative != 0 {
		what = fmt.Sprintf("a matrix with the shifts primal = %g, relative = %g and dual = %g", shift.Primal, shift.Relative, shift.Dual)
	}

	inertia, err := p.solver.Factor(sys, shift)
	p.must(err)
	p.must(sys.unchanged())
	complete := inertia.Pos+inertia.Neg+inertia.Zero >= shifted.N && inertia.Pos > 0
	if inertia.Known && (inertia.Descends(shift) != truth.Descends(shift) || complete && inertia != truth) {
		p.failf("%s has %d positive and %d negative eigenvalues, but the inertia is given as (%d, %d, %d)",
			what, truth.Pos, truth.Neg, inertia.Pos, inertia.Neg, inertia.Zero)
		return
	}
	if !inertia.Descends(shift) {
		return
	}
	for _, tolerance := range []float64{1e-2, 1e-7} {
		rhs := p.vector(shifted.N)
		solution := p.solve(sys, rhs, tolerance)
		if truth.Descends(shift) {
			p.wantSolved(what, shifted, rhs, solution, tolerance)
		} else if slope := -linalg.Dot(rhs, solution.X); shift.M == 0 && !solution.Indefinite && !(slope < 0) {
			p.failf("%s has the inertia (%d, %d, 0), which neither Factor nor Solve reports, and the direction has the slope %.4g", what, truth.Pos, truth.Neg, slope)
		} else if !solution.Indefinite {
			p.warnf("%s has the inertia (%d, %d, 0), which neither Factor nor Solve reports: a nonconvex problem may end at a saddle point", what, truth.Pos, truth.Neg)
		}
	}
}

func (p solverProbe) solve(sys *system, rhs []float64, tolerance float64) core.LinearSolution {
	solution := mustCall(p.probe, "the right side", rhs, func() (core.LinearSolution, error) { return p.solver.Solve(sys, rhs, tolerance) })
	p.must(sys.unchanged())
	p.must(linalg.CheckLength("the solution", len(solution.X), len(rhs)))
	return solution
}

func (p solverProbe) wantSolved(what string, k linalg.Sym, rhs []float64, solution core.LinearSolution, tolerance float64) {
	image := make([]float64, len(rhs))
	k.AddProduct(solution.X, image)
	// An iterative solver may measure its residual in the norm of its preconditioner.
	switch residual := distance(image, rhs); {
	case p.spec.Iterative && !(residual <= 10*tolerance):
		p.failf("for %s, ‖K·x - b‖/‖b‖ = %.4g where %g was asked for", what, residual, tolerance)
	case !p.spec.Iterative && !(residual <= 1e-7):
		p.failf("for %s, ‖K·x - b‖/‖b‖ = %.4g; a solver that is not marked as iterative must be exact", what, residual)
	case solution.Indefinite:
		p.failf("%s has the right inertia, but Solve reports it as indefinite", what)
	}
}

// inertiaOf is for a regular matrix.
func inertiaOf(s linalg.Sym) core.Inertia {
	negative, _ := slices.BinarySearch(eigenvalues(s), 0)
	return core.Inertia{Pos: s.N - negative, Neg: negative, Known: true}
}
