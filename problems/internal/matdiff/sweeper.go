package matdiff

import (
	"slices"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/internal/limits"
)

// Sweeper is an Evaluator that also computes derivatives. They mean nothing where a
// function is undefined.
type Sweeper struct {
	*Evaluator
	patterns                  *Derivatives
	bySlot, byAtom, curvature linalg.Sparse
	stageResults              []float64
	differentiatedAt          []float64

	atomAdjoints, slotAdjoints []float64

	// The derivatives by the variable of the current sweep.
	atomTangents, slotTangents               sparseVector
	atomAdjointTangents, slotAdjointTangents sparseVector
	active                                   [][]int32 // by stage: the sites that the sweep has reached

	jacobian, hessian []float64
}

// sparseVector adds up entries, and lists them in the order of their first touch.
type sparseVector struct {
	values  []float64
	present []bool
	touched []int32
	taken   int // how many of them the sweep has passed on
}

func newSparseVector(n int) sparseVector {
	return sparseVector{values: make([]float64, n), present: make([]bool, n)}
}

func (v *sparseVector) add(i int32, value float64) {
	if !v.present[i] {
		v.present[i], v.touched = true, append(v.touched, i)
	}
	v.values[i] += value
}

// addColumns adds m·x for the listed entries of x.
func (v *sparseVector) addColumns(m linalg.Sparse, x *sparseVector, listed []int32) {
	for _, j := range listed {
		rows, values := m.Column(int(j))
		for k, i := range rows {
			v.add(i, x.values[j]*values[k])
		}
	}
}

// take returns the entries that were first touched since the last call.
func (v *sparseVector) take() []int32 {
	fresh := v.touched[v.taken:]
	v.taken = len(v.touched)
	return fresh
}

func (v *sparseVector) reset() {
	for _, i := range v.touched {
		v.values[i], v.present[i] = 0, false
	}
	v.touched, v.taken = v.touched[:0], 0
}

// NewSweeper returns a new workspace.
func (d *Derivatives) NewSweeper() *Sweeper {
	atoms, slots := len(d.atoms), len(d.slots)
	limits.Take(8*(len(d.Jacobian.Row)+len(d.Hessian.Row)+len(d.bySlot.from)+len(d.byAtom.from)+len(d.curvature.from)), theDerivatives)
	s := &Sweeper{
		Evaluator: d.NewEvaluator(), patterns: d,
		bySlot: d.bySlot.matrix(), byAtom: d.byAtom.matrix(), curvature: d.curvature.matrix(),
		atomAdjoints: make([]float64, atoms), slotAdjoints: make([]float64, slots),
		atomTangents: newSparseVector(atoms), slotTangents: newSparseVector(slots),
		atomAdjointTangents: newSparseVector(atoms), slotAdjointTangents: newSparseVector(slots),
		active:   make([][]int32, len(d.stages)),
		jacobian: make([]float64, len(d.Jacobian.Row)), hessian: make([]float64, len(d.Hessian.Row)),
	}
	for _, all := range s.ports {
		all.a.out, all.b.out, all.y.out = &s.slotAdjointTangents, &s.slotAdjointTangents, &s.atomTangents
		for _, p := range []*port{&all.a, &all.b, &all.y} {
			p.adjoint = linalg.NewMatrix(p.value.Rows, p.value.Cols)
		}
	}
	return s
}

// Jacobian returns the first derivatives, laid out as their pattern.
func (s *Sweeper) Jacobian(x []float64) []float64 {
	s.differentiateAt(x)
	pattern := s.patterns.Jacobian
	for variable := range int32(s.variables) {
		from, to := pattern.Ptr[variable], pattern.Ptr[variable+1]
		s.forward(variable)
		gather(s.jacobian[from:], pattern.Row[from:to], s.slotTangents.values)
		s.reset()
	}
	return s.jacobian
}

// Hessian returns the second derivatives of the sum of the functions, each times its
// weight, laid out as their pattern.
func (s *Sweeper) Hessian(x, weights []float64) []float64 {
	s.differentiateAt(x)
	s.adjoin(weights)
	pattern := s.patterns.Hessian
	for variable := range int32(pattern.N) {
		if from, to := pattern.Ptr[variable], pattern.Ptr[variable+1]; from < to {
			s.forward(variable)
			s.reverse()
			gather(s.hessian[from:], pattern.Row[from:to], s.atomAdjointTangents.values)
			s.reset()
		}
	}
	return s.hessian
}

func (s *Sweeper) differentiateAt(x []float64) {
	// Values may have been elsewhere in between, which spoils none of what is kept here.
	if s.Values(x); s.differentiatedAt != nil && slices.Equal(s.differentiatedAt, x) {
		return
	}
	s.differentiatedAt, s.stageResults = append(s.differentiatedAt[:0], x...), s.stageResults[:0]
	for k, scalar := range s.scalar {
		gradients := scalar.Gradients(s.points[k])
		s.stageResults = append(limits.Grow(s.stageResults, len(gradients), theDerivatives), gradients...)
	}
	gather(s.bySlot.Val, s.patterns.bySlot.from, s.stageResults)
	gather(s.byAtom.Val, s.patterns.byAtom.from, s.stageResults)
	for _, r := range s.rules {
		r.differentiate()
	}
}

// adjoin computes all adjoints, and with them the curvature of the stages.
func (s *Sweeper) adjoin(weights []float64) {
	clear(s.atomAdjoints)
	copy(s.slotAdjoints, weights)
	s.stageResults = s.stageResults[:0]
	for k, stage := range s.stages {
		for at := stage.sites.from; at < stage.sites.to; at++ {
			all := s.ports[at]
			gather(all.y.adjoint.Data, all.y.places, s.atomAdjoints)
			s.rules[at].adjoin()
			scatter(s.slotAdjoints, all.a.places, all.a.adjoint.Data)
			scatter(s.slotAdjoints, all.b.places, all.b.adjoint.Data)
		}
		adjoints := s.slotAdjoints[stage.slots.from:stage.slots.to]
		partials := s.bySlot
		partials.Ptr = partials.Ptr[stage.slots.from:]
		partials.AddProduct(adjoints, s.atomAdjoints)
		s.stageResults = append(s.stageResults, s.scalar[k].Hessian(s.points[k], adjoints)...)
	}
	gather(s.curvature.Val, s.patterns.curvature.from, s.stageResults)
}

// forward computes the derivatives of all atoms and slots by one variable.
func (s *Sweeper) forward(variable int32) {
	s.atomTangents.add(variable, 1)
	for k := range slices.Backward(s.stages) {
		s.slotTangents.addColumns(s.byAtom, &s.atomTangents, s.atomTangents.take())
		for _, slot := range s.slotTangents.take() {
			if c := s.slots[slot]; c.site != outside {
				s.reach(c, s.ports[c.site].operand(int(c.operand)))
			}
		}
		for _, at := range s.active[k] {
			all := s.ports[at]
			all.a.receive(&s.slotTangents)
			all.b.receive(&s.slotTangents)
			s.rules[at].forward()
		}
	}
}

// reverse follows forward, and computes the derivatives of all adjoints.
func (s *Sweeper) reverse() {
	s.atomAdjointTangents.addColumns(s.curvature, &s.atomTangents, s.atomTangents.touched)
	for k := 1; k < len(s.stages); k++ {
		for _, atom := range s.atomAdjointTangents.take() {
			if c := s.atoms[atom]; c.site != outside {
				s.reach(c, &s.ports[c.site].y)
			}
		}
		for _, at := range s.active[k] {
			s.ports[at].y.receive(&s.atomAdjointTangents)
			s.rules[at].reverse()
		}
		s.atomAdjointTangents.addColumns(s.bySlot, &s.slotAdjointTangents, s.slotAdjointTangents.take())
	}
}

// reach notes that an entry of a port has a derivative. Its value may still grow.
func (s *Sweeper) reach(c cell, p *port) {
	if all := s.ports[c.site]; len(all.a.in)+len(all.b.in)+len(all.y.in) == 0 {
		stage := s.sites[c.site].stage
		s.active[stage] = append(s.active[stage], c.site)
	}
	p.in = append(p.in, linalg.Entry{Row: c.row, Col: c.col})
}

// receive gives the entries that were reached their final values.
func (p *port) receive(v *sparseVector) {
	for k, e := range p.in {
		p.in[k].Val = v.values[p.places[int(e.Row)*p.value.Cols+int(e.Col)]]
	}
}

func (s *Sweeper) reset() {
	for k, sites := range s.active {
		for _, at := range sites {
			all := s.ports[at]
			all.a.in, all.b.in, all.y.in = all.a.in[:0], all.b.in[:0], all.y.in[:0]
		}
		s.active[k] = sites[:0]
	}
	s.atomTangents.reset()
	s.slotTangents.reset()
	s.atomAdjointTangents.reset()
	s.slotAdjointTangents.reset()
}
