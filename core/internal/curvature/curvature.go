// Package curvature looks for a feasible descent path from a point that meets the first-order conditions.
// Derivatives only give candidates, as multipliers need not be unique. Values confirm them.
// docs/verdicts.md states the test, under "Saddle points".
package curvature

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/labrun-opt/labrun/core/host/form"
	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
)

// Finding is the outcome of the test. The zero value means that the point passed.
type Finding struct {
	Better    []float64 // a point downhill that is as feasible
	Objective float64   // there, in the problem's own sense
	Untested  error     // why the test could not be made; the problem may refuse a trial without ending the solve
}

// Test examines a solution. sizes are those of the variables there.
func Test(ctx context.Context, p *problem.Checked, s problem.Solution, sizes []float64) Finding {
	better, err := findDescent(ctx, p, s, sizes)
	if better == nil {
		return Finding{Untested: err}
	}
	return Finding{Better: better.X, Objective: p.Sense() * better.F}
}

func findDescent(ctx context.Context, p *problem.Checked, s problem.Solution, sizes []float64) (*form.Point, error) {
	t, err := newTest(ctx, p, s, sizes)
	if err != nil {
		return nil, err
	}
	for _, leave := range []func() (*form.Point, error){t.leaveCorner, t.leaveSaddle} {
		if better, err := leave(); better != nil || err != nil {
			return better, err
		}
	}
	if sizes, err = t.cornerSizes(); sizes == nil {
		return nil, err
	}
	if t, err = newTest(ctx, p, s, sizes); err != nil {
		return nil, err
	}
	return t.leaveCorner()
}

// test is the state of the examination of one point.
type test struct {
	ctx    context.Context
	m      *form.Model
	random *rand.Rand

	differentiated []float64 // where the model last was

	at                 *form.Point
	w                  form.BlockDiag
	gradient, residual []float64 // of f and of the Lagrangian
	jacobian           linalg.Sparse
	derivatives        []linalg.Stack // of the blocks
	hessian            linalg.Sym     // of the Lagrangian
	sizes

	doubt   float64   // the fall of f that the point's errors can explain
	allowed []float64 // the point's own violation of each constraint

	curved, flat *system // with the Hessian, and without
	work         int     // the entries of all the matrices factored so far
}

func newTest(ctx context.Context, p *problem.Checked, s problem.Solution, sizes []float64) (*test, error) {
	parts := make([][]int32, len(p.Blocks))
	for k, b := range p.Blocks {
		if b.IsAffine() {
			parts[k] = b.Parts().Part
		}
	}
	m, err := form.New(p, parts)
	if err != nil {
		return nil, err
	}
	t := &test{ctx: ctx, m: m, random: rand.New(rand.NewPCG(1, 2)), at: m.NewPoint(), residual: make([]float64, m.N)}
	if t.w, _ = m.Multipliers(s); !s.HasMultipliers() {
		t.w = m.NewBlockDiag()
	}
	t.variable = slices.Clone(sizes)
	copy(t.at.X, s.X)
	if err := m.Evaluate(t.at); err != nil {
		return nil, err
	}
	if m.Undefined(t.at) != "" {
		return nil, errors.New("the point is not inside the problem's domain")
	}
	if err := t.linearize(); err != nil {
		return nil, err
	}
	if err := t.measureTurns(); err != nil {
		return nil, err
	}
	t.measure()
	t.dropIdleMultipliers()
	if t.hessian, err = t.secondDerivatives(t.w); err != nil {
		return nil, err
	}
	t.measure()
	t.widen()
	t.measure()
	if err := t.differentiate(t.at); err != nil {
		return nil, err
	}
	m.LagrangianGradient(t.w, t.residual)
	t.weighErrors()
	t.curved, t.flat = t.newSystem(t.hessian), t.newSystem(linalg.Sym{})
	return t, nil
}

// linearize keeps the first derivatives at the point, as the model's move on with the trials.
func (t *test) linearize() error {
	m := t.m
	if err := t.differentiate(t.at); err != nil {
		return err
	}
	t.gradient, t.jacobian, t.derivatives = slices.Clone(m.Gradient), m.Jacobian, m.Derivatives().Matrix
	t.jacobian.Val = slices.Clone(m.Jacobian.Val)
	m.ZeroFixed(t.gradient)
	if slices.ContainsFunc(t.derivatives, func(s linalg.Stack) bool { return len(s.Var) > mostDenseOrder }) {
		return fmt.Errorf("a matrix constraint couples more than %d variables", mostDenseOrder)
	}
	return nil
}

// differentiate sets the model's derivatives to those at p.
func (t *test) differentiate(p *form.Point) error {
	if slices.Equal(t.differentiated, p.X) {
		return nil
	}
	t.differentiated = append(t.differentiated[:0], p.X...)
	return t.m.Differentiate(p.X)
}

// dropIdleMultipliers clears those of the inactive constraints. What a penalty leaves of them can pass for curvature on flat ground.
func (t *test) dropIdleMultipliers() {
	for j, c := range t.at.C.Scalar {
		variables, slopes := t.jacobian.Column(j)
		reach := 0.0 // without the turns, which make a ball seem near from its centre
		for k, i := range variables {
			reach += math.Abs(slopes[k]) * t.variable[i]
		}
		if -c > nearSlack*reach {
			t.w.Scalar[j] = 0
		}
	}
	for k, c := range t.at.C.Matrix {
		if linalg.FactorShifted(-nearSlack, -1, scaled(c, t.block[k]), linalg.NewMatrix(c.N, c.N)) {
			clear(t.w.Matrix[k].Val)
		}
	}
}

// weighErrors sets what a trial must beat, and how feasible it must be.
func (t *test) weighErrors() {
	for i, c := range rows(t.at.C) {
		if t.doubt += math.Abs(c * row(t.w, i)); t.m.Penalized() <= i && i < t.m.Inequalities() {
			t.doubt += strictMargin * t.row[i] * t.w.Scalar[i]
		}
	}
	for k, c := range t.at.C.Matrix {
		if t.doubt += math.Abs(linalg.Dot(c.Val, t.w.Matrix[k].Val)); k >= t.m.PenalizedBlocks {
			t.doubt += strictMargin * t.price(len(t.row)+k)
		}
	}
	for i, r := range t.residual {
		fall := math.Abs(r) * t.variable[i]
		if i < t.hessian.N && t.hessian.At(i, i) != 0 {
			fall = min(fall, r*r/math.Abs(t.hessian.At(i, i)))
		}
		t.doubt += fall
	}
	t.allowed = t.violations(t.at)
}

// rows yields the scalar inequalities and then the equalities, numbered as in the Jacobian.
func rows(d form.BlockDiag) iter.Seq2[int, float64] {
	return func(yield func(int, float64) bool) {
		for i := 0; i < len(d.Scalar)+len(d.Equality) && yield(i, row(d, i)); i++ {
		}
	}
}

func row(d form.BlockDiag, i int) float64 {
	if i < len(d.Scalar) {
		return d.Scalar[i]
	}
	return d.Equality[i-len(d.Scalar)]
}
