// Package ordering finds elimination orders that keep the factors of sparse
// symmetric matrices sparse.
package ordering

import (
	"slices"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/internal/limits"
)

// Graph is an undirected graph without loops or repeated edges.
type Graph struct {
	// The neighbours of vertex v are Adjacent[Ptr[v]:Ptr[v+1]].
	Ptr, Adjacent []int32
	// Weight is the number of matrix rows that each vertex stands for.
	Weight []int32
}

// NewGraph returns the graph of a sparse matrix in which row i belongs to the vertex
// vertexOf[i]. Each of the vertices must have a row. With a nil vertexOf, row i is vertex i.
func NewGraph(a linalg.Sym, vertexOf []int32, vertices int) Graph {
	if vertexOf == nil {
		vertexOf = make([]int32, vertices)
		for i := range vertexOf {
			vertexOf[i] = int32(i)
		}
	}
	g := Graph{Ptr: make([]int32, vertices+1), Weight: make([]int32, vertices)}
	next := make([]int32, vertices+1)
	for j, v := range vertexOf {
		g.Weight[v]++
		next[v+1] += a.Ptr[j+1] - a.Ptr[j]
		for _, i := range a.Row[a.Ptr[j]:a.Ptr[j+1]] {
			next[vertexOf[i]+1]++
		}
	}
	for v := range vertices {
		next[v+1] += next[v]
	}
	limits.Take(8*int(next[vertices]), "the ordering of a matrix") // which copies the graph
	repeated := make([]int32, next[vertices])
	for j, v := range vertexOf {
		for _, i := range a.Row[a.Ptr[j]:a.Ptr[j+1]] {
			u := vertexOf[i]
			repeated[next[v]] = u
			next[v]++
			repeated[next[u]] = v
			next[u]++
		}
	}
	g.Adjacent = repeated[:0]
	listedBy, start := filled(vertices, none), int32(0)
	for v := range int32(vertices) {
		listedBy[v] = v
		for _, u := range repeated[start:next[v]] {
			if listedBy[u] != v {
				listedBy[u] = v
				g.Adjacent = append(g.Adjacent, u)
			}
		}
		start, g.Ptr[v+1] = next[v], int32(len(g.Adjacent))
	}
	return g
}

// Len returns the number of vertices.
func (g Graph) Len() int { return len(g.Weight) }

// Neighbours returns the vertices adjacent to v.
func (g Graph) Neighbours(v int32) []int32 { return g.Adjacent[g.Ptr[v]:g.Ptr[v+1]] }

const none = -1

func filled(n int, value int32) []int32 { return slices.Repeat([]int32{value}, n) }
