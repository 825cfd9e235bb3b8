package truss

import (
	"fmt"
	"slices"

	"github.com/labrun-opt/labrun/core/linalg"
)

// Grid returns a ground structure with no supports or loads. It has counts[d] nodes along
// each of two or three axes, from 0 to size[d], numbered with the last axis running fastest.
// Bars join nodes that are at most reach steps apart along each axis and have no node between them.
func Grid(counts []int, size []float64, reach int) (*Truss, error) {
	if len(counts) < 2 || len(counts) > 3 || len(size) != len(counts) {
		return nil, fmt.Errorf("a grid needs two or three numbers of nodes and as many sizes, not %d and %d", len(counts), len(size))
	}
	if reach < 1 {
		return nil, fmt.Errorf("the reach is %d; it must be at least 1", reach)
	}
	steps := [][3]int{{}}
	for d, count := range counts {
		if count < 2 || count > maxNodes/len(steps) {
			return nil, fmt.Errorf("a grid needs at least 2 nodes along each axis, and at most %d in all", maxNodes)
		}
		if err := checkPositive("the grid's size in "+axes[d:d+1], size[d]); err != nil {
			return nil, err
		}
		var longer [][3]int
		for _, step := range steps {
			for step[d] = range count {
				longer = append(longer, step)
			}
		}
		steps = longer
	}
	t := &Truss{Dimension: len(counts), Nodes: make([]Node, len(steps))}
	for k, step := range steps {
		for d, count := range counts {
			t.Nodes[k].At[d] = size[d] * float64(step[d]) / float64(count-1)
		}
	}
	return t, t.join(func(p, q int) bool {
		divisor := 0
		for d, from := range steps[p] {
			apart := max(steps[q][d]-from, from-steps[q][d])
			if apart > reach {
				return false
			}
			for apart > 0 {
				divisor, apart = apart, divisor%apart
			}
		}
		return divisor == 1
	})
}

// join adds a bar for each pair of nodes that is wanted.
func (t *Truss) join(wanted func(p, q int) bool) error {
	for p := range t.Nodes {
		for q := p + 1; q < len(t.Nodes); q++ {
			if !wanted(p, q) {
				continue
			}
			if t.Bars = append(t.Bars, [2]int{p, q}); len(t.Bars) > maxBars {
				return fmt.Errorf("the ground structure has more than the limit of %d bars", maxBars)
			}
		}
	}
	return nil
}

// joinInSight joins every two nodes that have no other between them.
func (t *Truss) joinInSight() error {
	const rounding = 1e-13
	apart := linalg.NewMatrix(len(t.Nodes), len(t.Nodes))
	for p, from := range t.Nodes {
		for q, to := range t.Nodes {
			apart.Row(p)[q] = distance(from.At, to.At)
		}
	}
	return t.join(func(p, q int) bool {
		fromQ, longest := apart.Row(q), apart.Row(p)[q]*(1+rounding)
		for k, fromP := range apart.Row(p) {
			if fromP+fromQ[k] <= longest && k != p && k != q {
				return false
			}
		}
		return true
	})
}

func distance(p, q [3]float64) float64 {
	linalg.Axpy(-1, p[:], q[:])
	return linalg.Norm2(q[:])
}

// clamp fixes the nodes at x = 0, and drops the bars between them, which carry nothing.
func (t *Truss) clamp() {
	onWall := func(k int) bool { return t.Nodes[k].At[0] == 0 }
	for k := range t.Nodes {
		t.Nodes[k].Fixed = [3]bool{onWall(k), onWall(k), onWall(k)}
	}
	t.Bars = slices.DeleteFunc(t.Bars, func(ends [2]int) bool { return onWall(ends[0]) && onWall(ends[1]) })
}

// Cantilever returns a Grid with steps of 1 that is fixed at x = 0. A load of 1 pulls the middle
// of the far end down the last axis; nodes that are equally near the middle share it.
func Cantilever(counts []int, reach int) (*Truss, error) {
	var size []float64
	for _, count := range counts {
		size = append(size, float64(count-1))
	}
	t, err := Grid(counts, size, reach)
	if err != nil {
		return nil, err
	}
	t.clamp()
	middle := [3]float64{size[0]}
	linalg.Axpy(0.5, size[1:], middle[1:])
	var loaded []*Node
	for k := range t.Nodes {
		if distance(t.Nodes[k].At, middle) < 1 {
			loaded = append(loaded, &t.Nodes[k])
		}
	}
	for _, node := range loaded {
		node.Load[t.Dimension-1] = -1 / float64(len(loaded))
	}
	return t, nil
}

// LacedColumn returns one half of a column: cross-braced unit squares along x, fixed at x = 0,
// and a tip half a unit beyond them that a load of 10 pushes towards the supports. With 8
// panels it is the truss of section 7.2 of the PENLAB paper.
func LacedColumn(panels int) (*Truss, error) {
	if most := (maxNodes - 3) / 2; panels < 1 || panels > most {
		return nil, fmt.Errorf("a column has from 1 to %d panels, not %d", most, panels)
	}
	t, err := Grid([]int{panels + 1, 2}, []float64{float64(panels), 1}, 1)
	if err != nil {
		return nil, err
	}
	t.clamp()
	tip := len(t.Nodes)
	t.Nodes = append(t.Nodes, Node{At: [3]float64{float64(panels) + 0.5, 0.5}, Load: [3]float64{-10}})
	t.Bars = append(t.Bars, [2]int{tip - 2, tip}, [2]int{tip - 1, tip})
	return t, nil
}
