package ordering

// buckets is a priority queue of vertices with small integer keys. Among equal keys
// the last one in comes out first.
type buckets struct {
	head, next, previous []int32
	least                int32 // no key is smaller
}

func newBuckets(vertices, largestKey int) buckets {
	return buckets{head: filled(largestKey+1, none), next: make([]int32, vertices), previous: make([]int32, vertices)}
}

func (b *buckets) insert(v, key int32) {
	first := b.head[key]
	if first != none {
		b.previous[first] = v
	}
	b.next[v], b.previous[v], b.head[key] = first, none, v
	b.least = min(b.least, key)
}

func (b *buckets) remove(v, key int32) {
	next, previous := b.next[v], b.previous[v]
	if next != none {
		b.previous[next] = previous
	}
	if previous != none {
		b.next[previous] = next
	} else {
		b.head[key] = next
	}
}

// pop removes a vertex of the least key. There must be one.
func (b *buckets) pop() int32 {
	for b.head[b.least] == none {
		b.least++
	}
	v := b.head[b.least]
	b.remove(v, b.least)
	return v
}
