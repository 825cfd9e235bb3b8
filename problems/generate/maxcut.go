package generate

import (
	"math"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
)

var maxCutFamily = Family{
	Name:        "maxcut",
	Description: "the Goemans-Williamson bound on the largest cut of a random graph",
	Size:        "the number of vertices",
	MinSize:     2,
	MaxSize:     10_000,
	build: func(size int, r random) (problem.Problem, float64, error) {
		return maxCut(randomGraph(size, r)), math.NaN(), nil
	},
}

// maxCut is: minimise Σ x_i subject to Diag(x) - L/4 ⪰ 0, with L the Laplacian.
func maxCut(g graph) *problem.SDP {
	var constant []linalg.Entry
	for _, edge := range g.edges {
		i, j := edge[0], edge[1]
		constant = append(constant, entry(i, i, -0.25), entry(j, j, -0.25), entry(i, j, 0.25))
	}
	cost := make([]float64, g.vertices)
	var linear linalg.Stack
	for i := range cost {
		cost[i] = 1
		linear.Append(i, []linalg.Entry{entry(i, i, 1)})
	}
	return &problem.SDP{Cost: cost, Blocks: []problem.Block{semidefinite(g.vertices, constant, linear)}}
}
