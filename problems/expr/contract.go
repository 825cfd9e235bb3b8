package expr

import "slices"

// The first two slots are special.
const (
	unitSlot    = iota // holds 1
	discardSlot        // takes the derivatives that nothing needs
	firstFreeSlot
)

// stage computes the gradients of some junctions.
type stage struct {
	steps     []step
	slots     span      // those that the steps add to
	initial   []float64 // by slot: the part that is the same at every point
	gradients plan
}

// step differentiates one node.
type step struct {
	node  int32
	reach int32     // the slot with the derivative of the node's junction by the node
	bends curvature // those of its second derivatives that have a bend
}

// constantReach is a node whose junction depends on it through sums alone, and the derivative by it.
type constantReach struct {
	node  int32
	reach float64
}

// link is the derivative of a junction by a junction or variable directly below it.
type link struct{ above, below, slot int32 }

// bend is a second derivative of a node by its operands a and b. Times the adjoint
// of the node's junction, it adds up in a slot. Bends are in the order of the steps.
type bend struct{ junction, a, b, slot int32 }

// compiler holds what is needed only while a Program is made.
type compiler struct {
	*Program
	limit     int
	poolSize  int32
	junction  []bool  // by node
	junctions []int32 // in the order of their links, the affine ones first
	linksOf   []span  // by node
	lastLink  []int32 // by node: one more than the latest link down to it
	gradient  []span  // by node
	place     []int32 // by variable: a place in the latest vector that has it
	constants []constantReach
}

// findNeeded lists the operations under the functions, and the nonlinear variables.
func (c *compiler) findNeeded() {
	needed, nonlinear := make([]bool, len(c.nodes)), make([]bool, len(c.nodes))
	c.order = make([]int32, 0, len(c.nodes)-c.variables)
	for v := int32(len(c.nodes) - 1); !c.isLeaf(v); v-- {
		if !needed[v] && v < c.firstRoot {
			continue
		}
		c.order = append(c.order, v)
		n := c.nodes[v]
		operands := c.operands[n.from:n.to]
		affine := n.op == opSum || n.op == op(Div) && operands[1].node == unitNode
		for _, e := range operands {
			needed[e.node] = true
			nonlinear[e.node] = nonlinear[e.node] || nonlinear[v] || !affine
		}
	}
	slices.Reverse(c.order)
	c.nonlinear = slices.Clone(nonlinear[1 : 1+c.variables])
}

// differentiable returns the operands through which n passes derivatives.
func (n node) differentiable() span {
	switch {
	case n.op.isStep():
		return span{}
	case n.op == opIf:
		return span{n.from + 1, n.to}
	}
	return span{n.from, n.to}
}

// curvedPairs yields each second derivative of n that can be nonzero, with the two
// operands that it is taken by.
func (c *compiler) curvedPairs(n node, yield func(which curvature, a, b int32)) {
	all := n.op.curvature()
	if all == 0 {
		return
	}
	a, b := c.operands[n.from].node, c.operands[n.to-1].node
	for k, pair := range [...][2]int32{{a, a}, {a, b}, {b, b}} {
		if which := curvedAA << k; all&which != 0 && pair[0] != unitNode && pair[1] != unitNode {
			yield(which, pair[0], pair[1])
		}
	}
}

func (c *compiler) findJunctions() {
	c.junction = make([]bool, len(c.nodes))
	used := make([]bool, len(c.nodes))
	for _, v := range slices.Backward(c.order) {
		if v >= c.firstRoot {
			c.junction[v] = true
		} else if !used[v] {
			continue
		}
		n := c.nodes[v]
		through := n.differentiable()
		for _, e := range c.operands[through.from:through.to] {
			c.junction[e.node] = c.junction[e.node] || used[e.node]
			used[e.node] = true
		}
		c.curvedPairs(n, func(_ curvature, a, b int32) { c.junction[a], c.junction[b] = true, true })
	}
}

// contract turns the tree under each junction into steps, links and bends.
func (c *compiler) contract() {
	c.slots = slices.Repeat([]int32{discardSlot}, len(c.operands))
	c.linksOf, c.lastLink = make([]span, len(c.nodes)), make([]int32, len(c.nodes))
	c.links = make([]link, 0, len(c.operands))
	c.varying.steps = make([]step, 0, len(c.order))
	c.varying.initial = make([]float64, 0, len(c.operands))
	c.poolSize = firstFreeSlot
	for _, s := range []*stage{&c.affine, &c.varying} {
		s.slots.from, c.varyingLinks = c.poolSize, len(c.links)
		for _, v := range c.order {
			if c.junction[v] && c.stageOf(v) == s {
				c.contractTree(s, v)
			}
		}
		s.slots.to = c.poolSize
	}
	c.placeBends()
}

func (c *compiler) stageOf(v int32) *stage {
	if c.nodes[v].degree <= Affine {
		return &c.affine
	}
	return &c.varying
}

// contractTree walks breadth first, with the new steps as its queue.
func (c *compiler) contractTree(s *stage, top int32) {
	firstLink, firstStep := int32(len(c.links)), len(s.steps)
	c.foldSums(s, top, firstLink)
	for at := firstStep; at < len(s.steps); at++ {
		n := c.nodes[s.steps[at].node]
		c.curvedPairs(n, func(which curvature, a, b int32) {
			s.steps[at].bends |= which
			c.bends = append(grown(c.bends, 1), bend{junction: top, a: a, b: b})
		})
		through := n.differentiable()
		for e := through.from; e < through.to; e++ {
			if below := c.operands[e].node; below != unitNode {
				c.slots[e] = c.slotOf(s, top, below, firstLink)
			}
		}
	}
	c.junctions = append(grown(c.junctions, 1), top)
	c.linksOf[top] = span{firstLink, int32(len(c.links))}
}

// foldSums differentiates the sums at the top of a tree once and for all, so they need no steps.
func (c *compiler) foldSums(s *stage, top, firstLink int32) {
	if c.nodes[top].op != opSum {
		s.steps = append(grown(s.steps, 1), step{node: top, reach: unitSlot})
		return
	}
	c.constants = append(c.constants[:0], constantReach{top, 1})
	for at := 0; at < len(c.constants); at++ {
		sum := c.constants[at]
		for _, e := range c.operands[c.nodes[sum.node].from:c.nodes[sum.node].to] {
			switch reach := times(sum.reach, e.scale); {
			case e.node == unitNode:
			case c.nodes[e.node].op == opSum && !c.junction[e.node]:
				c.constants = append(c.constants, constantReach{e.node, reach})
			default:
				slot := c.slotOf(s, top, e.node, firstLink)
				s.initial[slot-s.slots.from] += reach
			}
		}
	}
}

// slotOf returns where the derivative of top by a node below it adds up, and gives
// that node a step or a link if it needs one.
func (c *compiler) slotOf(s *stage, top, below, firstLink int32) int32 {
	if c.lastLink[below] > firstLink {
		return c.links[c.lastLink[below]-1].slot
	}
	slot := c.newSlot()
	s.initial = append(grown(s.initial, 1), 0)
	if c.isLeaf(below) || c.junction[below] {
		c.links = append(c.links, link{top, below, slot})
		c.lastLink[below] = int32(len(c.links))
	} else {
		s.steps = append(grown(s.steps, 1), step{node: below, reach: slot})
	}
	return slot
}

// placeBends gives all the bends by one operand twice a single slot, so that many
// functions of one long sum cost one outer product.
func (c *compiler) placeBends() {
	c.weights.from = c.poolSize
	diagonal := make([]int32, len(c.nodes))
	for k, b := range c.bends {
		if b.a != b.b {
			c.bends[k].slot = c.newSlot()
			continue
		}
		if diagonal[b.a] == unitSlot {
			diagonal[b.a] = c.newSlot()
		}
		c.bends[k].slot = diagonal[b.a]
	}
	c.weights.to = c.poolSize
}

func (c *compiler) newSlot() int32 {
	c.poolSize++
	return c.poolSize - 1
}
