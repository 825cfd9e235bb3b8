// Package fmo states free material optimisation: the stiffest plane body, when each finite
// element e may have any elastic material, a symmetric 3×3 matrix Y_e.
//
//	minimise f'K(Y)⁻¹f   subject to   Σ trace Y_e ≤ volume,   Y_e ≻ 0.
//
// It is an example of many small matrix variables with strict bounds: K(Y) is linear in
// them, and can be factored only while all are definite. docs/library.md describes it.
package fmo

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
)

// The limits on a body. K and the Hessian are dense.
const (
	maxElements      = 1000
	maxDisplacements = 4000
)

// Element holds the stiffness matrices of a unit of Y11, Y12, Y22, Y13, Y23 and Y33.
type Element [6]linalg.Sym

// entryOf gives the entry of Y that each matrix of an Element belongs to.
var entryOf = [6][2]int{{0, 0}, {0, 1}, {1, 1}, {0, 2}, {1, 2}, {2, 2}}

// Problem has no workspace, so solves can share it.
type Problem struct {
	// Materials are the Y_e, in the order of the elements.
	Materials []problem.MatrixVariable

	structure problem.Structure
	stiffness []linalg.Sym // the derivative of K by each variable
	load      []float64
}

// New starts from the same isotropic material everywhere, at half the volume.
// It keeps references to the matrices and the load.
func New(elements []Element, load []float64, volume float64) (*Problem, error) {
	switch {
	case len(elements) < 1 || len(elements) > maxElements || len(load) < 1 || len(load) > maxDisplacements:
		return nil, fmt.Errorf("there are %d elements and %d displacements; want 1 to %d, and 1 to %d", len(elements), len(load), maxElements, maxDisplacements)
	case !(volume > 0) || math.IsInf(volume, 0):
		return nil, fmt.Errorf("the volume is %g; it must be positive and finite", volume)
	}
	p := &Problem{load: load, stiffness: make([]linalg.Sym, 6*len(elements))}
	s := &p.structure
	start := linalg.NewSym(3)
	start.Matrix().AddDiagonal(volume / float64(6*len(elements)))
	for e, element := range elements {
		y, err := s.AddMatrixVariable(start, problem.Bound{Lower: 0, Upper: math.Inf(1), Strict: true})
		if err != nil {
			return nil, err
		}
		for j, matrix := range element {
			if matrix.N != len(load) {
				return nil, fmt.Errorf("matrix %d of element %d has order %d, and the load has %d values", j+1, e+1, matrix.N, len(load))
			}
			p.stiffness[y.Index(entryOf[j][0], entryOf[j][1])] = matrix
		}
		for i := range 3 {
			s.Jacobian.Row, s.Jacobian.Val = append(s.Jacobian.Row, int32(y.Index(i, i))), append(s.Jacobian.Val, 1)
		}
		p.Materials = append(p.Materials, y)
	}
	s.G, s.Hessian = []problem.Bound{problem.AtMost(volume)}, linalg.Sym{N: len(s.Start)}
	s.Jacobian.Rows, s.Jacobian.Ptr = len(s.Start), []int32{0, int32(len(s.Jacobian.Row))}
	if _, u := p.displace(s.Start); math.IsNaN(u[0]) {
		return nil, errors.New("the stiffness matrix of a uniform material is not positive definite; is the body supported?")
	}
	return p, nil
}

// displace returns the Cholesky factor of K and u = K⁻¹f, which is NaN if there is none.
func (p *Problem) displace(x []float64) (linalg.Matrix, []float64) {
	k := linalg.NewMatrix(len(p.load), len(p.load))
	for i, matrix := range p.stiffness {
		for e := range matrix.Entries {
			k.Row(int(e.Row))[e.Col] += x[i] * e.Val
		}
	}
	if !linalg.Cholesky(k) {
		return k, slices.Repeat([]float64{math.NaN()}, len(p.load))
	}
	u := slices.Clone(p.load)
	linalg.CholeskySolve(k, u)
	return k, u
}

// forces returns the rows K_i·u.
func (p *Problem) forces(u []float64) linalg.Matrix {
	forces := linalg.NewMatrix(len(p.stiffness), len(u))
	for i, matrix := range p.stiffness {
		matrix.AddProduct(u, forces.Row(i))
	}
	return forces
}

// Structure implements problem.Problem.
func (p *Problem) Structure() (problem.Structure, error) { return p.structure, nil }

// Values returns the compliance and the volume.
func (p *Problem) Values(x []float64) (problem.Values, error) {
	_, u := p.displace(x)
	volume := make([]float64, 1)
	p.structure.Jacobian.TransposedProduct(x, volume)
	return problem.Values{F: linalg.Dot(p.load, u), G: volume}, nil
}

// Gradients of the compliance are −u'K_i·u.
func (p *Problem) Gradients(x []float64) (problem.Gradients, error) {
	_, u := p.displace(x)
	gradient := make([]float64, len(x))
	linalg.Gemv(-1, p.forces(u), linalg.Plain, u, 0, gradient)
	return problem.Gradients{F: gradient, G: p.structure.Jacobian.Val}, nil
}

// Hessian of the compliance is 2·(K_i·u)'K⁻¹(K_j·u).
func (p *Problem) Hessian(x []float64, w problem.Weights) ([]float64, error) {
	factor, u := p.displace(x)
	forces, hessian := p.forces(u), linalg.NewMatrix(len(x), len(x))
	linalg.SolveRight(factor, linalg.Transposed, forces)
	linalg.Syrk(2*w.F, forces, linalg.Plain, 0, hessian)
	linalg.MirrorLower(hessian)
	return hessian.Data, nil
}
