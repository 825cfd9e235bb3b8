package generate

import (
	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/problems/internal/triangles"
)

var chainFamily = Family{
	Name:        "chain",
	Description: "many small matrix constraints, each sharing variables with the next, with a planted optimum",
	Size:        "the number of matrix constraints",
	MinSize:     1,
	MaxSize:     100_000,
	build:       chain,
}

// chain is planted for many blocks. The first of each block's own variables adds the
// identity to it alone, so a strictly feasible point exists.
func chain(blocks int, r random) (problem.Problem, float64, error) {
	const order, own, shared = 6, 8, 4
	x := make([]float64, own*blocks)
	for i := range x {
		x[i] = r.signed()
	}
	p := &problem.SDP{Cost: make([]float64, len(x))}
	for first := 0; first < len(x); first += own {
		var stack linalg.Stack
		stack.Append(first, triangles.ScaledIdentity(order, 1))
		for i := first + 1; i < min(len(x), first+own+1+shared); i++ {
			if i != first+own {
				stack.Append(i, []linalg.Entry{
					entry(i%order, i%order, r.signed()),
					entry(r.below(order), r.below(order), r.signed()),
					entry(r.below(order), r.below(order), r.signed()),
				})
			}
		}
		slack, multiplier := complementaryMatrices(order, r)
		p.Blocks = append(p.Blocks, withSlack(order, stack, x, slack))
		addAdjoint(p.Cost, stack, linalg.SparseSym(order, multiplier))
	}
	return p, linalg.Dot(p.Cost, x), nil
}
