package curvature

import (
	"math"
	"slices"

	"github.com/labrun-opt/labrun/core/host/form"
	"github.com/labrun-opt/labrun/core/linalg"
)

const (
	// A violation of this share of a constraint's terms is rounding.
	negligible = 1e-13
	// A trial stays this share of a strict bound's size inside it.
	strictMargin = 1e-9
)

// restore moves p by Gauss-Newton steps into the feasible set and onto the held face, until that stops helping.
// It returns the violation of each row that is rounding there, or nil if the problem is not defined there.
func (t *test) restore(p *form.Point, length float64, held face) (rounding []float64, err error) {
	const mostSteps, patience = 60, 3
	m, least, idle := t.m, math.Inf(1), 0
	s := restoration{test: t, face: held.with(t.newFace()), pinned: make([]bool, m.Inequalities())}
	for _, i := range held.scalar {
		s.pinned[i] = true
	}
	for step := 0; ; step++ {
		t.clip(p.X)
		if err := m.Evaluate(p); err != nil {
			return nil, err
		}
		// Outside a strict bound only such bounds are known, and the derivatives stay as they were.
		defined := m.Undefined(p) == ""
		if defined {
			err = t.differentiate(p)
		}
		if err != nil || defined && m.UndefinedDerivative() != "" || !defined && m.Outside(p) == "" {
			return nil, err
		}
		largest := max(s.measureRows(p, length, defined), s.measureBlocks(p, defined))
		if idle++; largest < 0.7*least {
			least, idle = largest, 0
		}
		if largest == 0 || idle == patience || step == mostSteps {
			if !defined {
				return nil, nil
			}
			return s.rounding, nil
		}
		d, err := s.step()
		if d == nil {
			return nil, err
		}
		linalg.Axpy(1, d, p.X)
	}
}

// clip keeps the variables within their bounds, beyond which many functions are undefined.
func (t *test) clip(x []float64) {
	for i, b := range t.m.Source.X {
		margin := 0.0
		if b.Strict && !b.IsEquality() {
			margin = min(strictMargin*t.variable[i], (b.Upper-b.Lower)/4)
		}
		x[i] = min(max(x[i], b.Lower+margin), b.Upper-margin)
	}
}

// restoration is the state of such steps, which take the constraints as quadratic penalties.
type restoration struct {
	*test
	face   face
	pinned []bool // the scalar inequalities that are held as equalities

	excess, size, rounding []float64    // of each row, at the point
	pull                   []linalg.Sym // the gradient of each block's penalty, at a weight of 1
}

// measureRows returns the largest relative residual that is not rounding.
func (s *restoration) measureRows(p *form.Point, length float64, defined bool) (largest float64) {
	m, n := s.m, len(s.row)
	s.excess, s.size, s.rounding = make([]float64, n), make([]float64, n), make([]float64, n)
	for j, c := range rows(p.C) {
		variables, slopes := m.Jacobian.Column(j)
		for k, i := range variables {
			s.size[j] += math.Abs(slopes[k]) * s.variable[i]
			s.rounding[j] += negligible * math.Abs(slopes[k]) * (math.Abs(p.X[i]) + length*s.variable[i])
		}
		if !(s.size[j] > 1e-30*s.row[j]) {
			s.size[j] = s.row[j]
		}
		exact := j >= m.Inequalities() || s.pinned[j]
		switch strict := m.Penalized() <= j && j < m.Inequalities(); {
		case strict && (defined || c >= 0):
			s.excess[j] = c + strictMargin*s.size[j]
		case defined:
			s.excess[j] = c
		case !exact:
			s.excess[j] = math.Inf(-1)
		}
		if c = s.excess[j]; c > s.rounding[j] || exact && -c > s.rounding[j] {
			largest = max(largest, math.Abs(c)/s.row[j])
		}
	}
	return largest
}

// measureBlocks does the same for the largest eigenvalues of each block: as many as were held before, and all that are positive.
func (s *restoration) measureBlocks(p *form.Point, defined bool) (largest float64) {
	s.pull = s.pull[:0]
	for k, a := range p.C.Matrix {
		strict := k >= s.m.PenalizedBlocks
		if s.pull = append(s.pull, linalg.NewSym(a.N)); !strict && !defined {
			continue
		}
		vectors, count, rounding := scaled(a, s.block[k]), len(s.face.block[k]), s.blockRounding(p, k)
		if strict {
			vectors.AddDiagonal(strictMargin)
		}
		s.face.block[k] = nil
		for i, c := range slices.Backward(linalg.Eigen(vectors)) {
			if len(s.face.block[k]) >= count && c <= 0 {
				break
			}
			v := times(vectors.Row(i), s.block[k])
			s.face.block[k] = append(s.face.block[k], v)
			if addSquare(s.pull[k], c, v); math.Abs(c) > rounding {
				largest = max(largest, math.Abs(c))
			}
		}
	}
	return largest
}

// blockRounding is the relative violation of a block that is none.
func (t *test) blockRounding(p *form.Point, k int) float64 {
	return 10 * negligible * (linalg.NormInf(scaled(p.C.Matrix[k], t.block[k]).Data) + linalg.NormInf(t.relative(p.X)))
}

// step returns the shortest one that meets the linearised constraints, or nil. A few rounds find which inequalities that takes.
func (s *restoration) step() (d []float64, err error) {
	const mostRounds = 6
	m := s.m
	d = make([]float64, m.N)
	for round := range mostRounds {
		force, last := form.BlockDiag{Scalar: make([]float64, m.Inequalities()), Matrix: s.pull}, s.face.scalar
		s.face.scalar = nil
		for i, pinned := range s.pinned {
			if pinned || s.excess[i]+m.Rate(i, d) >= -s.rounding[i] {
				s.face.scalar, force.Scalar[i] = append(s.face.scalar, i), s.excess[i]/(s.size[i]*s.size[i])
			}
		}
		if round > 0 && slices.Equal(last, s.face.scalar) {
			break
		}
		if err := s.flat.hold(s.face, s.size, rigid, rigid, nil); err != nil {
			return nil, err
		}
		if definite, err := s.flat.factor(1, s.variable); !definite {
			return nil, err
		}
		push := make([]float64, m.N)
		m.AddAdjoint(-rigid*s.bend, force, push)
		d = s.flat.solve(push, opposite(s.excess[m.Inequalities():]))
	}
	return d, nil
}
