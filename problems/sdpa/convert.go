package sdpa

import (
	"errors"
	"slices"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
)

// Convert returns a linear problem as Write takes it, with the same variables. Scalar bounds and
// constraints become a last, diagonal block, and an equality two inequalities. The problem's
// objective is its Sense times that of the result, plus the offset.
func Convert(p *problem.Checked) (sdp *problem.SDP, offset float64, err error) {
	if p.Class != problem.Linear {
		return nil, 0, errors.New("only a linear problem has an SDPA form")
	}
	origin := make([]float64, len(p.Start))
	values, err := p.Values(origin)
	if err != nil {
		return nil, 0, err
	}
	offset, constants := values.F, slices.Clone(values.G)
	gradients, err := p.Gradients(origin)
	if err != nil {
		return nil, 0, err
	}
	sdp = &problem.SDP{Cost: slices.Clone(gradients.F), Blocks: slices.Clone(p.Blocks)}
	linalg.Scale(p.Sense(), sdp.Cost)

	var order int32
	var diagonal []linalg.Entry
	byVariable := make([][]linalg.Entry, len(origin))
	add := func(bound problem.Bound, constant float64, variables []int32, coefficients []float64) {
		for side := range bound.Sides { // Sign·(value - Limit) <= 0
			diagonal = append(diagonal, linalg.Entry{Row: order, Col: order, Val: side.Sign * (side.Limit - constant)})
			for k, i := range variables {
				byVariable[i] = append(byVariable[i], linalg.Entry{Row: order, Col: order, Val: -side.Sign * coefficients[k]})
			}
			order++
		}
	}
	for i, bound := range p.X {
		add(bound, 0, []int32{int32(i)}, []float64{1})
	}
	jacobian := p.Jacobian
	jacobian.Val = gradients.G
	for j, bound := range p.G {
		variables, coefficients := jacobian.Column(j)
		add(bound, constants[j], variables, coefficients)
	}
	if order > 0 {
		scalars := problem.Block{Bound: problem.AtLeast(0), Const: linalg.SparseSym(int(order), diagonal)}
		for i, entries := range byVariable {
			scalars.Linear.Append(i, entries)
		}
		sdp.Blocks = append(sdp.Blocks, scalars)
	}
	return sdp, offset, nil
}
