package corrmat

import (
	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/problems/internal/triangles"
)

// paperForm is problem (15) of the PENLAB paper, with X = z·Y and PENLAB's start z = 1, Y = I:
//
//	minimise ‖W∘(z·Y - H)‖²   subject to   z·Y_ii = 1,   I ⪯ Y ⪯ κ·I.
//
// z is variable 0, and the entries of Y follow. A fixed entry is one more equality.
type paperForm struct {
	structure problem.Structure
	variable  []int     // of each pair
	target    []float64 // of z·x[v], for each variable v
	curvature []float64 // the second derivative of the objective by z·x[v]
	held      []int     // the variable in each equality
}

func newPaperForm(order int, pairs []pair, options Options) (*paperForm, error) {
	s := problem.Structure{Start: []float64{1}, X: []problem.Bound{problem.Free()}, Jacobian: linalg.Sparse{Ptr: []int32{0}}}
	if options.MinEigenvalue > 0 {
		s.X[0] = problem.AtLeast(options.MinEigenvalue)
	}
	start := linalg.NewSym(order)
	start.Matrix().AddDiagonal(1)
	y, err := s.AddMatrixVariable(start, problem.Bound{Lower: 1, Upper: options.Cond})
	if err != nil {
		return nil, err
	}
	p := &paperForm{target: make([]float64, len(s.Start)), curvature: make([]float64, len(s.Start))}
	for i := range order {
		v := y.Index(i, i)
		p.target[v], p.curvature[v], p.held = 1, 2, append(p.held, v)
	}
	for k, weight := range squaredWeights(pairs) {
		v := y.Index(pairs[k].row, pairs[k].col)
		p.variable, p.target[v], p.curvature[v] = append(p.variable, v), pairs[k].target, 4*weight
		if pairs[k].fixed {
			p.held = append(p.held, v)
		}
	}
	for _, v := range p.held {
		s.G = append(s.G, problem.EqualTo(p.target[v]))
		s.Jacobian.Row, s.Jacobian.Ptr = append(s.Jacobian.Row, 0, int32(v)), append(s.Jacobian.Ptr, int32(2*len(s.G)))
	}
	arrow := triangles.ScaledIdentity(len(s.Start), 1)
	for v := range y.Entries {
		arrow = append(arrow, linalg.Entry{Row: int32(v), Val: 1})
	}
	s.Jacobian.Rows, s.Hessian = len(s.Start), linalg.SparseSym(len(s.Start), arrow)
	p.structure = s
	return p, nil
}

func (p *paperForm) correlation(x []float64, k int) float64 { return x[0] * x[p.variable[k]] }

func (p *paperForm) Structure() (problem.Structure, error) { return p.structure, nil }

func (p *paperForm) residual(x []float64, v int) float64 { return x[0]*x[v] - p.target[v] }

func (p *paperForm) Values(x []float64) (values problem.Values, _ error) {
	for v := 1; v < len(x); v++ {
		values.F += p.curvature[v] / 2 * p.residual(x, v) * p.residual(x, v)
	}
	for _, v := range p.held {
		values.G = append(values.G, x[0]*x[v])
	}
	return values, nil
}

func (p *paperForm) Gradients(x []float64) (problem.Gradients, error) {
	g := problem.Gradients{F: make([]float64, len(x))}
	for v := 1; v < len(x); v++ {
		slope := p.curvature[v] * p.residual(x, v)
		g.F[0], g.F[v] = g.F[0]+slope*x[v], slope*x[0]
	}
	for _, v := range p.held {
		g.G = append(g.G, x[v], x[0])
	}
	return g, nil
}

// Hessian returns the column of z, and then the rest of the diagonal.
func (p *paperForm) Hessian(x []float64, w problem.Weights) ([]float64, error) {
	h := make([]float64, 2*len(x)-1)
	for v := 1; v < len(x); v++ {
		weight := w.F * p.curvature[v]
		h[0] += weight * x[v] * x[v]
		h[v], h[len(x)+v-1] = weight*(p.residual(x, v)+x[0]*x[v]), weight*x[0]*x[0]
	}
	for j, v := range p.held {
		h[v] += w.G[j]
	}
	return h, nil
}
