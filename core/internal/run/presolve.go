package run

import (
	"errors"
	"fmt"
	"slices"

	"github.com/labrun-opt/labrun/core/internal/verdict"
	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/core/slot"
	"github.com/labrun-opt/labrun/internal/limits"
)

// Presolve applies the rewritings in order, and opens the case on the user's problem.
func (r *Run) Presolve() (err error) {
	limits.Announce(r.ctx, "presolving")
	const margin = 1e-2 // of the point at which the judge calls the problem
	x := r.given.Inside(r.start.X, margin)
	var restore verdict.Restore
	fresh := *r
	for k, step := range r.pipe.Presolve {
		from := view{r.presolved}
		rewriting, err := step.Rewrite(from, r.inside(r.start))
		if err != nil {
			return err
		}
		if len(rewriting.Parts) > 0 {
			r.parts = rewriting.Parts
		}
		if rewriting.Structure == nil {
			continue
		}
		if k == r.facesAt {
			r.unreduced = fresh.without(k)
		}
		next := rewritten{step, from, *rewriting.Structure}
		if err := r.adopt(next, rewriting.Start); err != nil {
			return fmt.Errorf("%s: %w", slot.PresolveSlot.Name, err)
		}
		if len(rewriting.Parts) == 0 && !slices.EqualFunc(r.presolved.Blocks, from.checked.Blocks, sameParts) {
			r.parts = nil // an earlier step's, of other blocks
		}
		restore = next.before(restore)
	}
	r.evidence, err = verdict.NewCase(r.given, x, restore)
	return err
}

func sameParts(a, b problem.Block) bool { return slices.Equal(a.Parts().Part, b.Parts().Part) }

// adopt makes a rewritten problem the one to solve.
func (r *Run) adopt(p rewritten, start problem.Solution) (err error) {
	if r.presolved, err = problem.Check(p); err != nil {
		return err
	}
	if r.start = clone(start); len(start.X) == 0 {
		r.start.X = r.presolved.Start
	}
	return r.presolved.CheckSolution(r.start)
}

// rewritten is the problem that a step of presolve has made of another.
type rewritten struct {
	step      slot.Presolve
	from      view
	structure problem.Structure
}

func (p rewritten) Structure() (problem.Structure, error) { return p.structure, nil }

func (p rewritten) Values(x []float64) (problem.Values, error) { return p.step.Values(p.from, x) }

func (p rewritten) Gradients(x []float64) (problem.Gradients, error) {
	return p.step.Gradients(p.from, x)
}

func (p rewritten) Hessian(x []float64, w problem.Weights) ([]float64, error) {
	return p.step.Hessian(p.from, x, w)
}

// before returns the way back that takes this step and then the earlier ones, which may be nil.
func (p rewritten) before(earlier verdict.Restore) verdict.Restore {
	return func(s problem.Solution, proof bool) (problem.Solution, error) {
		s, err := p.step.Restore(p.from, s, proof)
		if err != nil || earlier == nil {
			return clone(s), err
		}
		return earlier(s, proof)
	}
}

// view is a problem as a component sees it. It refuses arguments of the wrong size.
type view struct{ checked *problem.Checked }

func (v view) Structure() (problem.Structure, error) { return v.checked.Structure, nil }

func (v view) Values(x []float64) (problem.Values, error) {
	if err := v.checked.Fits(problem.Solution{X: x}); err != nil {
		return problem.Values{}, err
	}
	return v.checked.Values(x)
}

func (v view) Gradients(x []float64) (problem.Gradients, error) {
	if err := v.checked.Fits(problem.Solution{X: x}); err != nil {
		return problem.Gradients{}, err
	}
	return v.checked.Gradients(x)
}

func (v view) Hessian(x []float64, w problem.Weights) ([]float64, error) {
	c := v.checked
	fits := len(x) == len(c.Start) && len(w.G) == len(c.G) && len(w.Blocks) == len(c.Blocks)
	for k := 0; fits && k < len(c.Blocks); k++ {
		n := c.Blocks[k].Const.N
		fits = c.Blocks[k].IsAffine() || w.Blocks[k].N == n && w.Blocks[k].IsDense() && len(w.Blocks[k].Val) == n*n
	}
	if !fits {
		return nil, errors.New("the point or the weights given to Hessian do not fit the problem")
	}
	return c.Hessian(x, w)
}
