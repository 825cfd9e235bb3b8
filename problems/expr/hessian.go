package expr

import "slices"

// handDownRatio decides how a junction passes on the gradient of its adjoint. Going
// straight to its variables takes a term for each; going down its links takes fewer,
// but leaves work to the junctions below. The first suits a long sum, the second a
// long recurrence.
const handDownRatio = 4

// inboxes holds, for each node, the terms of the gradient of its adjoint.
type inboxes struct {
	last    []int32 // by node: one more than the place of its latest letter
	letters []letter
}

type letter struct {
	term
	previous int32
}

// planHessian makes the gradient of each adjoint, from the functions downwards.
func (c *compiler) planHessian() bool {
	in := &inboxes{last: make([]int32, len(c.nodes)), letters: make([]letter, 0, 2*len(c.bends)+len(c.links))}
	if !c.postBends(in) {
		return false
	}
	c.adjoints.products = make([]product, 0, shortTerms*len(in.letters))
	for _, v := range slices.Backward(c.junctions) {
		if in.last[v] == 0 {
			continue
		}
		entries, ok := c.collect(in, v)
		if !ok {
			return false
		}
		links, gradient := c.linksBelow(v), c.gradient[v]
		if len(links) == 1 || handDownRatio*len(links) <= gradient.len() {
			for _, l := range links {
				c.post(in, l.below, term{l.slot, entries})
			}
			continue
		}
		for k := gradient.from; k < gradient.to; k++ {
			c.post(in, 1+c.index[k], term{k, entries})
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

// postBends reports false if one outer product alone is too large, which is seen
// before any memory is spent on it.
func (c *compiler) postBends(in *inboxes) bool {
	unposted := c.weights.from
	for _, b := range c.bends {
		if b.slot < unposted {
			continue
		}
		unposted++
		if int64(c.gradient[b.a].len())*int64(c.gradient[b.b].len())/2 > int64(c.limit) {
			return false
		}
		c.post(in, b.a, term{b.slot, c.gradient[b.b]})
		if b.a != b.b {
			c.post(in, b.b, term{b.slot, c.gradient[b.a]})
		}
	}
	return true
}

// post gives node v the part of a term that can reach the lower triangle: the
// entries from the first variable of v on.
func (c *compiler) post(in *inboxes, v int32, t term) {
	if c.gradient[v].len() == 0 {
		return
	}
	above, _ := slices.BinarySearch(c.index[t.entries.from:t.entries.to], c.index[c.gradient[v].from])
	if t.entries.from += int32(above); t.entries.len() > 0 {
		in.letters = append(grown(in.letters, 1), letter{t, in.last[v]})
		in.last[v] = int32(len(in.letters))
	}
}

func (c *compiler) collect(in *inboxes, v int32) (entries span, ok bool) {
	p := &c.adjoints
	for at := in.last[v]; at != 0; at = in.letters[at-1].previous {
		p.terms = append(grown(p.terms, 1), in.letters[at-1].term)
	}
	return c.finishVector(p)
}
