package sof

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
)

// maxLyapunovStates keeps the Newton matrix, which is dense, at an order of about 5000.
const maxLyapunovStates = 100

// lyapunov is, in the variables (x, α, P) and with k = unit·x and M = A + BKC,
//
//	minimise α + μ‖x‖²   subject to   2αP − M'P − PM ⪰ 0,   P ⪰ leastP·I,   trace P = n,   α ≥ floor.
//
// The variables of P are its lower triangle, by rows.
type lyapunov struct {
	*Plant
	mu           float64
	unit, start  []float64
	alpha, floor float64 // α's start and bound
}

// leastP keeps P definite, and bounds its condition number relative to that of the start.
// A point that misses the inequality by ε may have eigenvalues ε/(2·leastP) beyond α.
const leastP = 1e-2

// newLyapunov changes the state coordinates so that the gain k and P = I are strictly
// feasible with α at gap beyond the abscissa. α may fall to gap below 0, or below the abscissa.
func newLyapunov(p *Plant, k []float64, gap, mu float64) (*lyapunov, error) {
	if p.n > maxLyapunovStates {
		return nil, fmt.Errorf("the plant has %d states; the limit of the Lyapunov form is %d", p.n, maxLyapunovStates)
	}
	stable := p.feedback(k)
	abscissa := real(eigenvalues(stable)[0])
	alpha, floor := abscissa+gap, min(abscissa, 0)-gap
	addDiagonal(stable, -alpha)
	root := lyapunovRoot(stable)
	var inverse mat.Dense
	if !isTame(root) || inverse.Inverse(root) != nil {
		return nil, errors.New("the plant is too badly conditioned for the Lyapunov form")
	}
	moved := *p
	moved.a, moved.b, moved.c = new(mat.Dense), new(mat.Dense), new(mat.Dense)
	moved.a.Product(root, p.a, &inverse)
	moved.b.Mul(root, p.b)
	moved.c.Mul(p.c, &inverse)
	return &lyapunov{Plant: &moved, mu: mu, unit: ones(len(k)), start: k, alpha: alpha, floor: floor}, nil
}

// lyapunovRoot returns R such that P = R'R makes M'P + PM a negative multiple of I, for a
// stable M. It is Smith's doubling on the Cayley transform, applied to the factor.
func lyapunovRoot(m *mat.Dense) *mat.Dense {
	n := m.RawMatrix().Rows
	shift := frobenius(m)
	power, root := mat.DenseCopyOf(m), mat.DenseCopyOf(m)
	addDiagonal(power, shift)
	addDiagonal(root, -shift)
	if !isTame(root) || root.Inverse(root) != nil {
		return mat.NewDense(n, n, nil)
	}
	power.Mul(power, root)
	for doubling := 0; doubling < 64 && frobenius(power) > 1e-8; doubling++ {
		var next, both, r mat.Dense
		next.Mul(root, power)
		both.Stack(root, &next)
		var qr mat.QR
		qr.Factorize(&both)
		qr.RTo(&r)
		root.Copy(&r)
		power.Mul(power, power)
	}
	root.Scale(1/frobenius(root), root)
	return root
}

// scaledLyapunov measures time in units of width, and each gain by its effect on M.
func scaledLyapunov(p *Plant, width, mu float64) (*lyapunov, error) {
	slowed := *p
	slowed.a, slowed.b = new(mat.Dense), new(mat.Dense)
	slowed.a.Scale(1/width, p.a)
	slowed.b.Scale(1/width, p.b)
	l, err := newLyapunov(&slowed, make([]float64, p.gains()), 1, mu)
	if err != nil {
		return nil, err
	}
	for i, lever := range l.leverage() {
		l.unit[i] = positiveOr(1/lever, 0)
	}
	return l, nil
}

// entries yields the row and column of each variable of P.
func (l *lyapunov) entries(yield func(row, col int) bool) {
	for row := range l.n {
		for col := range row + 1 {
			if !yield(row, col) {
				return
			}
		}
	}
}

// cross chooses rows and columns i and j, the entries of the inequality that P_ij reaches.
func cross(i, j int) func(row, col int) bool {
	return func(row, col int) bool { return row == i || row == j || col == i || col == j }
}

func (l *lyapunov) Structure() (problem.Structure, error) {
	alpha := l.gains()
	size := alpha + 1 + lowerEntry(l.n, 0)
	s := problem.Structure{
		Start: make([]float64, size), X: slices.Repeat([]problem.Bound{problem.Free()}, size),
		G: []problem.Bound{problem.EqualTo(float64(l.n))}, Jacobian: linalg.Sparse{Rows: size, Ptr: []int32{0, int32(l.n)}},
	}
	copy(s.Start, l.start)
	s.Start[alpha], s.X[alpha] = l.alpha, problem.AtLeast(l.floor)
	decrease := problem.Block{Bound: problem.AtLeast(0), Const: linalg.SparseSym(l.n, nil)}
	definite := problem.Block{Bound: problem.AtLeast(leastP), Const: decrease.Const}
	var hessian []linalg.Entry
	for i := range alpha + 1 {
		appendPattern(&decrease.Nonlinear, i, l.n, everyEntry)
		hessian = append(hessian, linalg.Entry{Row: int32(i), Col: int32(i)})
		for j := alpha + 1; j < size; j++ {
			hessian = append(hessian, linalg.Entry{Row: int32(j), Col: int32(i)})
		}
	}
	for i, j := range l.entries {
		variable := alpha + 1 + lowerEntry(i, j)
		appendPattern(&decrease.Nonlinear, variable, l.n, cross(i, j))
		definite.Linear.Append(variable, []linalg.Entry{{Row: int32(i), Col: int32(j), Val: 1}})
		if i == j {
			s.Start[variable], s.Jacobian.Row = 1, append(s.Jacobian.Row, int32(variable))
		}
	}
	s.Blocks, s.Hessian = []problem.Block{decrease, definite}, linalg.SparseSym(size, hessian)
	return s, nil
}

// factors returns P and S = αI − M, so that the inequality is PS + S'P ⪰ 0.
func (l *lyapunov) factors(x []float64) (p, s *mat.Dense) {
	p, s = mat.NewDense(l.n, l.n, nil), l.feedback(scaled(l.unit, x))
	for i, j := range l.entries {
		v := x[l.gains()+1+lowerEntry(i, j)]
		p.Set(i, j, v)
		p.Set(j, i, v)
	}
	s.Scale(-1, s)
	addDiagonal(s, x[l.gains()])
	return p, s
}

func (l *lyapunov) Values(x []float64) (problem.Values, error) {
	p, s := l.factors(x)
	s.Mul(p, s)
	f := linalg.NewSym(l.n)
	mat.NewDense(l.n, l.n, f.Val).Add(s, s.T())
	objective := x[l.gains()] + l.mu*linalg.Dot(x[:l.gains()], x)
	return problem.Values{F: objective, G: []float64{p.Trace()}, Blocks: []linalg.Sym{f}}, nil
}

func (l *lyapunov) Gradients(x []float64) (problem.Gradients, error) {
	p, s := l.factors(x)
	var pb mat.Dense
	pb.Mul(p, l.b)
	objective := make([]float64, len(x))
	block := make([]float64, 0, (l.gains()+1+2*l.n)*lowerEntry(l.n, 0))
	for i, unit := range l.unit {
		objective[i] = 2 * l.mu * x[i]
		a, b := l.place(i)
		for row, col := range l.entries {
			block = append(block, -unit*(pb.At(row, a)*l.c.At(b, col)+pb.At(col, a)*l.c.At(b, row)))
		}
	}
	objective[l.gains()] = 1
	for row, col := range l.entries {
		block = append(block, 2*p.At(row, col))
	}
	for i, j := range l.entries {
		zs := func(row, col int) float64 { // Z is the unit matrix of P_ij
			if row != i && row != j {
				return 0
			}
			return s.At(i+j-row, col)
		}
		reached := cross(i, j)
		for row, col := range l.entries {
			if reached(row, col) {
				block = append(block, zs(row, col)+zs(col, row))
			}
		}
	}
	return problem.Gradients{F: objective, G: ones(l.n), Blocks: [][]float64{block, nil}}, nil
}

func (l *lyapunov) Hessian(_ []float64, weights problem.Weights) ([]float64, error) {
	w := mat.NewDense(l.n, l.n, weights.Blocks[0].Val)
	var cw mat.Dense
	cw.Mul(l.c, w)
	multiplicity := func(i, j int) float64 { return math.Min(2, float64(1+i-j)) }
	var hessian []float64
	for k, unit := range l.unit {
		a, b := l.place(k)
		hessian = append(hessian, 2*weights.F*l.mu)
		for i, j := range l.entries {
			hessian = append(hessian, -unit*multiplicity(i, j)*(cw.At(b, i)*l.b.At(j, a)+cw.At(b, j)*l.b.At(i, a)))
		}
	}
	hessian = append(hessian, 0)
	for i, j := range l.entries {
		hessian = append(hessian, 2*multiplicity(i, j)*w.At(i, j))
	}
	return hessian, nil
}
