package linsolve

import (
	"slices"

	"github.com/labrun-opt/labrun/core/linalg"
)

// pair is a direction s with y = H·s.
type pair struct {
	s, y      []float64
	curvature float64 // s'y
}

// limitedMemoryBFGS returns the preconditioner of Morales and Nocedal: the inverse
// that BFGS updates with the pairs make of an initial one, by the two-loop recursion.
func limitedMemoryBFGS(pairs []pair, initial func([]float64)) func([]float64) {
	alpha := make([]float64, len(pairs))
	return func(v []float64) {
		for k, p := range slices.Backward(pairs) {
			alpha[k] = linalg.Dot(p.s, v) / p.curvature
			linalg.Axpy(-alpha[k], p.y, v)
		}
		initial(v)
		for k, p := range pairs {
			linalg.Axpy(alpha[k]-linalg.Dot(p.y, v)/p.curvature, p.s, v)
		}
	}
}

// sampler keeps pairs spread evenly over a solve of unknown length: when it is full
// it drops every other one, and halves its rate.
type sampler struct {
	pairs                  []pair
	capacity, stride, seen int
}

func (m *sampler) add(s, y []float64) {
	if m.seen++; m.seen%m.stride != 0 {
		return
	}
	m.pairs = append(m.pairs, pair{slices.Clone(s), slices.Clone(y), linalg.Dot(s, y)})
	if len(m.pairs) > m.capacity {
		for k := range len(m.pairs) / 2 {
			m.pairs[k] = m.pairs[2*k+1]
		}
		m.pairs, m.stride = m.pairs[:len(m.pairs)/2], 2*m.stride
	}
}
