package multiplier

import (
	"errors"

	"github.com/labrun-opt/labrun/core/host"
	"github.com/labrun-opt/labrun/core/host/form"
	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/slot"
)

func newLagrangian(h *host.Direct, options Method) *lagrangian {
	m := h.Model
	vector := func(n int) []float64 { return make([]float64, n) }
	f := &lagrangian{
		Direct: h, options: options, u: m.NewBlockDiag(), residual: vector(h.System.Order()), stiffness: vector(m.Inequalities()),
		at: iterate{v: vector(m.Equalities())}, trial: iterate{Point: m.NewPoint(), v: vector(m.Equalities())},
		params: slot.Params{ScalarPenalty: options.InitialPenalty, MatrixPenalty: options.InitialPenalty, InnerTolerance: options.InnerTolerance},
	}
	f.Curvature = form.Curvature{
		Multipliers: form.BlockDiag{Scalar: vector(m.Inequalities()), Matrix: make([]linalg.Sym, m.Blocks())},
		Scalar:      vector(m.Inequalities()), T: make([][]linalg.Sym, m.Blocks()), S: make([][]linalg.Sym, m.Blocks()),
		ScalarPenalty: f.scalarPenalty, MatrixPenalty: f.matrixPenalty,
	}
	if m.Source.HasStrictBounds() {
		f.params.Barrier = options.InitialBarrier
	}
	return f
}

// begin sets the first iterate, and reports whether a warm start needs no step.
func (f *lagrangian) begin(start slot.Attempt) (solved bool, err error) {
	if f.at.Point, err = f.StartAt(start.X); err != nil {
		return false, err
	}
	if start.Multipliers != nil {
		f.u.Copy(form.BlockDiag(*start.Multipliers))
		return f.beginWarm()
	}
	f.u.AddIdentity(f.options.InitialMultiplier)
	if err := f.raisePenalties(); err != nil {
		return false, err
	}
	return false, f.estimateEqualityMultipliers()
}

// beginWarm starts as far along as the given solution is accurate.
func (f *lagrangian) beginWarm() (solved bool, err error) {
	distance, solved, err := f.WarmUp(f.at.Point, f.u)
	if solved || err != nil {
		return solved, err
	}
	f.params.InnerTolerance *= distance
	f.params.Barrier *= distance
	copy(f.at.v, f.u.Equality)
	given := f.at.X
	if f.at.Point, err = f.StartAt(f.Model.Source.Inside(given, boundMargin*distance)); err != nil {
		// The move away from one strict bound has crossed another, or left the domain.
		if f.at.Point, err = f.StartAt(given); err != nil {
			return false, err
		}
	}
	return false, f.raisePenalties()
}

// raisePenalties puts the start well inside the domain of F.
func (f *lagrangian) raisePenalties() error {
	blocks := form.BlockDiag{Matrix: f.at.C.Matrix}
	f.params.MatrixPenalty = max(f.params.MatrixPenalty, poleMargin*f.Model.PositivePart(1, blocks))
	if _, err := f.refresh(); err != nil {
		return err
	}
	// Without a pole, a small p is what keeps a nonconvex F bounded below.
	if f.scalarPole > 0 || f.Model.IsAffine() {
		for _, g := range f.at.C.Scalar {
			f.params.ScalarPenalty = max(f.params.ScalarPenalty, poleMargin*g/max(f.scalarPole, 1))
		}
	}
	for range mostDoubling {
		if fits, err := f.refresh(); fits || err != nil {
			return err
		}
		if f.scalarsFit {
			f.params.MatrixPenalty *= 2
		} else {
			f.params.ScalarPenalty *= 2
		}
	}
	return errors.New("the penalty functions are not finite at the start, however large their parameters")
}
