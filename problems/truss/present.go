package truss

import (
	"fmt"
	"math"
	"slices"

	"github.com/labrun-opt/labrun/core/problem"
)

// String gives the volume, the compliance and the load factor.
func (d Design) String() string {
	buckling := fmt.Sprintf("load factor %.5g", d.LoadFactor)
	if math.IsInf(d.LoadFactor, 1) {
		buckling = "it never buckles"
	}
	return fmt.Sprintf("volume %.6g, compliance %.5g, %s", d.Volume, d.Compliance, buckling)
}

// Named returns the design as values for encoding/json.
func (d Design) Named() map[string]any {
	named := map[string]any{"volumes": d.Volumes, "areas": d.Areas, "forces": d.Forces, "compliance": d.Compliance, "load_factor": d.LoadFactor}
	if math.IsInf(d.LoadFactor, 1) {
		named["load_factor"] = nil
	}
	return named
}

// Present describes the design of a solution.
func (p *Problem) Present(s problem.Solution) string {
	d, err := p.Design(s.X)
	if err != nil {
		return fmt.Sprintf("design     none: %v\n", err)
	}
	thin := vanished * slices.Max(d.Areas)
	kept := len(slices.DeleteFunc(slices.Clone(d.Areas), func(area float64) bool { return area < thin }))
	text := fmt.Sprintf("design     %v\nbars       %d of %d have more than 1e-4 of the largest area\n", d, kept, len(d.Areas))
	if !p.options.Buckling && d.LoadFactor < 1-slack {
		text += "note       this design buckles under its load, as the buckling constraint was not asked for\n"
	}
	return text
}

// Named returns the Named of the design of a solution, or nil if it has none. It adds
// the nodes and the bars, whose ends count from 1.
func (p *Problem) Named(s problem.Solution) map[string]any {
	d, err := p.Design(s.X)
	if err != nil {
		return nil
	}
	var nodes []map[string]any
	for k, node := range p.truss.Nodes {
		nodes = append(nodes, map[string]any{"name": p.truss.nodeName(k), "at": node.At[:p.truss.Dimension]})
	}
	var bars [][2]int
	for _, ends := range p.truss.Bars {
		bars = append(bars, [2]int{ends[0] + 1, ends[1] + 1})
	}
	named := d.Named()
	named["nodes"], named["bars"] = nodes, bars
	return named
}
