package form

import (
	"math"
	"slices"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
)

// Solution puts a point and its multipliers in the terms of the problem. It leaves
// out the multipliers of fixed variables.
func (m *Model) Solution(x []float64, w BlockDiag) problem.Solution {
	s := problem.Solution{
		X: slices.Clone(x), Bounds: zeros(len(m.Source.X)), Constraints: zeros(len(m.Source.G)),
		Blocks: make([]problem.BlockMultipliers, len(m.Source.Blocks)),
	}
	m.reserveFactors(s)
	pieces := map[*linalg.Sym][]linalg.Entry{}
	for i := range m.rows {
		switch r, weight := m.rows[i].bearer(*w.at(i) / m.scale); r.origin {
		case fromVariable:
			s.Bounds[r.index] += r.Sign * weight
		case fromConstraint:
			s.Constraints[r.index] += r.Sign * weight
		case fromBlock:
			if target := s.Blocks[r.index].Side(r.Side); target.IsFactored() {
				target.Factor().Row(int(r.place))[0] = math.Sqrt(max(0, weight))
			} else {
				pieces[target] = append(pieces[target], linalg.Entry{Row: r.place, Col: r.place, Val: weight})
			}
		}
	}
	for k, b := range m.blocks {
		switch target := s.Blocks[b.source].Side(b.Side); {
		case target.IsFactored():
			b.setFactor(1/m.scale, w.Matrix[k], target.Factor())
		case b.N == m.Source.Blocks[b.source].Const.N:
			*target = w.Matrix[k].Clone()
			linalg.Scale(1/m.scale, target.Val)
		default:
			entries := slices.Grow(pieces[target], b.N*(b.N+1)/2)
			for e := range w.Matrix[k].Entries {
				entries = append(entries, linalg.Entry{Row: b.members[e.Row], Col: b.members[e.Col], Val: e.Val / m.scale})
			}
			pieces[target] = entries
		}
	}
	var scaled, work []float64
	for k, given := range w.eachCone {
		scaled, work = append(scaled[:0], given...), append(work[:0], given[2:]...)
		linalg.Scale(1/m.scale, scaled)
		c := m.cones.list[k]
		switch target, n := s.Blocks[c.source].Side(c.Side), len(c.rows); {
		case target.IsFactored():
			c.setFactor(scaled, work, target.Factor())
		case n == m.Source.Blocks[c.source].Const.N:
			*target = linalg.NewSym(n)
			c.entries(scaled, work, func(e linalg.Entry) {
				target.Val[int(e.Row)*n+int(e.Col)], target.Val[int(e.Col)*n+int(e.Row)] = e.Val, e.Val
			})
		default:
			entries := pieces[target]
			c.entries(scaled, work, func(e linalg.Entry) { entries = append(entries, e) })
			pieces[target] = entries
		}
	}
	for k, block := range m.Source.Blocks {
		for side := range block.Sides {
			if target := s.Blocks[k].Side(side); target.N == 0 {
				*target = linalg.SparseSym(block.Const.N, pieces[target])
			}
		}
	}
	return s
}

// bearer returns the inequality that takes the multiplier of a row, with its own multiplier. Of a merged pair that depends on the sign.
func (r *row) bearer(weight float64) (*row, float64) {
	for k := 0; weight < 0 && k < len(r.multiples); k++ {
		if other := &r.multiples[k]; other.ratio < 0 {
			return &other.row, math.Abs(r.Sign) * weight / other.ratio
		}
	}
	return r, weight
}

// reserveFactors puts a factor of zeros where that takes far less room than the entries of a block's cones. The parts of the block
// share its columns: what that puts between them meets only zeros in the data.
func (m *Model) reserveFactors(s problem.Solution) {
	const gain = 16 // of room; below it, entries are the plainer form
	squares, ranks := map[*linalg.Sym]int{}, map[*linalg.Sym]int{}
	for _, c := range m.cones.list {
		if n := len(c.rows); n > 2*gain {
			squares[s.Blocks[c.source].Side(c.Side)] += n * n
		}
	}
	if len(squares) == 0 {
		return
	}
	for _, b := range m.blocks {
		target := s.Blocks[b.source].Side(b.Side)
		ranks[target] = max(ranks[target], b.N)
	}
	for k, block := range m.Source.Blocks {
		for side := range block.Sides {
			if target := s.Blocks[k].Side(side); squares[target] > gain*block.Const.N*max(2, ranks[target]) {
				*target = linalg.Factored(linalg.NewMatrix(block.Const.N, max(2, ranks[target])))
			}
		}
	}
}

// setFactor puts a factor of alpha·w into the block's rows of r.
func (b *block) setFactor(alpha float64, w linalg.Sym, r linalg.Matrix) {
	copy(b.Work.Data, w.Val)
	for j, value := range linalg.Eigen(b.Work) {
		for i, v := range b.Work.Row(j) {
			r.Row(int(b.members[i]))[j] = v * math.Sqrt(max(0, alpha*value))
		}
	}
}

func zeros(n int) []float64 {
	if n == 0 {
		return nil
	}
	return make([]float64, n)
}

// Multipliers is the inverse of Solution; ok is false if s has no multipliers.
// Negative scalars become zero.
func (m *Model) Multipliers(s problem.Solution) (w BlockDiag, ok bool) {
	if !s.HasMultipliers() {
		return w, false
	}
	w = m.NewBlockDiag()
	entry := func(block int, side problem.Side, i, j int32) float64 {
		if len(s.Blocks) == 0 || s.Blocks[block].Side(side).N == 0 {
			return 0
		}
		return s.Blocks[block].Side(side).At(int(i), int(j))
	}
	ofInequality := func(r *row) float64 {
		switch {
		case r.origin == fromVariable && len(s.Bounds) > 0:
			return max(0, r.Sign*s.Bounds[r.index])
		case r.origin == fromConstraint && len(s.Constraints) > 0:
			return max(0, s.Constraints[r.index]/r.Sign)
		case r.origin == fromBlock:
			return max(0, entry(r.index, r.Side, r.place, r.place))
		}
		return 0
	}
	for i := range m.rows {
		r, weight := &m.rows[i], w.at(i)
		if r.kind != equality || r.multiples != nil {
			*weight = ofInequality(r)
		} else if len(s.Constraints) > 0 {
			*weight = s.Constraints[r.index] / r.Sign
		}
		for _, other := range r.multiples {
			*weight += other.ratio * ofInequality(&other.row) / math.Abs(r.Sign)
		}
	}
	for k, weights := range w.eachCone {
		if c := m.cones.list[k]; len(s.Blocks) > 0 && s.Blocks[c.source].Side(c.Side).N > 0 {
			c.setMultiplier(*s.Blocks[c.source].Side(c.Side), weights)
		}
	}
	for k, b := range m.blocks {
		part := w.Matrix[k].Matrix()
		for i, r := range b.members {
			for j, c := range b.members[:i+1] {
				part.Row(i)[j] = entry(b.source, b.Side, c, r)
			}
		}
		linalg.MirrorLower(part)
	}
	w.Combine(m.scale, w, 0, w)
	return w, w.Dot(w)+linalg.Dot(w.Equality, w.Equality) > 0
}
