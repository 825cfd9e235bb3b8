package core

import (
	"cmp"
	"math"
	"slices"

	"github.com/labrun-opt/labrun/core/internal/model"
	"github.com/labrun-opt/labrun/core/linalg"
)

// direction is a change of the primal-dual iterate.
type direction struct {
	d  []float64 // the change of x, then of v
	dP float64
	// kept is the share of the residual ∇f + adj(W) that the direction leaves.
	kept float64
	dT   *model.Tangent // dP·I - op(d)
	dW   model.BlockDiag
	// target is the Y of the equation T·(W + dW) = κ·I + Y + op(d)·W.
	target model.BlockDiag
}

func newDirection(m *model.Model) direction {
	return direction{dT: m.NewTangent(), dW: m.NewBlockDiag(), target: m.NewBlockDiag()}
}

// factor prepares the Newton matrix [trace(W A_i Z A_j)].
func (s *path) factor() error {
	s.tFactors.Invert(s.z)
	c := model.Curvature{X: s.at.X, Multipliers: s.w, Scalar: s.work.Scalar}
	for i := range c.Scalar {
		c.Scalar[i] = s.w.Scalar[i] * s.z.Scalar[i]
	}
	c.Scalar = append([]float64(nil), c.Scalar...)
	for k := range s.w.Matrix {
		c.T, c.S = append(c.T, s.w.Matrix[k:k+1]), append(c.S, s.z.Matrix[k:k+1])
	}
	s.system.Set(c)
	if ok, err := s.regularization.Factor(s.system.factor, s.model.N, s.model.Equalities(), true); !ok {
		return cmp.Or(err, error(noDirection))
	}
	return nil
}

// predict aims at κ = 0, and in phase 1 at P = 0 too.
func (s *path) predict() error {
	dP := -s.penalty
	if s.secondPhase {
		dP = 0
	}
	s.target.Combine(s.penalty, s.w, 0, s.w)
	s.kept = 0
	return s.solveFor(0, dP)
}

// correct aims at the given κ and change of P, allowing for the product dT·dW that
// the predictor left out, and returns the step lengths. The further the predictor
// reached, the nearer to the boundary they go.
func (s *path) correct(kappa, dP, reach float64) (a, b float64, err error) {
	s.kept = s.residualToKeep(kappa)
	s.dT.Mul(s.dW, s.target)
	s.target.Combine(s.penalty, s.w, -1, s.target)
	for range 2 {
		if err = s.solveFor(kappa, dP); err == nil && s.previousError <= 1e-3 && s.model.IsLinear() {
			err = s.refine()
		}
		if err != nil {
			return 0, 0, err
		}
		if a, b = s.stepsToBoundary(0.9+0.09*reach, stepAccuracy); min(a, b) > 0.5*reach || reach < 0.1 {
			break
		}
		// A step much shorter than a fair predictor's shows that the product misleads.
		s.target.Combine(s.penalty, s.w, 0, s.w)
	}
	return a, b, nil
}

// solveFor finds the direction with W + dW = κ·Z + sym(Z·(Y + op(d)·W)) and
// ∇f + adj(W + dW) = 0, where Y is the target.
func (s *path) solveFor(kappa, dP float64) (err error) {
	gradient := slices.Concat(s.model.Gradient, s.at.C.Free)
	s.model.AddEqualityAdjoint(1, s.w.Free, gradient)
	s.model.AddAdjoint(kappa, s.z, gradient)
	linalg.Axpy(-s.kept, s.residual, gradient[:s.model.N])
	s.model.AddAdjointOfProduct(1, s.z, s.target, gradient)
	if s.d, err = s.system.descend(gradient, s.options.SolveTolerance); err != nil {
		return err
	}
	s.dT.Set(1, s.d, 0)
	s.dT.Mul(s.w, s.work)
	s.work.Combine(1, s.work, 1, s.target)
	s.dW.Combine(kappa, s.z, -1, s.w)
	s.tFactors.AddSymmetrizedSolution(s.z, s.work, s.dW)
	copy(s.dW.Free, s.d[s.model.N:])
	s.dP = dP
	s.dT.Set(-1, s.d, dP)
	return nil
}

// refine removes what rounding left of ∇f + adj(W + dW), while that helps and matters.
func (s *path) refine() error {
	residual := func(dW model.BlockDiag) ([]float64, float64) {
		r := make([]float64, len(s.d))
		linalg.Axpy(1-s.kept, s.residual, r[:s.model.N])
		s.model.AddAdjoint(1, dW, r)
		s.model.ZeroFixed(r)
		return r, linalg.Norm2(r)
	}
	r, norm := residual(s.dW)
	for range 2 {
		// It also enters the gap, through x'r.
		effect := max(norm/s.model.GradientScale(), math.Abs(linalg.Dot(s.at.X, r[:s.model.N]))/(1+math.Abs(s.at.F)))
		if effect < 1e-4*s.previousError {
			break
		}
		e, err := s.system.descend(r, s.options.SolveTolerance)
		if err != nil {
			return err
		}
		s.work.Copy(s.dW)
		s.system.AddResponse(e, s.work)
		next, nextNorm := residual(s.work)
		if !(nextNorm < norm) {
			break
		}
		r, norm, s.dW, s.work = next, nextNorm, s.work, s.dW
		linalg.Axpy(1, e, s.d)
	}
	s.dT.Set(-1, s.d, s.dP)
	return nil
}

// residualToKeep stops the residual from falling far below both what matters and the gap.
// If no strictly feasible W exists, x grows like gap/residual, and rounding grows with it.
func (s *path) residualToKeep(kappa float64) float64 {
	if s.secondPhase {
		return 0
	}
	gap := kappa * s.order
	harmless := min(OptimalError/100, gap/(1+math.Abs(s.at.F))) * s.model.GradientScale()
	return min(shrinkage(harmless, linalg.Norm2(s.residual)), shrinkage(gap/2, math.Abs(linalg.Dot(s.at.X, s.residual))))
}

// A step stops at least 1% short of the boundary anyway, and the predictor's only sets the centring.
const stepAccuracy, predictorAccuracy = 0.01, 0.1

// stepsToBoundary returns the lengths, at most 1, that take T and W the given share
// of the way to being singular. The lengths may fall short by the given accuracy.
func (s *path) stepsToBoundary(share, accuracy float64) (a, b float64) {
	s.tFactors.Accuracy, s.wFactors.Accuracy = accuracy, accuracy
	return share * s.tFactors.MaxStepAlong(s.dT, 1/share), share * s.wFactors.MaxStep(s.dW, 1/share)
}

// centring returns κ and the change of P, by Mehrotra's rule: the more of the
// complementarity the predictor's steps a and b remove, the less centring.
func (s *path) centring(a, b float64) (kappa, dP float64) {
	s.work.Combine(1, s.w, b, s.dW)
	least := math.Pow(1-min(a, b), 3) // a short step of either kind calls for centring
	if !s.secondPhase {
		now := s.penalty*s.w.Trace() - s.at.C.Dot(s.w)
		predicted := s.penalty*s.work.Trace() - s.at.C.Dot(s.work) + a*s.dT.Dot(s.work)
		sigma := max(shrinkage(predicted*predicted, now*now), least)
		return sigma * now / s.order, -(1 - sigma) * s.penalty
	}
	// Here A(x) has eigenvalues of both signs, so measure A·W by its square.
	s.target.Copy(s.at.C)
	s.dT.AddTo(-a, s.target)
	now := math.Abs(s.model.TraceOfSquaredProduct(s.at.C, s.w))
	predicted := math.Abs(s.model.TraceOfSquaredProduct(s.target, s.work))
	sigma := max(shrinkage(predicted, now), least)
	return sigma * math.Sqrt(now/s.order), 0
}

func shrinkage(after, before float64) float64 {
	if after < before {
		return after / before
	}
	return 1
}
