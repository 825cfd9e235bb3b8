package expr

import "slices"

// pushDownRatio decides how a junction passes on the gradient of its adjoint. Going
// straight to its variables takes a term for each; going down its links takes fewer,
// but leaves work to the junctions below. The first suits a long sum, the second a
// long recurrence.
const pushDownRatio = 4

// termLists holds, for each node, the terms of the gradient of its adjoint.
type termLists struct {
	last  []int32 // by node: one more than the place of its latest term
	terms []listedTerm
}

// listedTerm is a link in the list of one node.
type listedTerm struct {
	term
	previous int32
}

// planHessian makes the gradient of each adjoint, from the functions downwards.
func (c *compiler) planHessian() bool {
	in := &termLists{last: make([]int32, len(c.nodes)), terms: make([]listedTerm, 0, 2*len(c.bends)+len(c.links))}
	if !c.pushBends(in) {
		return false
	}
	c.adjoints.products = make([]product, 0, shortTerms*len(in.terms))
	for _, v := range slices.Backward(c.junctions) {
		if in.last[v] == 0 {
			continue
		}
		entries, ok := c.collect(in, v)
		if !ok {
			return false
		}
		links, gradient := c.linksBelow(v), c.gradient[v]
		if len(links) == 1 || pushDownRatio*len(links) <= gradient.len() {
			for _, l := range links {
				c.push(in, l.below, term{l.slot, entries})
			}
			continue
		}
		for k := gradient.from; k < gradient.to; k++ {
			c.push(in, 1+c.index[k], term{k, entries})
		}
	}
	c.hessian.from = int32(len(c.index))
	c.columns = make([]int32, c.variables+1)
	for j := range int32(c.variables) {
		column, ok := c.collect(in, 1+j)
		if !ok {
			return false
		}
		c.columns[j+1] = column.to - c.hessian.from
	}
	c.hessian.to = int32(len(c.index))
	return true
}

// pushBends reports false if one outer product alone is too large, which is seen
// before any memory is spent on it.
func (c *compiler) pushBends(in *termLists) bool {
	unpushed := c.weights.from
	for _, b := range c.bends {
		if b.slot < unpushed {
			continue
		}
		unpushed++
		if int64(c.gradient[b.a].len())*int64(c.gradient[b.b].len())/2 > int64(c.limit) {
			return false
		}
		c.push(in, b.a, term{b.slot, c.gradient[b.b]})
		if b.a != b.b {
			c.push(in, b.b, term{b.slot, c.gradient[b.a]})
		}
	}
	return true
}

// push gives node v the part of a term that can reach the lower triangle: the
// entries from the first variable of v on.
func (c *compiler) push(in *termLists, v int32, t term) {
	if c.gradient[v].len() == 0 {
		return
	}
	above, _ := slices.BinarySearch(c.index[t.entries.from:t.entries.to], c.index[c.gradient[v].from])
	if t.entries.from += int32(above); t.entries.len() > 0 {
		in.terms = append(grown(in.terms, 1), listedTerm{t, in.last[v]})
		in.last[v] = int32(len(in.terms))
	}
}

func (c *compiler) collect(in *termLists, v int32) (entries span, ok bool) {
	p := &c.adjoints
	for at := in.last[v]; at != 0; at = in.terms[at-1].previous {
		p.terms = append(grown(p.terms, 1), in.terms[at-1].term)
	}
	return c.finishVector(p)
}
