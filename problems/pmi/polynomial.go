package pmi

import (
	"cmp"
	"maps"
	"slices"
	"sort"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/problems/internal/triangles"
)

// polynomial is the terms of degree 2 or more of an inequality.
type polynomial struct {
	terms   []term
	pattern linalg.Sym // of the sum
	slots   int        // entries of all first derivatives
}

type term struct {
	monomial
	entries []linalg.Entry
	// The places of the entries in the sum, and in the derivative by each variable in turn.
	inValue, inSlopes []int32
}

// split leaves the constant and linear terms to the solver, in the block.
func split(inequality Inequality) (problem.Block, polynomial) {
	var p polynomial
	var constant, all []linalg.Entry
	linear, nonlinear := map[int][]linalg.Entry{}, map[int][]linalg.Entry{}
	for _, t := range inequality {
		switch entries := nonzeros(t.Matrix); {
		case len(t.Monomial) == 0:
			constant = append(constant, entries...)
		case len(t.Monomial) == 1:
			linear[t.Monomial[0]] = append(linear[t.Monomial[0]], entries...)
		case len(entries) > 0:
			m := newMonomial(t.Monomial)
			p.terms, all = append(p.terms, term{monomial: m, entries: entries}), append(all, entries...)
			for _, factor := range m {
				nonlinear[int(factor.variable)] = append(nonlinear[int(factor.variable)], entries...)
			}
		}
	}
	order := inequality[0].Matrix.N
	block := problem.Block{Bound: problem.AtLeast(0), Const: linalg.SparseSym(order, constant), Linear: stack(linear), Nonlinear: stack(nonlinear)}
	block.Nonlinear.Val = nil
	if len(p.terms) > 0 {
		p.pattern, p.slots = linalg.SparseSym(order, all), len(block.Nonlinear.Row)
	}
	for k := range p.terms {
		p.terms[k].locate(p.pattern, block.Nonlinear)
	}
	return block, p
}

func stack(matrices map[int][]linalg.Entry) (s linalg.Stack) {
	for _, variable := range slices.Sorted(maps.Keys(matrices)) {
		s.Append(variable, matrices[variable])
	}
	return s
}

func (t *term) locate(value linalg.Sym, slopes linalg.Stack) {
	for _, e := range t.entries {
		t.inValue = append(t.inValue, triangles.Place(value, e))
	}
	for _, factor := range t.monomial {
		k, _ := slices.BinarySearch(slopes.Var, factor.variable)
		first := slopes.Ptr[k]
		rows, cols := slopes.Row[first:slopes.Ptr[k+1]], slopes.Col[first:]
		for _, e := range t.entries {
			at, _ := sort.Find(len(rows), func(i int) int { return cmp.Or(cmp.Compare(e.Col, cols[i]), cmp.Compare(e.Row, rows[i])) })
			t.inSlopes = append(t.inSlopes, first+int32(at))
		}
	}
}

func (p polynomial) value(x []float64) linalg.Sym {
	sum := p.pattern
	sum.Val = make([]float64, len(sum.Row))
	for _, t := range p.terms {
		t.addTo(sum.Val, t.inValue, t.tails(x)[0])
	}
	return sum
}

func (p polynomial) slopes(x []float64) []float64 {
	sums := make([]float64, p.slots)
	for _, t := range p.terms {
		for a, slope := range t.slopes(x) {
			t.addTo(sums, t.inSlopes[a*len(t.entries):], slope)
		}
	}
	return sums
}

func (t term) addTo(sums []float64, places []int32, factor float64) {
	for k, e := range t.entries {
		sums[places[k]] += factor * e.Val
	}
}
