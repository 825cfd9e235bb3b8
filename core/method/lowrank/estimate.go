package lowrank

import (
	"slices"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/linalg/ordering"
	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/core/slot"
)

// Estimate reports whether the method is likely to solve a valid problem fast: each variable adds to diagonal entries of its own,
// with one sign, and together they reach all. A few more may each add a matrix of rank one, as the balance of a partition does.
// It then returns the usual work of a solve, in the unit of max_work, and its bytes. A solve seldom takes more than twice that work.
func Estimate(p problem.Structure) (work, bytes float64, suits bool) {
	const mostFaces, factorisations = 4, 7
	const copies, perEntry = 16, 30 // numbers for each entry of R, and of the Cholesky factor with its fronts and those of the judge
	if slot.Refusal(name, needs, p) != nil || !p.IsLinearSDP() || offDiagonal(p) > 2*mostFaces {
		return 0, 0, false
	}
	s := newStack(p, make([]float64, len(p.G)), slices.Repeat([]float64{1}, len(p.Jacobian.Row)))
	n, m := s.order(), len(p.Start)
	spheres := findSpheres(s, func(i int) float64 { return s.terms[i][0].Val })
	if n == 0 || spheres.covered() < n {
		return 0, 0, false
	}
	rest := slices.Clone(s.terms[:m])
	for _, b := range spheres {
		rest[b.variable] = nil
	}
	rest = slices.DeleteFunc(rest, func(entries []linalg.Entry) bool { return len(entries) == 0 })
	workspace := make([]float64, n)
	if len(rest) > mostFaces || slices.ContainsFunc(rest, func(entries []linalg.Entry) bool {
		rows, _, _ := root(entries, workspace)
		return len(rows) == 0
	}) {
		return 0, 0, false
	}
	slack, ofFaces := newPattern(n, s.terms[m], identity(n)), slices.Concat(rest...)
	bound, data := newBound(slack, ofFaces), float64(len(slack.Val)+len(ofFaces))
	rank := bound.firstRank(m, slack)
	// A product carries news across one edge, so their number grows with the depth of the graph.
	products := float64(1+2*len(rest)) * (150 + 36*float64(slack.depth()))
	work = products*productWork(n, len(slack.Val), rank) + factorisations*bound.factorWork + dataWork*data
	return work, 8*(copies*float64(n*rank)+perEntry*bound.entries) + 200*data, true
}

// offDiagonal counts the data matrices that are not diagonal.
func offDiagonal(p problem.Structure) (count int) {
	for _, b := range p.Blocks {
		for k := range b.Linear.Var {
			if from, to := b.Linear.Ptr[k], b.Linear.Ptr[k+1]; !slices.Equal(b.Linear.Row[from:to], b.Linear.Col[from:to]) {
				count++
			}
		}
	}
	return count
}

// dataWork is that of reading and judging an entry of the data.
const dataWork = 14000

// productWork is that of a sparse product with a matrix of some columns, and of the passes over them that go with it.
func productWork(rows, entries, columns int) float64 {
	return float64(rows)*float64(1200+80*columns) + float64(entries)*float64(40+6*columns)
}

// isNearlyFull reports whether a matrix with some entries, in both triangles, is not worth an ordering.
func isNearlyFull(order, entries int) bool { return 4*entries > order*order }

// factorCost returns the entries of the Cholesky factor, and the work of finding it.
func factorCost(a linalg.Sym) (entries, work float64) {
	const perRow, perEntry = 10000, 500
	n := float64(a.N)
	entries, work = n*n/2, n*n*n/6
	if !a.IsDense() {
		graph := ordering.NewGraph(a, nil, a.N)
		entries, work = ordering.NewTree(graph, ordering.MinimumDegree(graph)).Cost(graph)
	}
	return entries, work + perEntry*entries + perRow*n
}

// solveWork is that of a solve with a factor that has some entries.
func solveWork(rows int, entries float64) float64 { return 2000*float64(rows) + 40*entries }
