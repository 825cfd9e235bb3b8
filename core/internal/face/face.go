// Package face finds the rows of affine matrix inequalities that must vanish, in the slack or in the multipliers.
// A problem that has such rows is ill-posed: points with tiny errors can be far from any solution. The search goes by zeros,
// signs and cancellation, so that no unit matters. The presolve solves the reduced problem, and the verdict judges in it.
package face

import (
	"slices"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
)

// Reduction is a chain of steps on the slack, which keep the feasible points, and then one on the multipliers, which keep theirs.
type Reduction struct {
	*table

	states    []state // of the entries
	rowStates []state
	pinned    []bool    // the variables that the reduced problem holds fixed
	values    []float64 // of those; 0 for the others

	deductions    []deduction
	twins         []twin
	contradiction []use // a combination of entries that is negative, although it must not be
	eliminations  []elimination

	// Reduced has the same variables and objective. It is nil if the constraints contradict each other.
	Reduced       *problem.Checked
	scalarEntries []int   // the entry behind each of its scalar constraints
	blockRows     [][]int // the rows behind each of its blocks
}

// state is what has become of an entry or a row.
type state uint8

const (
	inCone     state = iota
	vanishes         // it is zero at every feasible point, which makes an entry an equation
	implied          // an equation that follows from the others
	eliminated       // its multiplier is zero
)

func (s state) remains() bool { return s == inCone || s == vanishes }

// data is a problem with affine constraints. Its Jacobian has values.
type data struct {
	problem.Structure
	constants []float64 // of the scalar constraints
	costless  []bool
}

// gatherData returns nil for a problem that has no blocks, or is not known to be affine, or may not be called at the origin.
func gatherData(p *problem.Checked) (*data, error) {
	if p.Class == problem.Nonlinear || len(p.Blocks) == 0 || p.HasStrictBounds() {
		return nil, nil
	}
	origin := make([]float64, len(p.Start))
	values, err := p.Values(origin)
	if err != nil {
		return nil, err
	}
	d := &data{p.Structure, slices.Clone(values.G), make([]bool, len(origin))}
	gradients, err := p.Gradients(origin)
	if err != nil || !linalg.Finite(d.constants...) || !linalg.Finite(gradients.G...) {
		return nil, err
	}
	d.Jacobian.Val = gradients.G
	for i, cost := range gradients.F {
		d.costless[i] = cost == 0 && p.Class == problem.Linear
	}
	return d, nil
}

// Find returns nil unless a row of a matrix goes: without that, a problem is as well posed as a linear program.
func Find(p *problem.Checked) (*Reduction, error) {
	d, err := gatherData(p)
	// The first row to go shows on the diagonals, so most problems are never read whole.
	if d == nil || !d.mayEliminate(largestTested, 2) && !reduceSlack(d.read(false)).has(vanishes) {
		return nil, err
	}
	r := reduceSlack(d.read(true))
	if r.contradiction == nil {
		r.reduceMultipliers(d.costless)
	}
	switch {
	case !r.has(vanishes) && !r.has(eliminated):
		return nil, nil
	case r.contradiction == nil:
		r.Reduced, err = problem.Check(reduced{r, given{p}, r.reducedStructure()})
	}
	return r, err
}

// has reports whether a row of a matrix is in that state.
func (r *Reduction) has(s state) bool { return r.count(s) > 0 }

func (r *Reduction) count(s state) (n int) {
	for k, row := range r.rows {
		if row.coupled && r.rowStates[k] == s {
			n++
		}
	}
	return n
}

// Rows returns the numbers of rows of matrices that vanish in the slack, and in the multipliers.
func (r *Reduction) Rows() (slack, multipliers int) { return r.count(vanishes), r.count(eliminated) }

// kept returns those of some rows that the reduced problem has.
func (r *Reduction) kept(rows []int) []int {
	return slices.DeleteFunc(slices.Clone(rows), func(k int) bool { return r.rowStates[k] != inCone })
}

// remove takes a row out of its cone, and returns the entries that go with it.
func (r *Reduction) remove(k int, why state) (entries []int) {
	r.rowStates[k] = why
	for _, q := range r.rows[k].entries() {
		if r.states[q] == inCone {
			r.states[q], entries = why, append(entries, q)
		}
	}
	return entries
}

// worklist is a queue that holds no item twice.
type worklist struct {
	items  []int
	queued []bool
}

// newWorklist starts with all items below n.
func newWorklist(n int) *worklist {
	w := &worklist{items: make([]int, 0, n), queued: make([]bool, n)}
	for k := range n {
		w.push(k)
	}
	return w
}

func (w *worklist) push(k int) {
	if !w.queued[k] {
		w.items, w.queued[k] = append(w.items, k), true
	}
}

func (w *worklist) drain(yield func(int) bool) {
	for len(w.items) > 0 {
		k := w.items[0]
		if w.items, w.queued[k] = w.items[1:], false; !yield(k) {
			return
		}
	}
}
