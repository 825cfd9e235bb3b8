package expr

import (
	"math"
	"slices"

	"github.com/labrun-opt/labrun/internal/limits"
)

// Evaluator is the workspace in which one goroutine evaluates a Program. It keeps
// what it knows of the latest point, and allocates nothing. A result lasts until the
// next call of the same method. Every x must have one value per variable.
type Evaluator struct {
	program        *Program
	evaluated      bool
	differentiated bool

	value   []float64 // by node
	adjoint []float64 // by node
	bent    []float64 // by bend
	pool    []float64
	dense   []float64 // by variable

	values, gradients []float64
}

// NewEvaluator returns a new workspace.
func (p *Program) NewEvaluator() *Evaluator {
	entries := 0
	for _, gradient := range p.gradients {
		entries += gradient.len()
	}
	limits.Take(8*(2*len(p.nodes)+len(p.bends)+len(p.index)+entries), "the values of the expressions")
	e := &Evaluator{
		program:   p,
		value:     make([]float64, len(p.nodes)),
		adjoint:   make([]float64, len(p.nodes)),
		bent:      make([]float64, len(p.bends)),
		pool:      make([]float64, len(p.index)),
		dense:     make([]float64, p.variables),
		values:    make([]float64, len(p.gradients)),
		gradients: make([]float64, entries),
	}
	e.value[unitNode], e.pool[unitSlot] = 1, 1
	fill(e.pool[p.units.from:p.units.to], 1)
	e.runStage(&p.affine)
	return e
}

// Values returns the value of each function, or NaN where it is undefined or infinite.
func (e *Evaluator) Values(x []float64) []float64 {
	e.moveTo(x)
	for i := range e.values {
		if e.values[i] = math.NaN(); e.isDefined(i) {
			e.values[i] = e.value[int(e.program.firstRoot)+i]
		}
	}
	return e.values
}

// Gradients returns the gradients of the functions one after another, each laid
// out as its GradientPattern. That of an undefined function is NaN.
func (e *Evaluator) Gradients(x []float64) []float64 {
	e.differentiateAt(x)
	rest := e.gradients
	for i, gradient := range e.program.gradients {
		n := copy(rest, e.pool[gradient.from:gradient.to])
		if !e.isDefined(i) {
			fill(rest[:n], math.NaN())
		}
		rest = rest[n:]
	}
	return e.gradients
}

// Hessian returns the second derivatives of the sum of the functions, each times
// its weight, laid out as the HessianPattern. They are NaN if a function is undefined
// whose weight is not zero.
func (e *Evaluator) Hessian(x, weights []float64) []float64 {
	p := e.program
	e.differentiateAt(x)
	hessian := slices.Clip(e.pool[p.hessian.from:p.hessian.to])
	clear(e.adjoint)
	for i := range p.gradients {
		if weights[i] != 0 && !e.isDefined(i) {
			fill(hessian, math.NaN())
			return hessian
		}
		e.adjoint[int(p.firstRoot)+i] = weights[i]
	}
	// The links of affine junctions have no bends below them.
	for _, l := range slices.Backward(p.links[p.varyingLinks:]) {
		e.adjoint[l.below] += times(e.adjoint[l.above], e.pool[l.slot])
	}
	clear(e.pool[p.weights.from:p.weights.to])
	for k, b := range p.bends {
		e.pool[b.slot] += times(e.adjoint[b.junction], e.bent[k])
	}
	p.adjoints.run(e.pool, p.index, e.dense)
	return hessian
}

func (e *Evaluator) moveTo(x []float64) {
	point := e.value[1 : 1+e.program.variables]
	if len(x) != len(point) {
		panic("expr: the point has the wrong length")
	}
	if e.evaluated && slices.EqualFunc(x, point, sameBits) {
		return
	}
	copy(point, x)
	e.sweepForward()
	e.evaluated, e.differentiated = true, false
}

func (e *Evaluator) differentiateAt(x []float64) {
	if e.moveTo(x); !e.differentiated {
		e.runStage(&e.program.varying)
		e.differentiated = true
	}
}

func (e *Evaluator) runStage(s *stage) {
	copy(e.pool[s.slots.from:s.slots.to], s.initial)
	e.sweepBackward(s.steps)
	s.gradients.run(e.pool, e.program.index, e.dense)
}

func (e *Evaluator) isDefined(function int) bool {
	return math.Abs(e.value[int(e.program.firstRoot)+function]) <= math.MaxFloat64
}

func fill(values []float64, value float64) {
	for i := range values {
		values[i] = value
	}
}
