// Package dual forms the Lagrange dual of a linear SDP, and maps solutions both ways.
//
// Write each constraint as a matrix S(x) ⪰ 0 or as an equation. The dual has an unknown for each entry of each multiplier W, and an
// equation c_i = <W, ∂S/∂x_i> for each variable. A variable that is alone in some entry, as those of a matrix variable are,
// owns it: its equation gives that entry of W, and both go. What remains is an SDP in the multipliers of the other entries.
package dual

import (
	"math"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
)

// Dual is that SDP.
type Dual struct {
	// Structure has the other sense, so that the two problems have the same optimal value.
	Structure problem.Structure
	cost      []float64
	offset    float64

	given   problem.Structure
	cones   []cone
	parts   []linalg.Partition // of each block
	base    []float64          // the point at which every owned entry is zero
	slack   []float64          // each entry there
	owned   []term             // by each variable; with a coefficient of 0 it has an equation, or takes no part
	unknown []int32            // of each entry, or none if it is owned
	row     []int32            // the scalar constraint of each variable's equation, or none
	image   []int              // of each cone: its block, or for a scalar its constraint if it is owned

	constant []float64 // the entries of W, as affine functions of the unknowns
	terms    []term
}

const none = -1

// Of returns the dual of p if its Newton matrix has at most the given share of the order of p's own, and otherwise nil.
// It is nil too unless p is a linear SDP without strict bounds.
func Of(p problem.Problem, share float64) (*Dual, error) {
	s, err := p.Structure()
	if err != nil || !s.IsLinearSDP() || s.HasStrictBounds() {
		return nil, err
	}
	n, largest := len(s.Start), share*float64(newtonOrder(s))
	cones, parts, entries := listCones(s)
	if float64(entries-n) > largest || entries > math.MaxInt32 {
		return nil, nil
	}
	d := &Dual{given: s, cones: cones, parts: parts, base: s.Inside(make([]float64, n), 0), slack: make([]float64, entries)}
	values, err := p.Values(d.base)
	if err != nil {
		return nil, err
	}
	gradients, err := p.Gradients(d.base)
	if err != nil {
		return nil, err
	}
	s.Jacobian.Val = gradients.G
	d.evaluate(d.base, values.G, d.slack)
	terms := d.readTerms(s.Jacobian)
	termsOf := byEntry(terms, entries)
	d.chooseOwners(termsOf)
	d.offset = values.F + d.moveBase(terms, gradients.F)
	d.build(termsOf, gradients.F)
	if len(d.cost) == 0 || len(d.Structure.Blocks) == 0 || float64(newtonOrder(d.Structure)) > largest {
		return nil, nil
	}
	return d, nil
}

// newtonOrder counts the variables and the equalities.
func newtonOrder(s problem.Structure) int {
	order := len(s.Start)
	for _, b := range s.G {
		if b.IsEquality() {
			order++
		}
	}
	return order
}

// chooseOwners gives each variable its entry in the largest cone, which keeps large matrices free of unknowns. The other entries become unknowns.
func (d *Dual) chooseOwners(termsOf func(int) []term) {
	d.owned, d.unknown = make([]term, len(d.base)), make([]int32, len(d.slack))
	orders := make([]int32, len(d.base))
	for _, c := range d.cones {
		for entry := range c.places {
			if t := termsOf(entry); len(t) == 1 && !c.equation && int32(c.order()) > orders[t[0].variable] {
				d.owned[t[0].variable], orders[t[0].variable] = t[0], int32(c.order())
			}
		}
	}
	for _, t := range d.owned {
		if t.coefficient != 0 {
			d.unknown[t.entry] = none
		}
	}
	count := int32(0)
	for entry, u := range d.unknown {
		if u != none {
			d.unknown[entry], count = count, count+1
		}
	}
	d.cost = make([]float64, count)
}

// moveBase takes the base point to where the owned entries are zero, and returns the change of the objective.
func (d *Dual) moveBase(terms []term, cost []float64) float64 {
	move := make([]float64, len(d.base))
	for i, t := range d.owned {
		if t.coefficient != 0 {
			move[i] = -d.slack[t.entry] / t.coefficient
		}
	}
	for _, t := range terms {
		d.slack[t.entry] += t.coefficient * move[t.variable]
	}
	linalg.Axpy(1, move, d.base)
	return linalg.Dot(cost, move)
}

// Values implements slot.Presolve.
func (d *Dual) Values(_ problem.Problem, u []float64) (problem.Values, error) {
	g := make([]float64, len(d.Structure.G))
	d.Structure.Jacobian.TransposedProduct(u, g)
	return problem.Values{F: d.offset + linalg.Dot(d.cost, u), G: g}, nil
}

// Gradients implements slot.Presolve.
func (d *Dual) Gradients(problem.Problem, []float64) (problem.Gradients, error) {
	return problem.Gradients{F: d.cost, G: d.Structure.Jacobian.Val}, nil
}

// Hessian implements slot.Presolve. It has no entries.
func (*Dual) Hessian(problem.Problem, []float64, problem.Weights) ([]float64, error) { return nil, nil }
