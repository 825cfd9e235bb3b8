package expr

import "math"

// nodeTable is a hash set of nodes with open addressing. The nodes themselves are
// the keys, which a Go map could not hold without copying their operands.
type nodeTable struct {
	entries []tableEntry // a power of two of them, at most half in use
	used    int
}

type tableEntry struct {
	hash uint32
	node int32 // unitNode if the entry is free
}

// find returns the place of the node that matches, or else a place that holds
// unitNode, where the caller must put a new node.
func (t *nodeTable) find(hash uint32, matches func(node int32) bool) *int32 {
	if 2*t.used >= len(t.entries) {
		t.double()
	}
	mask := uint32(len(t.entries) - 1)
	for at := hash & mask; ; at = (at + 1) & mask {
		e := &t.entries[at]
		if e.node == unitNode {
			e.hash = hash
			t.used++
			return &e.node
		}
		if e.hash == hash && matches(e.node) {
			return &e.node
		}
	}
}

func (t *nodeTable) double() {
	old := t.entries
	t.entries = make([]tableEntry, max(64, 2*len(old)))
	mask := uint32(len(t.entries) - 1)
	for _, e := range old {
		if e.node == unitNode {
			continue
		}
		at := e.hash & mask
		for t.entries[at].node != unitNode {
			at = (at + 1) & mask
		}
		t.entries[at] = e
	}
}

func hashNode(o op, operands []Expr) uint32 {
	const goldenRatio = 0x9e3779b97f4a7c15
	h := uint64(o)
	for _, e := range operands {
		h = (h ^ math.Float64bits(e.scale)) * goldenRatio
		h = (h ^ h>>32 + uint64(e.node)) * goldenRatio
	}
	return uint32(h >> 32)
}
