package check

import (
	"context"
	"slices"

	"github.com/labrun-opt/labrun/components"
	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/core/problem/derivatives"
	"github.com/labrun-opt/labrun/core/slot"
)

var _ = contract(slot.PresolveSlot, checkPresolve)

func checkPresolve(s *suite) {
	s.samples = append(s.samples, quadraticProgram(), activeStrictBounds(), redundant(false), redundant(true))
	run := func(property string, test func(rewritten), samples ...sample) {
		s.run(property, func(p *probe) {
			for _, sample := range s.taken(samples...) {
				if r, changed := p.rewrite(sample); changed {
					test(r)
				}
			}
		})
	}
	run("the new problem is valid, and its derivatives agree with differences", rewritten.derivatives, s.samples...)
	run("the way back is affine in x", rewritten.affine, s.samples...)
	run("a solution of the new problem is restored to one of the old", func(r rewritten) { r.keeps(core.Optimal) }, s.samples...)
	run("a proof of infeasibility is restored to one", func(r rewritten) { r.keeps(core.Infeasible) }, infeasible()...)
	run("an improving ray is restored to one", func(r rewritten) { r.keeps(core.Unbounded) }, unbounded())
}

// rewritten is the problem that a presolve has made of a sample.
type rewritten struct {
	*probe
	step      slot.Presolve
	name      string
	from      problem.Problem
	structure problem.Structure
}

// rewrite reports whether there is a new problem. The parts of blocks are left to the solves.
func (p *probe) rewrite(s sample) (rewritten, bool) {
	r := rewritten{probe: p, step: instance(p, slot.PresolveSlot), name: s.name, from: p.strictProblem(s)}
	old := p.checked(r.from)
	start := problem.Solution{X: old.Inside(old.Start, 1e-2)}
	rewriting := mustCall(p, "the structure or the start", []any{old.Structure, start}, func() (slot.Rewriting, error) { return r.step.Rewrite(r.from, start) })
	if rewriting.Structure == nil {
		return r, false
	}
	if r.structure = *rewriting.Structure; len(rewriting.Start.X) > 0 {
		p.must(p.checked(r).Fits(rewriting.Start))
		r.structure.Start = slices.Clone(rewriting.Start.X)
	}
	p.checked(r)
	return r, true
}

func (r rewritten) Structure() (problem.Structure, error)      { return r.structure, nil }
func (r rewritten) Values(x []float64) (problem.Values, error) { return r.step.Values(r.from, x) }

func (r rewritten) Gradients(x []float64) (problem.Gradients, error) {
	return r.step.Gradients(r.from, x)
}

func (r rewritten) Hessian(x []float64, w problem.Weights) ([]float64, error) {
	return r.step.Hessian(r.from, x, w)
}

func (r rewritten) restore(s problem.Solution, proof bool) problem.Solution {
	restored := mustCall(r.probe, "the solution", s, func() (problem.Solution, error) { return r.step.Restore(r.from, s, proof) })
	r.must(slot.CheckPresolveRestore(r.from, s, proof, restored))
	restored.X = slices.Clone(restored.X)
	return restored
}

// direction restores a change of x.
func (r rewritten) direction(d []float64) []float64 {
	return difference(r.restore(problem.Solution{X: d}, true).X, r.restore(problem.Solution{X: make([]float64, len(d))}, true).X)
}

func (r rewritten) derivatives() {
	report, err := derivatives.Check(r.ctx, r, nil)
	if r.must(err); len(report.Mismatches) > 0 {
		r.failf("on %s: %v", r.name, report)
	}
}

func (r rewritten) affine() {
	a, b := r.vector(len(r.structure.Start)), r.vector(len(r.structure.Start))
	linalg.Scale(10, a)
	if gap := linalg.NormInf(difference(r.direction(difference(a, b)), difference(r.direction(a), r.direction(b)))); !(gap <= 1e-8) {
		r.failf("on %s, the image of a - b is %.4g away from what those of a and b imply, so a ray would not stay one", r.name, gap)
	}
}

// keeps solves the new problem, and has the judge look at what that becomes in the old.
func (r rewritten) keeps(status core.Status) {
	result, err := components.Solve(r.ctx, r, components.DefaultPreset)
	r.must(context.Cause(r.ctx))
	r.must(err)
	if result.Status != status {
		complain := r.warnf
		if slices.Contains([]core.Status{core.Optimal, core.Infeasible, core.Unbounded}, result.Status) {
			complain = r.failf
		}
		complain("%s should end as %s, but the new problem ends as %s: %s", r.name, status, result.Status, result.Message)
		return
	}
	var restored problem.Solution
	if status == core.Unbounded {
		restored.X = r.direction(result.Ray)
	} else {
		restored = r.restore(result.Solution, status == core.Infeasible)
	}
	found, err := core.Review(r.checked(r.from), restored, status)
	switch r.must(err); {
	case status == core.Optimal && !(found.Strict.Worst() <= core.InaccurateError):
		r.failf("on %s, the restored solution has the errors %+.2g", r.name, found.Strict)
	case status != core.Optimal && found.Status != status:
		r.failf("the new problem is proved %s, but what is restored proves nothing of %s", status, r.name)
	}
}
