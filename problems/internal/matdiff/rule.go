package matdiff

import (
	"math"

	"github.com/labrun-opt/labrun/core/linalg"
)

// rule is the calculus of one operation. Below, W is the adjoint of the result, Ā and B̄
// are those of the operands, and d is the derivative by the variable of a sweep.
type rule interface {
	// evaluate computes Y, and reports whether it is defined.
	evaluate() bool
	// differentiate prepares the other methods at the point of evaluate.
	differentiate()
	// adjoin computes Ā and B̄ from W.
	adjoin()
	// forward sends out dY, given dA and dB.
	forward()
	// reverse sends out dĀ and dB̄, given dA, dB and dW.
	reverse()
}

func newRule(kind Kind, p *ports) rule {
	n := p.a.value.Rows
	switch kind {
	case Product:
		return product{p}
	case Solve:
		return &solve{ports: p, solver: NewSolver(n), inverse: linalg.NewMatrix(n, n)}
	case LogDet:
		return &logDet{ports: p, cholesky: linalg.NewMatrix(n, n), inverse: linalg.NewMatrix(n, n)}
	}
	return newDeterminant(p)
}

// product is Y = A·B, with Ā = W·B' and B̄ = A'·W.
type product struct{ *ports }

func (p product) evaluate() bool {
	linalg.Gemm(1, p.a.value, linalg.Plain, p.b.value, linalg.Plain, 0, p.y.value)
	return true
}

func (product) differentiate() {}

func (p product) adjoin() {
	linalg.Gemm(1, p.y.adjoint, linalg.Plain, p.b.value, linalg.Transposed, 0, p.a.adjoint)
	linalg.Gemm(1, p.a.value, linalg.Transposed, p.y.adjoint, linalg.Plain, 0, p.b.adjoint)
}

func (p product) forward() {
	p.sandwich(&p.y, 1, identity, p.a.in, linalg.Plain, plain(p.b.value))
	p.sandwich(&p.y, 1, plain(p.a.value), p.b.in, linalg.Plain, identity)
}

func (p product) reverse() {
	p.sandwich(&p.a, 1, identity, p.y.in, linalg.Plain, transposed(p.b.value))
	p.sandwich(&p.a, 1, plain(p.y.adjoint), p.b.in, linalg.Transposed, identity)
	p.sandwich(&p.b, 1, transposed(p.a.value), p.y.in, linalg.Plain, identity)
	p.sandwich(&p.b, 1, identity, p.a.in, linalg.Transposed, plain(p.y.adjoint))
}

// solve is Y = V·B for V = A⁻¹, with B̄ = V'·W and Ā = −B̄·Y'.
type solve struct {
	*ports
	solver  *Solver
	inverse linalg.Matrix
}

func (s *solve) evaluate() bool {
	if !s.solver.Factor(s.a.value) {
		return false
	}
	copy(s.y.value.Data, s.b.value.Data)
	s.solver.Solve(s.y.value)
	return true
}

func (s *solve) differentiate() { s.solver.Invert(s.inverse) }

func (s *solve) adjoin() {
	linalg.Gemm(1, s.inverse, linalg.Transposed, s.y.adjoint, linalg.Plain, 0, s.b.adjoint)
	linalg.Gemm(-1, s.b.adjoint, linalg.Plain, s.y.value, linalg.Transposed, 0, s.a.adjoint)
}

func (s *solve) forward() {
	s.sandwich(&s.y, -1, plain(s.inverse), s.a.in, linalg.Plain, plain(s.y.value))
	s.sandwich(&s.y, 1, plain(s.inverse), s.b.in, linalg.Plain, identity)
}

func (s *solve) reverse() {
	v := transposed(s.inverse)
	s.sandwich(&s.a, -1, v, s.y.in, linalg.Plain, transposed(s.y.value))
	s.sandwich(&s.a, -1, v, s.a.in, linalg.Transposed, plain(s.a.adjoint))
	s.sandwich(&s.a, -1, plain(s.a.adjoint), s.a.in, linalg.Transposed, v)
	s.sandwich(&s.a, -1, plain(s.b.adjoint), s.b.in, linalg.Transposed, v)
	s.sandwich(&s.b, 1, v, s.y.in, linalg.Plain, identity)
	s.sandwich(&s.b, -1, v, s.a.in, linalg.Transposed, plain(s.b.adjoint))
}

// logDet is y = log det A, whose gradient is the symmetric V = A⁻¹.
type logDet struct {
	*ports
	cholesky, inverse linalg.Matrix
}

func (l *logDet) evaluate() bool {
	l.y.value.Data[0] = LogDeterminant(l.a.value, l.cholesky)
	return !math.IsNaN(l.y.value.Data[0])
}

func (l *logDet) differentiate() { linalg.CholeskyInverse(l.cholesky, l.inverse) }
func (l *logDet) adjoin()        { l.adjoinScalar(l.inverse) }
func (l *logDet) forward()       { l.forwardScalar(l.inverse) }

func (l *logDet) reverse() {
	l.reverseScalar(l.inverse)
	l.sandwich(&l.a, -l.y.adjoint.Data[0], plain(l.inverse), l.a.in, linalg.Transposed, plain(l.inverse))
}

// adjoinScalar is adjoin for a scalar function of A with the given gradient.
func (p *ports) adjoinScalar(gradient linalg.Matrix) {
	copy(p.a.adjoint.Data, gradient.Data)
	linalg.Scale(p.y.adjoint.Data[0], p.a.adjoint.Data)
}

// forwardScalar is forward for such a function.
func (p *ports) forwardScalar(gradient linalg.Matrix) {
	sum := 0.0
	for _, e := range p.a.in {
		sum += e.Val * gradient.Row(int(e.Row))[e.Col]
	}
	p.y.out.add(p.y.places[0], sum)
}

// reverseScalar is the part of its reverse that comes from dW.
func (p *ports) reverseScalar(gradient linalg.Matrix) {
	for _, dw := range p.y.in {
		p.a.send(dw.Val, gradient, nil, nil)
	}
}
