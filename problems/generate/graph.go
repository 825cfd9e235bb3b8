package generate

type graph struct {
	vertices int
	edges    [][2]int
}

// randomGraph joins each pair of vertices with probability min(1/2, meanDegree/(vertices-1)).
func randomGraph(vertices int, r random) graph {
	const meanDegree = 8
	g := graph{vertices: vertices}
	for i := range vertices {
		for j := range i {
			if r.below(max(2*meanDegree, vertices-1)) < meanDegree {
				g.edges = append(g.edges, [2]int{i, j})
			}
		}
	}
	return g
}
