package core

import "math"

// stepToWall estimates how far x can go along d, and the penalties along change, before
// a penalty function or a barrier meets its pole. It is exact for affine constraints.
func (f *lagrangian) stepToWall(d []float64, change Params) float64 {
	const far = 1e4 // as good as no wall
	m, limit := f.model, far
	for i, g := range f.at.C.Scalar {
		pole := 0.0
		if i < m.Penalized() {
			if pole = f.scalarPole; pole <= 0 {
				continue
			}
		}
		room := pole*f.params.ScalarPenalty - g
		if rate := m.Rate(i, d) - pole*change.ScalarPenalty; rate*limit > room {
			limit = room / rate
		}
	}
	for k, b := range m.Blocks {
		pole := 0.0
		if k < m.PenalizedBlocks {
			if pole = f.matrixPole; pole <= 0 {
				continue
			}
		}
		if f.walls == nil {
			f.walls = m.NewFactors()
		}
		if f.walls.SetBlock(k, pole*f.params.MatrixPenalty, -1, f.at.C.Matrix[k]) {
			b.Tangent.Set(-1, d, pole*change.MatrixPenalty)
			limit = f.walls.MaxBlockStep(k, b.Tangent, limit)
		}
	}
	if limit == far {
		return math.Inf(1)
	}
	return limit
}
