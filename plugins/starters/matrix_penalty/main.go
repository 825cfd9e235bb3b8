// This plugin is a matrix penalty for labrun.
package main

import (
	"math"

	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/registry"
	"github.com/labrun-opt/labrun/plugins"
)

// Penalty is Q²(Q·I - A)⁻¹ - Q·I, with its pole at Q = Pole·P. Its tagged fields are its options.
type Penalty struct {
	Pole float64 `toml:"pole" range:"[1,inf)" doc:"Where the domain ends, in units of the penalty parameter."`
}

var spec = registry.Define(core.MatrixPenaltySlot, "starter", "The reciprocal penalty with a movable pole.",
	func() core.MatrixPenalty { return &Penalty{Pole: 1} })

// Expand returns <U, Φ(A)> for each block, with its gradient from order 1 and its curvature from order 2.
func (p *Penalty) Expand(blocks []core.Penalized, order int, _ core.ScalarPenalty) ([]core.Expansion, error) {
	expansions := make([]core.Expansion, len(blocks))
	for k, block := range blocks {
		expansions[k] = p.expand(block, order)
	}
	return expansions, nil
}

func (p *Penalty) expand(block core.Penalized, order int) core.Expansion {
	n, q := block.A.N, p.Pole*block.P
	work, z := linalg.NewMatrix(n, n), linalg.NewSym(n)
	if !linalg.FactorShifted(q, -1, block.A.Matrix(), work) {
		return core.Expansion{Value: math.Inf(1)} // Q·I - A is not positive definite
	}
	linalg.CholeskyInverse(work, z.Matrix())
	e := core.Expansion{Value: q*q*linalg.Dot(block.U.Val, z.Val) - q*block.U.Matrix().Trace(), Pole: p.Pole}
	if order == 0 {
		return e
	}
	e.W = linalg.NewSym(n) // Q²·Z·U·Z
	linalg.Gemm(q, z.Matrix(), linalg.Plain, block.U.Matrix(), linalg.Plain, 0, work)
	linalg.Gemm(q, work, linalg.Plain, z.Matrix(), linalg.Plain, 0, e.W.Matrix())
	linalg.Symmetrize(e.W.Matrix())
	linalg.Scale(2, z.Val)
	e.T, e.S = []linalg.Sym{e.W}, []linalg.Sym{z} // the second derivative along X and Y is trace(W·X·2Z·Y)
	return e
}

func main() { plugins.Serve(spec) }
