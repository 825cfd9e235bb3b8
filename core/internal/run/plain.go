package run

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/labrun-opt/labrun/core/host"
	"github.com/labrun-opt/labrun/core/host/form"
	"github.com/labrun-opt/labrun/core/internal/balance"
	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/core/slot"
)

// plainHost is the slot.Host of an attempt. It checks all that a method gives it.
type plainHost struct {
	*attempt
	model *form.Model
	start []float64
	free  []float64 // 0 for a variable that its bounds fix, and otherwise 1; nil if none is fixed

	// Made on demand, as a method that takes the direct host needs none of them.
	trial, at *form.Point // of the last Evaluate, and of the derivatives
	previous  []float64   // x and v of the last offer
	weighed   bool
	stepped   bool // an outer iteration has begun
	stamp     int
}

func newPlainHost(a *attempt, start []float64) *plainHost {
	h := &plainHost{attempt: a, model: a.direct.Model, start: start}
	if slices.ContainsFunc(h.model.Source.X, problem.Bound.IsEquality) {
		h.free = slices.Repeat([]float64{1}, len(start))
		h.model.ZeroFixed(h.free)
	}
	return h
}

// Direct serves host.Of.
func (h *plainHost) Direct() *host.Direct { return &h.direct }

func (h *plainHost) Form() (slot.Form, error)         { return h.model.Form(), nil }
func (h *plainHost) Progress() (slot.Progress, error) { return h.now(), nil }

// evaluate sets a point, which it makes if need be, and reports whether all functions are defined there.
func (h *plainHost) evaluate(p **form.Point, x []float64) (defined bool, err error) {
	if err := cmp.Or(h.Err(), h.model.CheckLength("the point", x)); err != nil {
		return false, err
	}
	if *p == nil {
		*p = h.model.NewPoint()
	}
	copy((*p).X, x)
	for i, free := range h.free {
		if free == 0 {
			(*p).X[i] = h.start[i]
		}
	}
	if !linalg.Finite(x...) {
		return false, nil
	}
	err = h.model.Evaluate(*p)
	return err == nil && h.model.Undefined(*p) == "", err
}

func (h *plainHost) Evaluate(x []float64) (slot.Point, error) {
	defined, err := h.evaluate(&h.trial, x)
	if err != nil {
		return slot.Point{}, err
	}
	if !defined {
		h.trial.F = math.Inf(1)
	}
	return slot.Point{F: h.trial.F, Constraints: slot.Parts(h.trial.C)}, nil
}

// moveTo makes x the point of the derivatives, if the functions are defined there.
func (h *plainHost) moveTo(x []float64) (defined bool, err error) {
	var p *form.Point // a new one, as the Newton matrix may still refer to the old
	if defined, err = h.evaluate(&p, x); !defined {
		return false, err
	}
	h.at = p
	return true, h.model.Differentiate(p.X)
}

// here returns the point of the derivatives, and checks multipliers against it.
func (h *plainHost) here(w slot.Parts) (*form.Point, error) {
	if h.at == nil {
		if _, err := h.evaluate(&h.at, h.start); err != nil {
			h.at = nil
			return nil, err
		}
	}
	if err := w.Fits(slot.Parts(h.at.C)); err != nil {
		return nil, fmt.Errorf("the multipliers: %w", err)
	}
	return h.at, nil
}

func (h *plainHost) Differentiate(x []float64) ([]float64, error) {
	if defined, err := h.moveTo(x); !defined || err != nil {
		return nil, cmp.Or(err, errors.New("the derivatives were asked for where a function is not defined"))
	}
	gradient := slices.Clone(h.model.Gradient)
	h.model.ZeroFixed(gradient)
	return gradient, nil
}

func (h *plainHost) Derivatives() (slot.Derivatives, error) {
	d := h.model.Derivatives()
	if h.free == nil {
		return d, nil
	}
	for _, rows := range []*linalg.Sparse{&d.Scalar, &d.Equality} {
		rows.Val = slices.Clone(rows.Val)
		for at, variable := range rows.Row {
			rows.Val[at] *= h.free[variable]
		}
	}
	for k, stack := range d.Matrix {
		d.Matrix[k].Val = nil
		for variable, e := range stack.Entries {
			d.Matrix[k].Val = append(d.Matrix[k].Val, e.Val*h.free[variable])
		}
	}
	return d, nil
}

func (h *plainHost) Tangent(d []float64) (slot.Parts, error) {
	if err := cmp.Or(h.Err(), h.model.CheckLength("the direction", d)); err != nil {
		return slot.Parts{}, err
	}
	d = slices.Clone(d)
	h.model.ZeroFixed(d)
	return slot.Parts(h.model.Rates(d)), nil
}

func (h *plainHost) Adjoint(w slot.Parts) ([]float64, error) {
	if _, err := h.here(w); err != nil {
		return nil, err
	}
	sum := make([]float64, h.model.N)
	h.model.AddAdjoint(1, form.BlockDiag(w), sum)
	h.model.ZeroFixed(sum)
	return sum, nil
}

func (h *plainHost) Hessian(w slot.Parts) (slot.Hessian, error) {
	at, err := h.here(w)
	if err != nil {
		return slot.Hessian{}, err
	}
	hessian, err := h.direct.System.Hessian(at.X, form.BlockDiag(w))
	if hessian.Matrix = hessian.Matrix.Clone(); h.free != nil {
		hessian.Matrix = balance.Congruent(hessian.Matrix, h.free)
	}
	if hessian.Matrix.IsDense() {
		linalg.MirrorLower(hessian.Matrix.Matrix())
	}
	return hessian, err
}

func (h *plainHost) Weigh(w slot.Weights, v []float64, relaxation float64) error {
	at, err := h.here(slot.Parts{Scalar: w.Multipliers.Scalar, Matrix: w.Multipliers.Matrix, Equality: v})
	if err != nil {
		return err
	}
	if err := w.Fits(slot.Parts(at.C)); err != nil {
		return err
	}
	h.direct.System.Set(form.Curvature{X: at.X, Constraints: at.C, Multipliers: form.BlockDiag{Equality: v}, Relaxation: relaxation}.With(w))
	h.weighed = true
	return nil
}

// withSystem calls on the Newton system once it is defined.
func withSystem[R any](h *plainHost, do func(*host.System) (R, error)) (result R, err error) {
	if !h.weighed {
		return result, errors.New("there is no Newton matrix before Weigh")
	}
	return do(h.direct.System)
}

func (h *plainHost) Matrix() (linalg.Sym, error)   { return withSystem(h, (*host.System).Matrix) }
func (h *plainHost) Bordered() (linalg.Sym, error) { return withSystem(h, (*host.System).Bordered) }
func (h *plainHost) Diagonal() ([]float64, error)  { return withSystem(h, (*host.System).Diagonal) }

func (h *plainHost) Apply(v []float64) ([]float64, error) {
	return withSystem(h, func(s *host.System) ([]float64, error) { return s.Apply(v) })
}

func (h *plainHost) Damp(diagonal []float64) error {
	_, err := withSystem(h, func(s *host.System) (any, error) { return nil, s.Damp(diagonal) })
	return err
}

func (h *plainHost) Factor(shift slot.Shift) (slot.Inertia, error) {
	return withSystem(h, func(s *host.System) (slot.Inertia, error) { return s.Factor(shift) })
}

func (h *plainHost) Solve(residual []float64, tol float64) (slot.LinearSolution, error) {
	return withSystem(h, func(s *host.System) (slot.LinearSolution, error) { return s.Solve(residual, tol) })
}

func (h *plainHost) Step(length float64) error {
	if !h.stepped {
		h.BeginIteration()
	}
	h.stepped = true
	if h.at != nil {
		h.progress.Objective = h.at.F / h.model.Scale()
	}
	h.CountStep(length)
	return h.Err()
}

// Offer passes over a point that is not finite: the method may yet recover.
func (h *plainHost) Offer(x []float64, parts slot.Parts) (stop bool, err error) {
	if _, err := h.here(parts); err != nil {
		return false, err
	}
	defined, err := h.moveTo(x)
	if err == nil && !h.stepped {
		err = h.Step(1)
	}
	if h.stepped = false; err != nil {
		return false, err
	}
	w := form.BlockDiag(parts)
	if defined && h.model.UndefinedDerivative() == "" && linalg.Finite(w.Dot(w), linalg.Norm2(w.Equality)) {
		stop, err = h.judge(h.at, w)
	}
	if stop || err != nil {
		return stop, err
	}
	return false, h.EndIteration()
}

func (h *plainHost) judge(p *form.Point, w form.BlockDiag) (stop bool, err error) {
	m := h.model
	at := m.MeasureAll(p, w)
	h.progress.Final, h.progress.Augmented = true, at.Lagrangian/m.Scale()
	if stop, err := h.attempt.Offer(p, w, at); stop || err != nil {
		return stop, err
	}
	residual, now := make([]float64, m.N), slices.Concat(p.X, w.Equality)
	m.LagrangianGradient(w, residual)
	if h.previous == nil {
		h.previous = slices.Concat(h.start, w.Equality)
	}
	d := h.previous
	linalg.Combine(d, 1, now, -1, d)
	h.previous = now
	if stop, err := h.Examine(p, w, residual, d); stop || err != nil {
		return stop, err
	}
	return h.Suspect(p, w)
}
