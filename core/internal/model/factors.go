package model

import (
	"math"

	"github.com/labrun-opt/labrun/core/internal/lmi"
	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/linalg/factor"
)

// Factors is a positive definite block diagonal matrix X, held as its scalars and
// the Cholesky factors of its blocks.
type Factors struct {
	model   *Model
	scalars []float64
	blocks  []factor.Slack
	lanczos linalg.Lanczos
	vector  []float64
}

// NewFactors returns factors that are yet to be Set.
func (m *Model) NewFactors() *Factors {
	return &Factors{model: m, scalars: make([]float64, m.Inequalities()), blocks: make([]factor.Slack, len(m.Blocks))}
}

// Set factors X = shift·I + scale·d, and reports whether it is positive definite.
func (f *Factors) Set(shift, scale float64, d BlockDiag) bool {
	for i := range f.model.Inequalities() {
		if f.scalars[i] = shift + scale*d.Scalar[i]; !(f.scalars[i] > 0) {
			return false
		}
	}
	for k := range d.Matrix {
		if !f.SetBlock(k, shift, scale, d.Matrix[k]) {
			return false
		}
	}
	return true
}

// SetBlock is Set for one block.
func (f *Factors) SetBlock(k int, shift, scale float64, d linalg.Sym) bool {
	return f.blocks[k].Factor(shift, scale, d.Matrix())
}

// Invert sets dst to X⁻¹.
func (f *Factors) Invert(dst BlockDiag) {
	for i := range f.model.Inequalities() {
		dst.Scalar[i] = 1 / f.scalars[i]
	}
	for k := range f.blocks {
		f.blocks[k].Invert(dst.Matrix[k].Matrix())
	}
}

// AddSymmetrizedSolution adds sym(X⁻¹·Y) to dst, given X⁻¹. It overwrites Y.
func (f *Factors) AddSymmetrizedSolution(inverse, y, dst BlockDiag) {
	for i := range dst.Scalar {
		dst.Scalar[i] += inverse.Scalar[i] * y.Scalar[i]
	}
	for k, part := range dst.Matrix {
		if _, dense := f.blocks[k].Triangle(); dense {
			linalg.Gemm(1, inverse.Matrix[k].Matrix(), linalg.Plain, y.Matrix[k].Matrix(), linalg.Plain, 1, part.Matrix())
		} else {
			f.blocks[k].Solve(y.Matrix[k].Matrix())
			linalg.Axpy(1, y.Matrix[k].Val, part.Val)
		}
		linalg.Symmetrize(part.Matrix())
	}
}

// MaxStep estimates the largest a <= limit for which X + a·D is positive semidefinite.
func (f *Factors) MaxStep(d BlockDiag, limit float64) float64 {
	limit = f.scalarStep(d.Scalar, limit)
	for k, b := range f.model.Blocks {
		limit = f.denseStep(k, b, d.Matrix[k].Matrix(), limit)
	}
	return limit
}

// MaxStepAlong is MaxStep for a Tangent.
func (f *Factors) MaxStepAlong(d *Tangent, limit float64) float64 {
	limit = f.scalarStep(d.Scalar, limit)
	for k, sum := range d.blocks {
		limit = f.MaxBlockStep(k, sum, limit)
	}
	return limit
}

// MaxBlockStep is MaxStepAlong for one block.
func (f *Factors) MaxBlockStep(k int, d lmi.Sum, limit float64) float64 {
	b := f.model.Blocks[k]
	if b.N > explicitOrder && !b.IsDense() {
		return f.implicitStep(k, d.MulVec, limit)
	}
	clear(b.Work2.Data)
	d.AddTo(1, b.Work2)
	return f.denseStep(k, b, b.Work2, limit)
}

func (f *Factors) scalarStep(d []float64, limit float64) float64 {
	for i, x := range f.scalars {
		if x+limit*d[i] < 0 {
			limit = -x / d[i]
		}
	}
	return limit
}

const (
	// Up to this order, forming L⁻¹DL⁻ᵀ costs less than a few products with it.
	explicitOrder = 40
	// Steps stop at least 1% short of the boundary, so it need not be known much better.
	stepTolerance = 3e-3
)

func (f *Factors) denseStep(k int, b *Block, d linalg.Matrix, limit float64) float64 {
	l, dense := f.blocks[k].Triangle()
	if b.N > explicitOrder || !dense {
		return f.implicitStep(k, func(v, dst []float64) { linalg.Symv(d, v, dst) }, limit)
	}
	scaled := b.Work
	copy(scaled.Data, d.Data)
	linalg.SolveLeft(l, linalg.Plain, scaled)
	linalg.SolveRight(l, linalg.Transposed, scaled)
	// Among many blocks few set a new limit, and one Cholesky test clears the others.
	if linalg.FactorShifted(1/limit, 1, scaled, b.Work2) {
		return limit
	}
	return f.stepFor(b.N, func(v, dst []float64) { linalg.Symv(scaled, v, dst) }, limit)
}

func (f *Factors) implicitStep(k int, mul func(v, dst []float64), limit float64) float64 {
	return f.stepFor(f.model.Blocks[k].N, func(v, dst []float64) {
		f.vector = append(f.vector[:0], v...)
		f.blocks[k].SolveTriangle(linalg.Transposed, f.vector)
		mul(f.vector, dst)
		f.blocks[k].SolveTriangle(linalg.Plain, dst)
	}, limit)
}

func (f *Factors) stepFor(n int, scaled func(v, dst []float64), limit float64) float64 {
	least := f.lanczos.Least(n, scaled, stepTolerance, 1/limit)
	if math.IsNaN(least) {
		return 0
	}
	if least < 0 {
		return min(limit, -1/least)
	}
	return limit
}
