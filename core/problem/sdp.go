package problem

import "github.com/labrun-opt/labrun/core/linalg"

// SDP is the linear semidefinite program: minimise Cost'x subject to affine Blocks.
//
// SDPA's constraint Σ x_i F_i - F_0 ⪰ 0 is a block with the bound AtLeast(0),
// Const = -F_0 and Linear = F_i. A diagonal block is one with a diagonal pattern.
type SDP struct {
	Cost   []float64
	Blocks []Block
}

// Structure starts from the origin.
func (p *SDP) Structure() (Structure, error) {
	return Structure{Start: make([]float64, len(p.Cost)), Blocks: p.Blocks, Class: Linear}, nil
}

// Values returns the objective; the solver evaluates affine blocks itself.
func (p *SDP) Values(x []float64) (Values, error) { return Values{F: linalg.Dot(p.Cost, x)}, nil }

// Gradients returns the costs.
func (p *SDP) Gradients([]float64) (Gradients, error) { return Gradients{F: p.Cost}, nil }

// Hessian has no entries.
func (p *SDP) Hessian([]float64, Weights) ([]float64, error) { return nil, nil }
