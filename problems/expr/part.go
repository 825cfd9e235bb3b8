package expr

import "slices"

// NewInput returns one more unknown, for a caller that cannot count its unknowns in
// advance or computes some of them itself. Degree treats it as having the given degree.
// Inputs are numbered from 0. They need a graph without variables, and CompilePart.
func (g *Graph) NewInput(degree Degree) Expr {
	v := g.add(opLeaf, degree, len(g.operands))
	g.inputs = append(g.inputs, v)
	return Expr{1, v}
}

// Input returns the number of the input that e is, if it is one.
func (g *Graph) Input(e Expr) (number int, ok bool) {
	if e.scale != 1 || g.nodes[e.node].op != opLeaf {
		return 0, false
	}
	return slices.BinarySearch(g.inputs, e.node)
}

// Size returns the number of nodes and operands, which measures the graph's memory.
func (g *Graph) Size() int { return len(g.nodes) + len(g.operands) }

// CompilePart is Compile at a cost that depends only on what the functions use.
// Variable j of the program is the input with the number inputs[j]; these ascend.
func (g *Graph) CompilePart(functions []Expr) (p *Program, inputs []int, err error) {
	leaves, operations := g.reach(functions)
	part := NewGraph(len(leaves))
	for j, v := range leaves {
		number, _ := slices.BinarySearch(g.inputs, v)
		inputs, g.renamed[v] = append(inputs, number), int32(j+1)
	}
	rename := func(dst, list []Expr) []Expr {
		dst = grown(dst, len(list))
		for _, e := range list {
			dst = append(dst, Expr{e.scale, g.renamed[e.node]})
		}
		return dst
	}
	for _, v := range operations {
		n, from := g.nodes[v], len(part.operands)
		part.operands = rename(part.operands, g.operands[n.from:n.to])
		g.renamed[v] = part.add(n.op, n.degree, from)
	}
	p, err = part.Compile(rename(nil, functions)...)
	for _, v := range slices.Concat(leaves, operations) {
		g.renamed[v] = 0
	}
	return p, inputs, err
}

// reach lists the nodes under the functions in ascending order, and marks them in renamed.
func (g *Graph) reach(functions []Expr) (leaves, operations []int32) {
	g.renamed = append(g.renamed, make([]int32, len(g.nodes)-len(g.renamed))...)
	visit := func(list []Expr) {
		for _, e := range list {
			if e.node == unitNode || g.renamed[e.node] != 0 {
				continue
			}
			if g.renamed[e.node] = -1; g.nodes[e.node].op == opLeaf {
				leaves = append(leaves, e.node)
			} else {
				operations = append(operations, e.node)
			}
		}
	}
	visit(functions)
	for at := 0; at < len(operations); at++ {
		n := g.nodes[operations[at]]
		visit(g.operands[n.from:n.to])
	}
	slices.Sort(leaves)
	slices.Sort(operations)
	return leaves, operations
}
