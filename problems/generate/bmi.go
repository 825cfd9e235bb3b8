package generate

import (
	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/problems/internal/triangles"
)

var bmiFamily = Family{
	Name:        "bmi",
	Description: "a quadratic objective under a bilinear matrix inequality, with a planted optimum",
	Size:        "the order of the matrix constraint",
	MinSize:     4,
	MaxSize:     1000,
	build:       func(size int, r random) (problem.Problem, float64, error) { return bmi(size, r).build() },
}

// bmi adds Σ_t d_2t·d_(2t+1)·K_t to the matrix constraint of a planted SDP, where d is x less
// the solution. These terms and their gradients vanish there, so the multipliers stay.
func bmi(n int, r random) nonlinear {
	sdp, solution := planted(n, r)
	f := newSeparable(solution.X, r)
	f.slope = sdp.Cost
	s := problem.Structure{Start: make([]float64, 2*n), Blocks: sdp.Blocks}
	terms, hessian := make([][]linalg.Entry, n), triangles.ScaledIdentity(2*n, 1)
	for t := range terms {
		other := (t + 1 + r.below(n-1)) % n
		terms[t] = []linalg.Entry{entry(t, t, r.signed()), entry(max(t, other), min(t, other), r.signed())}
		s.Blocks[0].Nonlinear.Append(2*t, terms[t])
		s.Blocks[0].Nonlinear.Append(2*t+1, terms[t])
		mixed := 0.0
		for _, e := range terms[t] {
			mixed += e.Multiplicity() * e.Val * solution.Blocks[0].Lower.At(int(e.Row), int(e.Col))
		}
		f.outweigh(2*t, 2*t+1, mixed)
		hessian = append(hessian, entry(2*t+1, 2*t, 1))
	}
	s.Hessian = linalg.SparseSym(2*n, hessian)
	return nonlinear{s, withBilinearTerms(f.callbacks(), terms, solution.X), solution, linalg.Dot(f.slope, solution.X)}
}

func withBilinearTerms(c problem.Callbacks, terms [][]linalg.Entry, centre []float64) problem.Callbacks {
	addTerm := func(t int, weight float64, add problem.AddEntry) {
		for _, e := range terms[t] {
			add(int(e.Row), int(e.Col), weight*e.Val)
		}
	}
	c.MConFun = func(x []float64, _ int, add problem.AddEntry) {
		for t := range terms {
			addTerm(t, (x[2*t]-centre[2*t])*(x[2*t+1]-centre[2*t+1]), add)
		}
	}
	c.MConGrad = func(x []float64, _, i int, add problem.AddEntry) {
		partner := i ^ 1
		addTerm(i/2, x[partner]-centre[partner], add)
	}
	c.MConHess = func(_ []float64, _, i, j int, add problem.AddEntry) {
		if i == j^1 {
			addTerm(i/2, 1, add)
		}
	}
	return c
}
