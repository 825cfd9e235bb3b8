package form

import (
	"math"
	"slices"
	"sync/atomic"

	"github.com/labrun-opt/labrun/core/internal/lmi"
	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/linalg/factor"
)

// Factors is a positive definite block diagonal matrix X, held as its scalars, its cones and
// the Cholesky factors of its blocks.
type Factors struct {
	model    *Model
	scalars  []float64
	cones    []float64
	blocks   []factor.Slack
	searches []search // one for each group of blocks

	// Accuracy is the share by which a step length may fall short of the boundary.
	Accuracy float64
}

// search is the workspace for a step length.
type search struct {
	lanczos linalg.Lanczos
	vector  []float64
}

// NewFactors returns factors that are yet to be Set.
func (m *Model) NewFactors() *Factors {
	return &Factors{
		model: m, scalars: make([]float64, m.Inequalities()), cones: make([]float64, len(m.cones.constants)),
		blocks: make([]factor.Slack, len(m.blocks)), searches: make([]search, len(m.groups)), Accuracy: 0.03,
	}
}

// Set factors X = shift·I + scale·d, and reports whether it is positive definite.
func (f *Factors) Set(shift, scale float64, d BlockDiag) bool {
	for i := range f.model.Inequalities() {
		if f.scalars[i] = shift + scale*d.Scalar[i]; !(f.scalars[i] > 0) {
			return false
		}
	}
	c := &f.model.cones
	linalg.Combine(f.cones, scale, d.cones(), 0, d.cones())
	c.addIdentity(shift, f.cones)
	for k := range c.list {
		if !c.of(k, f.cones).IsInside(1) {
			return false
		}
	}
	var failed atomic.Bool
	f.model.eachBlock(func(k int, _ *block) {
		// With one group, the order is fixed and a failure may end the work.
		if len(f.searches) == 1 && failed.Load() || !f.SetBlock(k, shift, scale, d.Matrix[k]) {
			failed.Store(true)
		}
	})
	return !failed.Load()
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
	for k, inverse := range dst.eachCone {
		f.model.cones.of(k, f.cones).Invert(inverse)
	}
	f.model.eachBlock(func(k int, _ *block) { f.blocks[k].Invert(dst.Matrix[k].Matrix()) })
}

// AddSymmetrizedSolution adds sym(X⁻¹·Y) to dst, given X⁻¹. It overwrites Y, and leaves out the cones.
func (f *Factors) AddSymmetrizedSolution(inverse, y, dst BlockDiag) {
	for i := range dst.Scalar {
		dst.Scalar[i] += inverse.Scalar[i] * y.Scalar[i]
	}
	f.model.eachBlock(func(k int, _ *block) {
		part := dst.Matrix[k]
		if _, dense := f.blocks[k].Triangle(); dense {
			linalg.Gemm(1, inverse.Matrix[k].Matrix(), linalg.Plain, y.Matrix[k].Matrix(), linalg.Plain, 1, part.Matrix())
		} else {
			f.blocks[k].Solve(y.Matrix[k].Matrix())
			linalg.Axpy(1, y.Matrix[k].Val, part.Val)
		}
		linalg.Symmetrize(part.Matrix())
	})
}

// MaxStep estimates the largest a <= limit for which X + a·D is positive semidefinite.
func (f *Factors) MaxStep(d BlockDiag, limit float64) float64 {
	return f.leastStep(d.Scalar, d.cones(), limit, func(k int, limit float64) float64 { return f.denseStep(k, d.Matrix[k].Matrix(), limit) })
}

// MaxStepAlong is MaxStep for a Tangent.
func (f *Factors) MaxStepAlong(d *Tangent, limit float64) float64 {
	return f.leastStep(d.Scalar, d.cones, limit, func(k int, limit float64) float64 { return f.sumStep(k, d.blocks[k], limit) })
}

func (f *Factors) leastStep(scalars, cones []float64, limit float64, blockStep func(k int, limit float64) float64) float64 {
	c := &f.model.cones
	for k := range c.list {
		limit = c.of(k, f.cones).MaxStep(c.of(k, cones), limit)
	}
	for i, x := range f.scalars {
		if x+limit*scalars[i] < 0 {
			limit = -x / scalars[i]
		}
	}
	limits := slices.Repeat([]float64{limit}, len(f.searches))
	f.model.eachBlock(func(k int, b *block) { limits[b.group] = blockStep(k, limits[b.group]) })
	return slices.Min(limits)
}

// MaxBlockStep is MaxStep for one block, along shift·I - op(d).
func (f *Factors) MaxBlockStep(k int, shift float64, d []float64, limit float64) float64 {
	b := f.model.blocks[k]
	b.Tangent.Set(-1, d, shift)
	return f.sumStep(k, b.Tangent, limit)
}

func (f *Factors) sumStep(k int, d lmi.Sum, limit float64) float64 {
	b := f.model.blocks[k]
	if b.N > explicitOrder && !b.IsDense() {
		return f.implicitStep(k, d.MulVec, limit)
	}
	clear(b.Work2.Data)
	d.AddTo(1, b.Work2)
	return f.denseStep(k, b.Work2, limit)
}

// Up to this order, forming L⁻¹DL⁻ᵀ costs less than a few products with it.
const explicitOrder = 40

func (f *Factors) denseStep(k int, d linalg.Matrix, limit float64) float64 {
	b := f.model.blocks[k]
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
	return f.stepFor(b, func(v, dst []float64) { linalg.Symv(scaled, v, dst) }, limit)
}

func (f *Factors) implicitStep(k int, mul func(v, dst []float64), limit float64) float64 {
	b := f.model.blocks[k]
	s := &f.searches[b.group]
	return f.stepFor(b, func(v, dst []float64) {
		s.vector = append(s.vector[:0], v...)
		f.blocks[k].SolveTriangle(linalg.Transposed, s.vector)
		mul(s.vector, dst)
		f.blocks[k].SolveTriangle(linalg.Plain, dst)
	}, limit)
}

func (f *Factors) stepFor(b *block, scaled func(v, dst []float64), limit float64) float64 {
	least := f.searches[b.group].lanczos.Least(b.N, scaled, f.Accuracy, 1/limit)
	if math.IsNaN(least) {
		return 0
	}
	if least < 0 {
		return min(limit, -1/least)
	}
	return limit
}
