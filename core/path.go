package core

import (
	"math"

	"github.com/labrun-opt/labrun/core/internal/model"
	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
)

// path is the iterate of the primal-dual method, with its current direction.
type path struct {
	*run
	options *PrimalDual
	order   float64 // of all constraints together

	at       *model.Point
	penalty  float64 // P
	w, z     model.BlockDiag
	tFactors *model.Factors // of T = P·I - A(x) = Z⁻¹
	wFactors *model.Factors
	residual []float64 // ∇f + adj(W) + J'v

	regularization Regularization

	direction
	work model.BlockDiag

	phases
}

func newPath(r *run, options *PrimalDual, start problem.Solution) (*path, error) {
	at, err := r.startAt(start.X)
	if err != nil {
		return nil, err
	}
	m := r.model
	s := &path{
		run: r, options: options, order: float64(max(1, m.Order())), at: at, z: m.NewBlockDiag(), work: m.NewBlockDiag(),
		tFactors: m.NewFactors(), wFactors: m.NewFactors(), residual: make([]float64, m.N), direction: newDirection(m),
		regularization: Regularization{FirstShift: 1e-6, LeastShift: 1e-6, ShiftGrowth: 4, ShiftDecay: 0.5, RelativeShift: true},
		phases:         phases{previousError: math.Inf(1)},
	}
	var warm bool
	if s.w, warm = m.Multipliers(start); warm {
		err = s.startWarm()
	} else {
		s.startCold()
	}
	if err != nil {
		return nil, err
	}
	return s, s.refactor()
}

// startCold takes T and W large enough to dominate a solution of the size that the
// data suggest, as infeasible interior-point methods need.
func (s *path) startCold() {
	s.penalty = max(1, 2*math.Sqrt(s.at.C.Dot(s.at.C)))
	size := 0.0
	for i, scale := range s.scales.Variable {
		s.penalty = max(s.penalty, scale)
		size = max(size, (1+math.Abs(s.model.Gradient[i]))/(1+scale))
	}
	s.w = s.model.NewBlockDiag()
	s.w.AddIdentity(s.order * size)
}

// startWarm moves a given solution into the interior, by as much as it is in error.
func (s *path) startWarm() error {
	distance, err := s.warmUp(s.at, s.w)
	slack := math.Sqrt(s.at.C.Dot(s.at.C) / s.order)
	s.penalty = max(2*s.progress.Violation, distance*(1+slack))
	return err
}

// move takes the step, shortened where the estimated lengths prove too long.
func (s *path) move(a, b float64) error {
	const backOff, leastStep = 0.8, 1e-10
	if !s.model.IsLinear() { // the gradient changes with x, so unequal steps would spoil it
		a, b = min(a, b), min(a, b)
	}
	x, penalty := append([]float64(nil), s.at.X...), s.penalty
	for ; ; a *= backOff {
		linalg.Combine(s.at.X, 1, x, a, s.d[:len(x)])
		s.penalty = penalty + a*s.dP
		if err := s.model.Evaluate(s.at); err != nil {
			return err
		}
		if s.tFactors.Set(s.penalty, -1, s.at.C) {
			break
		}
		if !(a > leastStep) {
			return noStep
		}
	}
	for ; ; b *= backOff {
		if s.work.Combine(1, s.w, b, s.dW); s.wFactors.Set(0, 1, s.work) {
			break
		}
		if !(b > leastStep) {
			return noStep
		}
	}
	s.w, s.work = s.work, s.w
	s.countStep(min(a, b))
	return s.model.Differentiate(s.at.X)
}

// report measures the iterate, and returns an ending if the run may stop.
func (s *path) report() error {
	s.model.LagrangianGradient(s.w, s.residual)
	at := s.model.Measure(s.at, s.w, s.residual)
	// T is positive definite, so P bounds the violation. In phase 1 that saves an eigenvalue.
	violation := max(s.penalty, s.model.ScalarViolation(s.at))
	if s.secondPhase || len(s.model.Blocks) == 0 {
		violation = s.model.Violation(s.at)
	}
	s.model.SetViolation(&at, violation)
	s.progress.Augmented, s.progress.Params = at.Lagrangian, Params{ScalarPenalty: s.penalty, MatrixPenalty: s.penalty}
	s.progress.Final = true
	if err := s.offer(s.at, s.w, at); err != nil {
		return err
	}
	if err := s.certify(s.at, s.w, s.residual, s.d); err != nil {
		return err
	}
	if err := s.watchDivergence(s.at); err != nil {
		return err
	}
	return s.flush()
}
