package check

import (
	"errors"
	"fmt"
	"slices"

	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/slot"
)

var _ = contract(slot.HessianSlot, checkHessian)

func checkHessian(s *suite) {
	run := func(property string, least float64, test func(*hessianProbe)) {
		s.run(property, func(p *probe) {
			test(&hessianProbe{probe: p, model: instance(p, slot.HessianSlot), at: progress(1, 1), x: p.vector(variables),
				l: quadratic{hessian: p.symmetric(variables, least, 3), linear: p.vector(variables)}})
		})
	}
	run("on a convex quadratic, B·s = y for the last step", 1, func(c *hessianProbe) { c.walk(func() {}) })
	run("y is the change of the gradient with the same multipliers at both ends", 1, func(c *hessianProbe) {
		c.walk(func() { linalg.Axpy(10, c.vector(variables), c.l.linear) })
	})
	run("B stays finite at a repeated point, and without curvature or with a negative one", -3, func(c *hessianProbe) {
		for _, factor := range []float64{1, 1, 1, 1, 0, 1} {
			linalg.Scale(factor, c.l.hessian.Val)
			c.step()
			c.curvature()
			c.curvature()
		}
	})
	run("a retry forgets the curvature in the old units", 1, (*hessianProbe).forgets)
	if s.spec.Needs.Hessian {
		return
	}
	run("it does without the problem's second derivatives", 1, func(c *hessianProbe) {
		c.l.hidden = true
		if _, err := c.model.Curvature(c.l, c.x, c.at); err != nil {
			c.warnf("its Spec does not say that it needs them, but: %v", err)
		}
	})
}

// quadratic is the slot.Lagrangian x'·hessian·x/2 + linear'x.
type quadratic struct {
	hessian linalg.Sym
	linear  []float64
	hidden  bool // it has no Exact
}

func (q quadratic) Gradient(x []float64) ([]float64, error) {
	if len(x) != len(q.linear) {
		return nil, fmt.Errorf("the point has length %d, not %d", len(x), len(q.linear))
	}
	gradient := slices.Clone(q.linear)
	q.hessian.AddProduct(x, gradient)
	return gradient, nil
}

func (q quadratic) Exact() (linalg.Sym, error) {
	if q.hidden {
		return linalg.Sym{}, errors.New("the problem has no second derivatives")
	}
	return q.hessian, nil
}

// hessianProbe takes a model along random steps. As in a run, x keeps its storage.
type hessianProbe struct {
	*probe
	model slot.HessianModel
	l     quadratic
	x     []float64
	at    core.Progress
}

func (c *hessianProbe) step() []float64 {
	s := c.vector(variables)
	linalg.Axpy(1, s, c.x)
	c.at.Inner, c.at.Steps = c.at.Inner+1, c.at.Steps+1
	return s
}

// curvature returns the model's B as a dense matrix.
func (c *hessianProbe) curvature() linalg.Sym {
	h := mustCall(c.probe, "x or the exact Hessian", []any{c.x, c.l}, func() (slot.Hessian, error) { return c.model.Curvature(c.l, c.x, c.at) })
	c.must(slot.CheckHessian(c.l, c.x, c.at, h))
	b := h.Dense(variables)
	c.mustBeSymmetric("B", b, variables)
	return b
}

// walk fails a model that predicts the change y of the gradient no better than B = 0 would.
// One that is better but not right, as a diagonal one is, only converges slowly.
func (c *hessianProbe) walk(changeMultipliers func()) {
	c.curvature()
	for step := 1; step <= 2*variables; step++ {
		s, y, predicted := c.step(), make([]float64, variables), make([]float64, variables)
		changeMultipliers()
		c.l.hessian.AddProduct(s, y)
		c.curvature().AddProduct(s, predicted)
		if gap := distance(predicted, y); !(gap < 1-1e-9) {
			c.failf("after step %d, ‖B·s - y‖/‖y‖ = %.4g, which is no better than B = 0", step, gap)
		} else if gap > 1e-4 {
			c.warnf("after step %d, ‖B·s - y‖/‖y‖ = %.4g, so the inner solves may converge only linearly", step, gap)
		}
	}
}

func (c *hessianProbe) forgets() {
	for range 3 {
		c.step()
		c.curvature()
	}
	c.step()
	c.at.Retries, c.at.Subproblem = c.at.Retries+1, c.at.Subproblem+1
	linalg.Scale(100, c.l.hessian.Val)
	old := c.curvature()
	c.model = instance(c.probe, slot.HessianSlot)
	if fresh := c.curvature(); linalg.Norm2(difference(old.Val, fresh.Val)) > 1e-6*linalg.Norm2(fresh.Val) {
		c.warnf("after Retries has changed, B is not what a new instance gives")
	}
}
