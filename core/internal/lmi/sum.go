package lmi

import (
	"math"

	"github.com/labrun-opt/labrun/core/linalg"
)

// Sum is a matrix of the form alpha·op(d) + shift·I, stored on the operator's pattern.
type Sum struct {
	op      *Operator
	value   []float64
	weights []float64 // of a·a', for each vector a
}

// NewSum returns a zero Sum.
func (o *Operator) NewSum() Sum {
	return Sum{o, make([]float64, len(o.row)), make([]float64, len(o.rankOnes.vars))}
}

// Set makes s equal to alpha·op(d) + shift·I.
func (s Sum) Set(alpha float64, d []float64, shift float64) {
	o := s.op
	clear(s.value)
	for k, variable := range o.rankOnes.vars {
		s.weights[k] = alpha * d[variable] * o.rankOnes.signs[k]
	}
	for k, variable := range o.Vars[:len(o.reach)] {
		weight, values := alpha*d[variable], o.value[o.ptr[k]:o.ptr[k+1]]
		for e, p := range o.position[o.ptr[k]:o.ptr[k+1]] {
			s.value[p] += weight * values[e]
		}
	}
	for _, p := range o.diagonal {
		s.value[p] += shift
	}
}

// AddTo adds alpha·s to both triangles of dst.
func (s Sum) AddTo(alpha float64, dst linalg.Matrix) {
	s.addPatternTo(alpha, dst)
	if r := &s.op.rankOnes; r.vars != nil {
		right := matrixIn(&s.op.Scratch.right, len(r.vars), s.op.N)
		copy(right.Data, r.vectors.Data)
		r.addOuter(alpha, s.weights, right, dst)
		linalg.MirrorLower(dst)
	}
}

func (s Sum) addPatternTo(alpha float64, dst linalg.Matrix) {
	for p, v := range s.value {
		r, c := int(s.op.row[p]), int(s.op.col[p])
		if dst.Data[r*dst.Stride+c] += alpha * v; r != c {
			dst.Data[c*dst.Stride+r] += alpha * v
		}
	}
}

// LargestDiagonal returns the largest diagonal entry, a lower bound on λmax.
func (s Sum) LargestDiagonal() float64 {
	largest := math.Inf(-1)
	for i, p := range s.op.diagonal {
		entry := s.value[p]
		for k, weight := range s.weights {
			a := s.op.rankOnes.vectors.Row(k)[i]
			entry += weight * a * a
		}
		largest = max(largest, entry)
	}
	return largest
}

// Dot returns <s, W> for symmetric W.
func (s Sum) Dot(w linalg.Matrix) float64 {
	sum := 0.0
	for p, v := range s.value {
		sum += 2 * v * w.Data[int(s.op.row[p])*w.Stride+int(s.op.col[p])]
	}
	for i, p := range s.op.diagonal {
		sum -= s.value[p] * w.Data[i*w.Stride+i]
	}
	wa := s.op.rankOnes.times(w, linalg.Plain, &s.op.Scratch.right)
	for k, weight := range s.weights {
		sum += weight * linalg.Dot(s.op.rankOnes.vectors.Row(k), wa.Row(k))
	}
	return sum
}

// Mul sets dst to s·B.
func (s Sum) Mul(b, dst linalg.Matrix) {
	o := s.op
	if o.IsDense() {
		dense := matrixIn(&o.Scratch.product, o.N, o.N)
		clear(dense.Data)
		s.addPatternTo(1, dense)
		linalg.Gemm(1, dense, linalg.Plain, b, linalg.Plain, 0, dst)
	} else {
		o.full.mul(s.value, b, dst, o.Scratch)
	}
	if r := &o.rankOnes; r.vars != nil {
		r.addOuter(1, s.weights, r.times(b, linalg.Plain, &o.Scratch.right), dst)
	}
}

// AdjointBetween adds <A_i, Z·s·T> to dst[i], for symmetric Z and T. It may overwrite work.
func (s Sum) AdjointBetween(z, t, work linalg.Matrix, dst []float64) {
	o := s.op
	if o.IsDense() || o.rankOnes.vars != nil {
		s.Mul(t, work)
		o.AdjointOfProduct(1, z, work, dst)
		return
	}
	weights := o.full.weights(s.value, o.Scratch)
	o.addSampled(1, z, dst, func(from, to int, own *Scratch) linalg.Matrix {
		panel := matrixIn(&own.swapped, o.N, to-from)
		o.full.mulRows(0, o.N, weights, t.Slice(0, o.N, from, to), panel)
		return panel
	})
}

// MulVec sets dst to s·v.
func (s Sum) MulVec(v, dst []float64) {
	clear(dst)
	for p, value := range s.value {
		r, c := s.op.row[p], s.op.col[p]
		if dst[r] += value * v[c]; r != c {
			dst[c] += value * v[r]
		}
	}
	for k, weight := range s.weights {
		a := s.op.rankOnes.vectors.Row(k)
		linalg.Axpy(weight*linalg.Dot(a, v), a, dst)
	}
}
