package work

import (
	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/linalg/ordering"
	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/internal/limits"
)

// Pattern returns the graph whose edges are the nonzero entries of an affine block.
func Pattern(b problem.Block) ordering.Graph {
	return graphOf(b.Const.N, nil, func(edge func(i, j int32)) {
		for e := range b.Pattern {
			edge(e.Row, e.Col)
		}
	})
}

// graphOf takes edges that may be repeated or loops. It asks for them twice. Without weights, all are 1.
func graphOf(vertices int, weights []int32, edges func(edge func(i, j int32))) ordering.Graph {
	a := linalg.Sym{N: vertices, Ptr: make([]int32, vertices+1)}
	edges(func(_, j int32) { a.Ptr[j]++ })
	for j := range vertices {
		a.Ptr[j+1] += a.Ptr[j]
	}
	limits.Take(4*int(a.Ptr[vertices]), "the ordering of a matrix")
	a.Row = make([]int32, a.Ptr[vertices])
	edges(func(i, j int32) {
		a.Ptr[j]--
		a.Row[a.Ptr[j]] = i
	})
	g := ordering.NewGraph(a, nil, vertices)
	copy(g.Weight, weights)
	return g
}
