package check

import (
	"fmt"
	"slices"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/core/problem/derivatives"
	"github.com/labrun-opt/labrun/core/registry"
)

var problemSlot = registry.Slot[problem.Problem]{Name: "problem"}

var _ = contract(problemSlot, checkProblem)

func checkProblem(s *suite) {
	run := func(property string, test func(*probe, *problem.Checked)) {
		s.run(property, func(p *probe) { test(p, p.checked(instance(p, problemSlot))) })
	}
	var x []float64 // near the start
	s.run("first and second derivatives agree with differences", func(p *probe) {
		report, err := derivatives.Check(p.ctx, instance(p, problemSlot), nil)
		p.must(err)
		if x = report.X; len(report.Mismatches) > 0 {
			p.failf("%v", report)
		} else if report.Undecided > 0 {
			p.warnf("%v", report)
		}
	})
	run("the functions are finite at the start, and depend on x alone", func(p *probe, source *problem.Checked) {
		start := source.Inside(source.Start, 1e-2)
		values, err := source.Values(start)
		p.must(err)
		if !linalg.Finite(values.F) || !linalg.Finite(values.G...) {
			p.failf("at the start f = %g and ‖g‖∞ = %g", values.F, linalg.NormInf(values.G))
		}
		before := fmt.Sprint(values)
		_, err = source.Values(x)
		p.must(err)
		values, err = source.Values(start)
		if p.must(err); fmt.Sprint(values) != before {
			p.failf("a second call at the start gives other values")
		}
	})
	run("the class is as promised", func(p *probe, source *problem.Checked) { p.wantClass(source, source.Inside(source.Start, 1e-2), x) })
}

// wantClass compares the gradients at two points. A false promise could yield a false proof of infeasibility.
func (p *probe) wantClass(source *problem.Checked, a, b []float64) {
	if source.Class == problem.Nonlinear {
		return
	}
	at, err := source.Gradients(a)
	p.must(err)
	objective, jacobian := slices.Clone(at.F), slices.Clone(at.G)
	at, err = source.Gradients(b)
	p.must(err)
	change := difference(at.F, objective)
	switch noise := 1e-10 * (1 + linalg.NormInf(objective)); {
	case linalg.NormInf(difference(at.G, jacobian)) > 1e-10*(1+linalg.NormInf(jacobian)):
		p.failf("the class promises affine constraints, but their gradients differ between two points")
	case source.Class == problem.Linear && linalg.NormInf(change) > noise:
		p.failf("the class promises an affine objective, but its gradient differs between two points")
	case source.Sense()*linalg.Dot(change, difference(b, a)) < -noise:
		p.failf("the class promises an objective that is convex, or concave if maximised, but between two points it curves the other way")
	}
}
