package expr

import "slices"

// plan is a list of sparse vectors, each a linear combination of earlier ones.
type plan struct {
	vectors []vector
	terms   []term
}

type vector struct {
	entries  span  // in the pool
	termsEnd int32 // its terms follow those of the vector before it
}

// term is the number at one place of the pool times a sparse vector in it.
type term struct {
	factor  int32
	entries span
}

// run computes the vectors. dense has one zero per variable, before and after.
func (p *plan) run(pool []float64, index []int32, dense []float64) {
	next := int32(0)
	for _, v := range p.vectors {
		for _, t := range p.terms[next:v.termsEnd] {
			factor := pool[t.factor]
			rows := index[t.entries.from:t.entries.to]
			values := pool[t.entries.from:][:len(rows)]
			if factor-factor != 0 {
				for k, i := range rows {
					dense[i] += times(factor, values[k])
				}
			} else if factor != 0 {
				for k, i := range rows {
					dense[i] += factor * values[k]
				}
			}
		}
		next = v.termsEnd
		rows := index[v.entries.from:v.entries.to]
		values := pool[v.entries.from:][:len(rows)]
		for k, i := range rows {
			values[k], dense[i] = dense[i], 0
		}
	}
}

// finishVector makes a vector of the terms that p has gained since its last one,
// with the union of their patterns. It reports false if the pool is full.
func (c *compiler) finishVector(p *plan) (entries span, ok bool) {
	first := int32(0)
	if len(p.vectors) > 0 {
		first = p.vectors[len(p.vectors)-1].termsEnd
	}
	from := int32(len(c.index))
	for _, t := range p.terms[first:] {
		c.index = grown(c.index, t.entries.len())
		for _, i := range c.index[t.entries.from:t.entries.to] {
			if c.seen[i] != from {
				c.seen[i] = from
				c.index = append(c.index, i)
			}
		}
	}
	if len(p.terms[first:]) > 1 {
		slices.Sort(c.index[from:])
	}
	entries = span{from, int32(len(c.index))}
	p.vectors = append(grown(p.vectors, 1), vector{entries, int32(len(p.terms))})
	return entries, len(c.index) <= c.limit
}

// planGradients makes the gradient of each junction from those below it.
func (c *compiler) planGradients() bool {
	c.seen = make([]int32, c.variables)
	c.gradient = make([]span, len(c.nodes))
	c.index = make([]int32, c.poolSize, 4*int(c.poolSize)+c.variables)
	for j := range int32(c.variables) {
		c.gradient[1+j] = span{c.poolSize + j, c.poolSize + j + 1}
		c.index = append(c.index, j)
	}
	c.units = span{c.poolSize, int32(len(c.index))}
	for _, v := range c.junctions {
		p := &c.stageOf(v).gradients
		p.terms = grown(p.terms, c.linksOf[v].len())
		for _, l := range c.linksBelow(v) {
			p.terms = append(p.terms, term{l.slot, c.gradient[l.below]})
		}
		var ok bool
		if c.gradient[v], ok = c.finishVector(p); !ok {
			return false
		}
	}
	c.gradients = slices.Clone(c.gradient[c.firstRoot:])
	return true
}

func (c *compiler) linksBelow(v int32) []link { return c.links[c.linksOf[v].from:c.linksOf[v].to] }
