// Package truss designs pin-jointed trusses of least volume, in the plane and in space, with a
// bound on the compliance in each load case, and optionally against uncertain loads, global buckling and slow
// vibration. It reads, generates, analyses and draws them. docs/applications.md has the mathematics and the file formats.
package truss

import (
	"errors"
	"fmt"
	"math"
	"strconv"

	"github.com/labrun-opt/labrun/core/linalg"
)

// The limits of a truss. Stiffness matrices and Newton matrices are dense.
const (
	maxNodes = 1000
	maxBars  = 10000
	maxCases = 100
)

const axes = "xyz"

// Truss is a ground structure: the bars that a design may use, with supports and loads.
type Truss struct {
	Dimension int // 2 or 3; in the plane, all that concerns z is ignored
	Nodes     []Node
	Bars      [][2]int   // the nodes at the ends, from 0
	Cases     []LoadCase // with none, the loads of the nodes are the only case
}

// Node is a joint.
type Node struct {
	Name  string // for messages; the default is its number, from 1
	At    [3]float64
	Fixed [3]bool
	Load  [3]float64 // it acts in every load case
	Mass  float64    // carried here, apart from that of the bars
}

// nodeName returns the name of node k, or else k+1.
func (t *Truss) nodeName(k int) string {
	if name := t.Nodes[k].Name; name != "" {
		return name
	}
	return strconv.Itoa(k + 1)
}

// axis returns the length of a bar and its unit direction.
func (t *Truss) axis(bar int) (length float64, direction [3]float64) {
	p, q := t.Nodes[t.Bars[bar][0]].At, t.Nodes[t.Bars[bar][1]].At
	for d := range t.Dimension {
		direction[d] = q[d] - p[d]
	}
	length = linalg.Norm2(direction[:])
	for d := range t.Dimension {
		direction[d] /= length
	}
	return length, direction
}

func (t *Truss) validate() error {
	switch {
	case t.Dimension != 2 && t.Dimension != 3:
		return fmt.Errorf("the dimension is %d, not 2 or 3", t.Dimension)
	case len(t.Nodes) > maxNodes || len(t.Bars) > maxBars:
		return fmt.Errorf("the truss has %d nodes and %d bars; the limits are %d and %d", len(t.Nodes), len(t.Bars), maxNodes, maxBars)
	case len(t.Bars) == 0:
		return errors.New("the truss has no bars")
	}
	for k, node := range t.Nodes {
		for d := range t.Dimension {
			if !isModerate(node.At[d]) {
				return fmt.Errorf("node %s has a coordinate that is not a number of size at most %g", t.nodeName(k), largest)
			}
		}
		if err := checkOptional("its mass", node.Mass); err != nil {
			return fmt.Errorf("node %s: %w", t.nodeName(k), err)
		}
	}
	for i, ends := range t.Bars {
		if min(ends[0], ends[1]) < 0 || max(ends[0], ends[1]) >= len(t.Nodes) {
			return fmt.Errorf("bar %d joins nodes %d and %d, but there are %d nodes", i+1, ends[0]+1, ends[1]+1, len(t.Nodes))
		}
		if length, _ := t.axis(i); length < 1/largest {
			return fmt.Errorf("bar %d, from node %s to node %s, has no length", i+1, t.nodeName(ends[0]), t.nodeName(ends[1]))
		}
	}
	return t.validateLoads()
}

// largest bounds the data, so that their products neither overflow nor vanish.
const largest = 1e30

func isModerate(v float64) bool { return math.Abs(v) <= largest }

func checkPositive(name string, v float64) error {
	if !(v >= 1/largest && v <= largest) {
		return fmt.Errorf("%s is %g; it must be positive, from %g to %g", name, v, 1/largest, largest)
	}
	return nil
}

// checkOptional is checkPositive for a number that 0 switches off.
func checkOptional(name string, v float64) error {
	if v == 0 {
		return nil
	}
	return checkPositive(name, v)
}
