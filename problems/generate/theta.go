package generate

import (
	"math"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/problems/internal/triangles"
)

var thetaFamily = Family{
	Name:        "theta",
	Description: "the Lovász theta number of a random graph",
	Size:        "the number of vertices",
	MinSize:     2,
	MaxSize:     2000,
	build: func(size int, r random) (problem.Problem, float64, error) {
		return theta(randomGraph(size, r)), math.NaN(), nil
	},
}

// theta is: minimise t subject to t·I + Σ x_ij E_ij - J ⪰ 0, with J all ones and
// one symmetric unit matrix E_ij for each edge.
func theta(g graph) *problem.SDP {
	var constant []linalg.Entry
	for j := range g.vertices {
		for i := j; i < g.vertices; i++ {
			constant = append(constant, entry(i, j, -1))
		}
	}
	var linear linalg.Stack
	linear.Append(0, triangles.ScaledIdentity(g.vertices, 1))
	for k, edge := range g.edges {
		linear.Append(1+k, []linalg.Entry{entry(edge[0], edge[1], 1)})
	}
	cost := make([]float64, 1+len(g.edges))
	cost[0] = 1
	return &problem.SDP{Cost: cost, Blocks: []problem.Block{semidefinite(g.vertices, constant, linear)}}
}
