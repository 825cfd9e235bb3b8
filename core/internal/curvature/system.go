package curvature

import (
	"errors"

	"github.com/labrun-opt/labrun/core/host/form"
	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/linalg/factor"
	"github.com/labrun-opt/labrun/core/slot"
)

// system is a Newton matrix in which quadratic penalties hold the equalities and a face. It has factorisations
// of its own, so that no component has a say. Weights and shift are relative to the sizes.
type system struct {
	*test
	newton *form.System
	matrix linalg.Sym
	give   []float64 // the reciprocal weight of the penalty on each equality

	ldl      factor.LDL
	cholesky factor.Cholesky
}

func (t *test) newSystem(hessian linalg.Sym) *system {
	given := hessianFunc(func(slot.Lagrangian) (linalg.Sym, error) { return hessian, nil })
	return &system{test: t, newton: t.m.NewSystem(given, &slot.Progress{})}
}

// A dense matrix of this order and its factor take 0.6 GB.
const mostDenseOrder = 6000

// hold assembles the matrix, with the model's current derivatives and the given sizes of the rows.
// boundary, if not nil, adds the curvature of the blocks.
func (s *system) hold(f face, rows []float64, weight, equality float64, boundary *cone) (err error) {
	m := s.m
	c := form.Curvature{X: s.at.X, Multipliers: s.w, Scalar: make([]float64, m.Inequalities())}
	c.T, c.S = make([][]linalg.Sym, m.Blocks()), make([][]linalg.Sym, m.Blocks())
	for _, i := range f.scalar {
		c.Scalar[i] = weight * s.bend / (rows[i] * rows[i])
	}
	for k, vectors := range f.block {
		if len(vectors) == 0 {
			continue
		}
		projector := linalg.NewSym(len(vectors[0]))
		for _, v := range vectors {
			addSquare(projector, 1, v)
		}
		penalty := projector.Clone()
		linalg.Scale(weight*s.bend, penalty.Val)
		if c.T[k], c.S[k] = []linalg.Sym{penalty}, []linalg.Sym{projector}; boundary != nil {
			c.T[k], c.S[k] = append(c.T[k], boundary.multiplier[k]), append(c.S[k], boundary.inverseSlack[k])
		}
	}
	s.newton.Set(c)
	s.matrix, err = s.newton.Bordered()
	s.give = s.give[:0]
	for _, size := range rows[m.Inequalities():] {
		s.give = append(s.give, size*size/(equality*s.bend))
	}
	return err
}

// factor reports whether the matrix is positive definite once the shift, times the metric of some lengths, is added.
func (s *system) factor(shift float64, lengths []float64) (definite bool, err error) {
	if s.work > 0 && s.ctx.Err() != nil { // the first factorisation settles most points
		return false, errors.New("the run was cut short")
	}
	s.work += len(s.matrix.Val)
	n, borders := s.m.N, s.matrix.N-s.m.N
	shifted := func(i int, entry float64) float64 {
		if i < n {
			return entry + shift*s.bend/(lengths[i]*lengths[i])
		}
		if i-n < len(s.give) {
			return -s.give[i-n]
		}
		return entry
	}
	if borders == 0 {
		definite, err = s.cholesky.Factor(s.matrix, shifted)
	} else {
		var inertia factor.Inertia
		inertia, err = s.ldl.Factor(s.matrix, borders, shifted)
		definite = inertia.Pos == n && inertia.Neg == borders
	}
	return definite && err == nil, err
}

// solve returns the step under a force, along which the equalities change by the given amounts. The last matrix must have been definite.
func (s *system) solve(force, change []float64) []float64 {
	x := make([]float64, s.matrix.N)
	copy(x, force)
	copy(x[s.m.N:], change)
	if s.m.ZeroFixed(x); s.matrix.N == s.m.N {
		s.cholesky.Solve(x)
	} else {
		s.ldl.Solve(x)
	}
	return x[:s.m.N]
}
