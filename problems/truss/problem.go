package truss

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
)

// Options say what a design must meet.
type Options struct {
	Young      float64 // Young's modulus E
	Compliance float64 // the bound C on f'u
	Buckling   bool    // the load factor must be at least 1
}

// DefaultOptions returns E = 1 and C = 1, without buckling.
func DefaultOptions() Options { return Options{Young: 1, Compliance: 1} }

// maxDerivativeEntries bounds the first derivatives of G, which take some 100 bytes each in a solve.
const maxDerivativeEntries = 25_000_000

// Problem is
//
//	minimise Σ x_i   subject to   [K(x) f; f' C] ⪰ 0,   x ≥ 0,
//
// and with buckling also K(x) + G(x) ⪰ 0 and x > 0. It is free of units, so that neither
// the steps nor the meaning of a tolerance depend on them: x and the objective are multiples
// of volumes that suit the truss. Design turns x into the volumes of the bars.
type Problem struct {
	truss     *Truss
	options   Options
	mechanics *mechanics // in the truss's own units

	unit      float64    // the volume of a bar with x = 1
	cost      []float64  // of each x
	scaled    *mechanics // for x: its K has an inverse whose mean eigenvalue is 1 at x = 1
	structure problem.Structure
	work      *buckling // nil without buckling
}

// New states the problem of least volume. The truss must not change afterwards. If it
// can move without stretching a bar, the error wraps ErrMechanism.
func New(t *Truss, options Options) (*Problem, error) {
	err := errors.Join(t.validate(), checkPositive("Young's modulus", options.Young), checkPositive("the compliance bound", options.Compliance))
	if err != nil {
		return nil, err
	}
	m := newMechanics(t, options.Young)
	if entries := m.bars() * len(m.pattern.Row); options.Buckling && entries > maxDerivativeEntries {
		return nil, fmt.Errorf("%d bars are too many for the buckling constraint: its derivatives have %d entries, and the limit is %d",
			m.bars(), entries, maxDerivativeEntries)
	}
	if err := t.checkRigid(m); err != nil {
		return nil, err
	}
	p := &Problem{truss: t, options: options, mechanics: m}
	compliance, err := p.scale()
	if err != nil {
		return nil, err
	}
	p.state(compliance)
	return p, nil
}

// scale makes x = 1 the lightest feasible design with equal volumes, and returns the scaled
// bound. Volumes s times as large divide the compliance by s and multiply the load factor by s.
func (p *Problem) scale() (compliance float64, err error) {
	m := p.mechanics
	s := m.newEquilibrium()
	if !s.solve(m.uniform(1)) {
		return 0, errors.New("the stiffness matrix is singular to working precision: the lengths of the bars differ too much")
	}
	p.unit = s.compliance() / p.options.Compliance
	if p.options.Buckling {
		loadFactor, _ := s.criticalLoad()
		p.unit = max(p.unit, 1/loadFactor)
	}

	// The objective should be near 1 at the optimum, so that its tolerance is relative. Without
	// buckling, volumes in proportion to ℓ·|force| say how much of the uniform design is needed.
	needed := float64(m.bars())
	if !p.options.Buckling {
		sum := 0.0
		for i, e := range s.e {
			sum += math.Sqrt(m.a[i]) * math.Abs(e)
		}
		needed = sum * sum / s.compliance()
	}
	p.cost = m.uniform(1 / needed)

	// The softest motions decide both constraints, so they set the scale of K. Multiplying
	// E and f by one number multiplies K, G and the compliance by it.
	inverse := linalg.NewMatrix(m.n, m.n)
	linalg.CholeskyInverse(s.factor, inverse)
	softness := inverse.Trace() / float64(m.n)
	p.scaled = newMechanics(p.truss, p.options.Young*softness)
	linalg.Scale(softness/p.unit, p.scaled.f)
	return p.options.Compliance * softness / p.unit, nil
}

func (p *Problem) state(compliance float64) {
	const inside = 1.1 // the start is strictly feasible
	m, last := p.scaled, int32(p.scaled.n)
	border := []linalg.Entry{{Row: last, Col: last, Val: 1}}
	for i, f := range m.f {
		if f != 0 {
			border = append(border, linalg.Entry{Row: last, Col: int32(i), Val: f / math.Sqrt(compliance)})
		}
	}
	s := problem.Structure{Start: m.uniform(inside), Class: problem.Linear}
	var stiffness linalg.Stack
	for i, ends := range p.truss.Bars {
		stiffness.Append(i, m.barStiffness(i))
		s.X = append(s.X, problem.Bound{Upper: math.Inf(1), Strict: p.options.Buckling})
		s.XNames = append(s.XNames, "bar from "+p.truss.nodeName(ends[0])+" to "+p.truss.nodeName(ends[1]))
	}
	s.Blocks = []problem.Block{{Bound: problem.AtLeast(0), Const: linalg.SparseSym(m.n+1, border), Linear: stiffness}}
	if p.options.Buckling {
		// Where all the bars at a node vanish, K + G is below the solver's tolerance whether or not
		// they buckle. A margin keeps them in its sight, and costs about as much volume as that tolerance.
		const margin = 1e-8
		stable := problem.Block{Bound: problem.AtLeast(margin), Const: linalg.SparseSym(m.n, nil), Linear: stiffness, Nonlinear: m.derivativePattern()}
		if s.Blocks = append(s.Blocks, stable); !stable.IsAffine() { // G is zero if no node can move across a bar
			s.Class, s.Hessian, p.work = problem.Nonlinear, linalg.Sym{N: m.bars()}, newBuckling(m)
		}
	}
	p.structure = s
}

// Truss returns the ground structure.
func (p *Problem) Truss() *Truss { return p.truss }

// Structure implements problem.Problem.
func (p *Problem) Structure() (problem.Structure, error) { return p.structure, nil }

// Clone implements problem.Cloner.
func (p *Problem) Clone() problem.Problem {
	clone := *p
	if p.work != nil {
		clone.work = newBuckling(p.scaled)
	}
	return &clone
}

// Values implements problem.Problem. The objective is NaN where G is not defined.
func (p *Problem) Values(x []float64) (problem.Values, error) {
	v := problem.Values{F: linalg.Dot(p.cost, x)}
	if p.work != nil {
		if !p.work.solve(x) {
			v.F = math.NaN()
		}
		v.Blocks = []linalg.Sym{{}, p.work.geometric()}
	}
	return v, nil
}

// Gradients implements problem.Problem.
func (p *Problem) Gradients(x []float64) (problem.Gradients, error) {
	g := problem.Gradients{F: p.cost}
	if p.work != nil {
		if !p.work.solve(x) {
			g.F = slices.Repeat([]float64{math.NaN()}, len(x))
		}
		g.Blocks = [][]float64{nil, p.work.gradients()}
	}
	return g, nil
}

// Hessian implements problem.Problem.
func (p *Problem) Hessian(x []float64, w problem.Weights) ([]float64, error) {
	if p.work == nil {
		return nil, nil
	}
	p.work.solve(x)
	return p.work.hessian(w.Blocks[1]), nil
}
