package core

import (
	"errors"
	"fmt"
	"math"

	"github.com/labrun-opt/labrun/core/internal/model"
	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
)

// lagrangian is the augmented Lagrangian F of the multiplier method, with its iterate.
type lagrangian struct {
	*run
	options *MultiplierMethod
	u       model.BlockDiag
	params  Params

	at, trial iterate
	stamps    int
	expansion           // the latest; at the iterate, except during a search
	gradient  []float64 // ∇F at the iterate

	walls     *walls
	corrected model.BlockDiag
	failures  int // inner solves in a row
	patience  patience
}

// iterate is a point with a stamp, which is renewed when it, U or a penalty changes.
type iterate struct {
	*model.Point
	stamp int
}

// expansion is F at a point, with what the penalties say of its derivatives. The
// matrices are borrowed from the matrix penalty.
type expansion struct {
	value                  float64
	scalarsFit, blocksFit  bool // the point is in the domain of each kind of penalty
	scalarPole, matrixPole float64
	model.Curvature        // its Multipliers are the estimates (w, W)
}

func newLagrangian(r *run, options *MultiplierMethod, start problem.Solution) (*lagrangian, error) {
	at, err := r.startAt(start.X)
	if err != nil {
		return nil, err
	}
	m := r.model
	f := &lagrangian{run: r, options: options, at: iterate{Point: at}, trial: iterate{Point: m.NewPoint()}, gradient: make([]float64, m.N)}
	f.Curvature = model.Curvature{
		Multipliers: model.BlockDiag{Scalar: make([]float64, len(at.C.Scalar)), Matrix: make([]linalg.Sym, len(m.Blocks))},
		Scalar:      make([]float64, m.Inequalities()), T: make([][]linalg.Sym, len(m.Blocks)), S: make([][]linalg.Sym, len(m.Blocks)),
	}
	f.params = Params{options.InitialPenalty, options.InitialPenalty, options.InnerTolerance}
	var warm bool
	if f.u, warm = m.Multipliers(start); warm {
		distance, err := r.warmUp(at, f.u)
		if err != nil {
			return nil, err
		}
		f.params.InnerTolerance *= distance
	} else {
		f.u = m.NewBlockDiag()
		f.u.AddIdentity(options.InitialMultiplier)
	}
	return f, f.raisePenalties()
}

// raisePenalties puts the start well inside the domain of F.
func (f *lagrangian) raisePenalties() error {
	blocks := model.BlockDiag{Matrix: f.at.C.Matrix}
	f.params.MatrixPenalty = max(f.params.MatrixPenalty, 2*f.model.PositivePart(1, blocks))
	for _, g := range f.at.C.Scalar {
		f.params.ScalarPenalty = max(f.params.ScalarPenalty, 2*g)
	}
	for range 100 {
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

// refresh evaluates F at the iterate after a change of the multipliers or penalties.
func (f *lagrangian) refresh() (fits bool, err error) {
	f.restamp(&f.at)
	return f.settle()
}

// settle evaluates F and its derivatives at the iterate, and makes its Hessian the Newton matrix.
func (f *lagrangian) settle() (fits bool, err error) {
	if err := f.expand(f.at, 2); err != nil || math.IsInf(f.value, 1) {
		return false, err
	}
	if err := f.model.Differentiate(f.at.X); err != nil {
		return false, err
	}
	f.model.LagrangianGradient(f.Multipliers, f.gradient)
	f.progress.Params, f.progress.Augmented = f.params, f.value
	return linalg.NormInf(f.gradient) <= math.MaxFloat64, f.system.Set(f.Curvature)
}

func (f *lagrangian) restamp(p *iterate) {
	f.stamps++
	p.stamp = f.stamps
}

// expand sets the expansion at p up to the given order. A value that is not a number becomes +Inf.
func (f *lagrangian) expand(p iterate, order int) error {
	if err := contextEnding(f.ctx); err != nil {
		return err
	}
	f.value, f.X, f.blocksFit = math.Inf(1), p.X, true
	scalars, err := f.expandScalars(p)
	if f.scalarsFit = math.Abs(scalars) <= math.MaxFloat64; err != nil || !f.scalarsFit {
		return inSlot(PenaltySlot.Name, err)
	}
	blocks, err := f.expandBlocks(p, order)
	f.blocksFit = math.Abs(blocks) <= math.MaxFloat64
	if value := p.F + scalars + blocks; math.Abs(value) <= math.MaxFloat64 {
		f.value = value
	}
	return inSlot(MatrixPenaltySlot.Name, err)
}

func (f *lagrangian) expandScalars(at iterate) (float64, error) {
	n, p := f.model.Inequalities(), f.params.ScalarPenalty
	if n == 0 {
		return 0, nil
	}
	t := f.Scalar // it holds the arguments until the curvatures replace them
	linalg.Combine(t, 1/p, at.C.Scalar[:n], 0, at.C.Scalar[:n])
	phi, err := checkedPenalty{f.pipe.Penalty}.Eval(t)
	if err != nil {
		return 0, err
	}
	f.scalarPole = phi.Pole
	for i, u := range f.u.Scalar[:n] {
		f.Multipliers.Scalar[i], f.Scalar[i] = u*phi.D1[i], u*phi.D2[i]/p
	}
	return p * linalg.Dot(f.u.Scalar[:n], phi.Value), nil
}

func (f *lagrangian) expandBlocks(at iterate, order int) (float64, error) {
	if len(f.model.Blocks) == 0 {
		return 0, nil
	}
	blocks := make([]Penalized, len(f.model.Blocks))
	for k := range blocks {
		blocks[k] = Penalized{A: at.C.Matrix[k], U: f.u.Matrix[k], P: f.params.MatrixPenalty, Stamp: at.stamp}
	}
	expansions, err := f.pipe.MatrixPenalty.Expand(blocks, order, checkedPenalty{f.pipe.Penalty})
	if err != nil {
		return 0, err
	}
	sum := 0.0
	for _, e := range expansions {
		if sum += e.Value; !(math.Abs(sum) <= math.MaxFloat64) {
			return sum, nil
		}
	}
	if err := wrongLength("the list of expansions", len(expansions), len(blocks)); err != nil {
		return 0, err
	}
	for k, e := range expansions {
		if err := e.check(blocks[k].A.N, order); err != nil {
			return 0, fmt.Errorf("block %d: %w", k, err)
		}
		f.matrixPole, f.Multipliers.Matrix[k], f.T[k], f.S[k] = e.Pole, e.W, e.T, e.S
	}
	return sum, nil
}
