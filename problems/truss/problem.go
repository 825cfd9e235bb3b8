package truss

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
)

// Options say what a design must meet, in every load case.
type Options struct {
	Young      float64 // Young's modulus E
	Compliance float64 // the bound C on f'u
	Buckling   bool    // the load factor must be at least 1

	// Robust extends the bound C to each load f + d, where d acts across f at its nodes and ‖d‖ ≤ Robust·‖f‖.
	Robust float64

	Frequency float64 // the least allowed frequency of free vibration, in cycles per unit of time
	Density   float64 // the mass of a bar for each unit of its volume
	Payload   float64 // a mass at each node that any case loads
}

// DefaultOptions returns E = 1 and C = 1, and no other constraint.
func DefaultOptions() Options { return Options{Young: 1, Compliance: 1} }

func (o Options) validate() error {
	return errors.Join(checkPositive("Young's modulus", o.Young), checkPositive("the compliance bound", o.Compliance),
		checkOptional("the share of the disturbances", o.Robust), checkOptional("the frequency", o.Frequency),
		checkOptional("the density", o.Density), checkOptional("the payload", o.Payload))
}

// maxEntries bounds the entries of the matrices of all load cases, and of the first
// derivatives of their G. Each takes some 100 bytes in a solve.
const maxEntries = 25_000_000

// Problem is
//
//	minimise Σ x_i   subject to   [K(x) f; f' C] ⪰ 0 for each load f,   x ≥ 0,
//
// with buckling also K(x) + G(x) ⪰ 0 for each load and x > 0, and with a frequency K(x) ⪰ ω²·M(x).
// A robust design has one more variable for each load, after the volumes. The problem is free of units,
// so that neither the steps nor the meaning of a tolerance depend on them: x and the objective
// are multiples of volumes that suit the truss. Design turns x into the volumes of the bars.
type Problem struct {
	truss     *Truss
	options   Options
	mechanics *mechanics // in the truss's own units
	inertia   *inertia   // nil if nothing has a mass

	unit      float64    // the volume of a bar with x = 1
	softness  float64    // the factor from the truss's K to that of scaled
	cost      []float64  // of each x
	scaled    *mechanics // for x: its K has an inverse whose mean eigenvalue is 1 at x = 1
	structure problem.Structure
	work      *buckling // nil without buckling
}

// New states the problem of least volume. The truss must not change afterwards. If it
// can move without stretching a bar, the error wraps ErrMechanism.
func New(t *Truss, options Options) (*Problem, error) {
	if err := errors.Join(t.validate(), options.validate()); err != nil {
		return nil, err
	}
	m := newMechanics(t, options.Young)
	if entries := int64(len(m.f)) * int64(m.n*m.n); entries > maxEntries {
		return nil, fmt.Errorf("%d load cases are too many for %d free coordinates: their matrices have %d entries, and the limit is %d",
			len(m.f), m.n, entries, maxEntries)
	}
	if entries := int64(len(m.f)*m.bars()) * int64(len(m.pattern.Row)); options.Buckling && entries > maxEntries {
		return nil, fmt.Errorf("%d bars are too many for the buckling constraint: its derivatives have %d entries, and the limit is %d",
			m.bars(), entries, maxEntries)
	}
	p := &Problem{truss: t, options: options, mechanics: m, inertia: newInertia(t, m, options)}
	if options.Frequency > 0 && p.inertia == nil {
		return nil, errors.New("a bound on the frequency needs a density, a payload or a mass at a node that can move")
	}
	if err := t.checkRigid(m); err != nil {
		return nil, err
	}
	if err := p.scale(); err != nil {
		return nil, err
	}
	p.state()
	return p, nil
}

// state lists the blocks of buckling last.
func (p *Problem) state() {
	const inside = 1.1 // the start is strictly feasible, but for the mass of the bars and each τ
	m, s := p.scaled, &p.structure
	s.Start, s.Class = m.uniform(inside), problem.Linear
	var stiffness linalg.Stack
	for i, ends := range p.truss.Bars {
		stiffness.Append(i, m.barStiffness(i))
		s.X = append(s.X, problem.Bound{Upper: math.Inf(1), Strict: p.options.Buckling})
		s.XNames = append(s.XNames, "bar from "+p.truss.nodeName(ends[0])+" to "+p.truss.nodeName(ends[1]))
	}
	for c, loads := range p.truss.cases() {
		p.boundCompliance(m.f[c], loads.Name, stiffness)
	}
	if p.options.Frequency > 0 {
		p.boundFrequency()
	}
	if p.options.Buckling {
		// Where all the bars at a node vanish, K + G is below the solver's tolerance whether or not
		// they buckle. A margin keeps them in its sight, and costs about as much volume as that tolerance.
		const margin = 1e-8
		stable := problem.Block{Bound: problem.AtLeast(margin), Const: linalg.SparseSym(m.n, nil), Linear: stiffness, Nonlinear: m.derivativePattern()}
		s.Blocks = append(s.Blocks, slices.Repeat([]problem.Block{stable}, len(m.f))...)
		if !stable.IsAffine() { // G is zero if no node can move across a bar
			s.Class, s.Hessian, p.work = problem.Nonlinear, linalg.Sym{N: len(s.Start)}, newBuckling(m, len(s.Start))
		}
	}
}

// boundCompliance adds [K f; f' 1] ⪰ 0, with the load in units of √C. By the S-lemma, that holds for
// every f + P·g with ‖g‖ ≤ 1 exactly if [K f P; f' 1−τ 0; P' 0 τI] ⪰ 0 for some τ.
func (p *Problem) boundCompliance(f []float64, name string, stiffness linalg.Stack) {
	s, corner := &p.structure, int32(p.scaled.n)
	root := math.Sqrt(p.options.Compliance * p.softness / p.unit)
	loads := append([][]float64{f}, p.scaled.disturbances(f, p.options.Robust)...)
	border := []linalg.Entry{{Row: corner, Col: corner, Val: 1}}
	var tau []linalg.Entry
	for k, load := range loads {
		row := corner + int32(k)
		for i, force := range load {
			if force != 0 {
				border = append(border, linalg.Entry{Row: row, Col: int32(i), Val: force / root})
			}
		}
		tau = append(tau, linalg.Entry{Row: row, Col: row, Val: 1})
	}
	block := problem.Block{Bound: problem.AtLeast(0), Const: linalg.SparseSym(int(corner)+len(loads), border), Linear: stiffness}
	if len(loads) > 1 {
		tau[0].Val = -1
		block.Linear = linalg.Stack{Var: slices.Clone(stiffness.Var), Ptr: slices.Clone(stiffness.Ptr),
			Row: slices.Clone(stiffness.Row), Col: slices.Clone(stiffness.Col), Val: slices.Clone(stiffness.Val)}
		block.Linear.Append(len(s.Start), tau)
		s.Start, s.X, s.XNames, p.cost = append(s.Start, 0.5), append(s.X, problem.Free()), append(s.XNames, "τ of load case "+name), append(p.cost, 0)
	}
	s.Blocks = append(s.Blocks, block)
}

// boundFrequency adds K − ω²·M ⪰ 0.
func (p *Problem) boundFrequency() {
	m, weight := p.scaled, -squaredAngular(p.options.Frequency)*p.softness
	var carried []linalg.Entry
	for i, mass := range p.inertia.carried {
		if mass != 0 {
			carried = append(carried, linalg.Entry{Row: int32(i), Col: int32(i), Val: weight * mass / p.unit})
		}
	}
	block := problem.Block{Bound: problem.AtLeast(0), Const: linalg.SparseSym(m.n, carried)}
	for i, places := range p.inertia.ends {
		entries := m.barStiffness(i)
		for _, place := range places {
			entries = append(entries, linalg.Entry{Row: int32(place), Col: int32(place), Val: weight * p.inertia.half})
		}
		block.Linear.Append(i, entries)
	}
	p.structure.Blocks = append(p.structure.Blocks, block)
}

// Truss returns the ground structure.
func (p *Problem) Truss() *Truss { return p.truss }

// Structure implements problem.Problem.
func (p *Problem) Structure() (problem.Structure, error) { return p.structure, nil }

// Clone implements problem.Cloner.
func (p *Problem) Clone() problem.Problem {
	clone := *p
	if p.work != nil {
		clone.work = newBuckling(p.scaled, len(p.cost))
	}
	return &clone
}

// Values implements problem.Problem. The objective is NaN where G is not defined.
func (p *Problem) Values(x []float64) (problem.Values, error) {
	v := problem.Values{F: linalg.Dot(p.cost, x)}
	if p.work != nil {
		if !p.work.solve(x[:p.work.bars()]) {
			v.F = math.NaN()
		}
		v.Blocks = make([]linalg.Sym, p.affineBlocks())
		for c := range p.work.f {
			v.Blocks = append(v.Blocks, p.work.geometric(c))
		}
	}
	return v, nil
}

// Gradients implements problem.Problem.
func (p *Problem) Gradients(x []float64) (problem.Gradients, error) {
	g := problem.Gradients{F: p.cost}
	if p.work != nil {
		if !p.work.solve(x[:p.work.bars()]) {
			g.F = slices.Repeat([]float64{math.NaN()}, len(x))
		}
		g.Blocks = make([][]float64, p.affineBlocks())
		for c := range p.work.f {
			g.Blocks = append(g.Blocks, p.work.gradients(c))
		}
	}
	return g, nil
}

// Hessian implements problem.Problem.
func (p *Problem) Hessian(x []float64, w problem.Weights) ([]float64, error) {
	if p.work == nil {
		return nil, nil
	}
	p.work.solve(x[:p.work.bars()])
	return p.work.hessian(w.Blocks[p.affineBlocks():]), nil
}

// affineBlocks counts those before the blocks of buckling.
func (p *Problem) affineBlocks() int { return len(p.structure.Blocks) - len(p.work.f) }
